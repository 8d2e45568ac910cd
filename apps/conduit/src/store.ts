// Queries, and the shapes in which their rows are shown. Each answers for the user of `c`, if there is one.
/* eslint @typescript-eslint/explicit-function-return-type: off -- the types of rows follow from the SQL */
import { createHash, randomBytes } from 'node:crypto';
import type { RequestContext as C } from '@chainring/core';
import { sql, type InferResult, type Kysely, type Selectable } from 'kysely';
import type { z } from 'zod';
import { missing } from './errors.js';
import type { search } from './input.js';
import type { Tables } from './tables.js';

export type User = Selectable<Tables['users']> & { token: string };
type Pairs = 'follows' | 'favorites';
type Profile = InferResult<ReturnType<typeof profiles>>[number];
type Summary = InferResult<ReturnType<typeof summaries>>[number];
type Comment = InferResult<ReturnType<typeof comments>>[number];

const digestOf = (token: string): string => createHash('sha256').update(token).digest('hex');

export async function signIn(c: C, user: Omit<User, 'token'>): Promise<User> {
  const token = `v1.${randomBytes(32).toString('base64url')}`;
  const row = { digest: digestOf(token), userId: user.id };
  await c.model('db').insertInto('tokens').values(row).execute();
  return { ...user, token };
}

export async function findUser(token: string, c: C): Promise<User | undefined> {
  const owners = c.model('db').selectFrom('users').innerJoin('tokens', 'userId', 'id').selectAll('users');
  const user = await owners.where('digest', '=', digestOf(token)).executeTakeFirst();
  return user && { ...user, token };
}

/** Makes a row present or absent. Repeating either is harmless. */
export function toggle(c: C, table: Pairs, row: Tables[Pairs], present: boolean, db = c.model('db')) {
  const insert = db.insertInto(table).onConflict((on) => on.doNothing());
  return (present ? insert.values(row) : db.deleteFrom(table).where((is) => is.and(row))).execute();
}

export const followed = (c: C) =>
  sql<boolean>`users.id in (select author_id from follows where user_id = ${c.user?.id ?? 0})`;

export const profiles = (c: C, db = c.model('db')) =>
  db
    .selectFrom('users')
    .select(['users.id as authorId', 'username', 'bio', 'image', followed(c).as('following')]);

export const comments = (c: C) =>
  profiles(c).innerJoin('comments', 'authorId', 'users.id').selectAll('comments');

const fans = sql`from favorites where article_id = articles.id`;
export const summaries = (c: C, db = c.model('db')) =>
  profiles(c, db)
    .innerJoin('articles', 'authorId', 'users.id')
    .select(['articles.id', 'slug', 'title', 'description', 'tagList', 'createdAt', 'updatedAt'])
    .select(sql<boolean>`exists (select 1 ${fans} and user_id = ${c.user?.id ?? 0})`.as('favorited'))
    .select(sql<number>`(select count(*) ${fans})`.as('favoritesCount'));

export const findArticle = async (c: C, slug: string, db = c.model('db')) =>
  (await summaries(c, db).select('body').where('slug', '=', slug).executeTakeFirst()) ??
  missing(c, 'article');

/** Writes an article and the index of its tags together, and shows it as this write left it. */
export function saveArticle(c: C, write: (trx: Kysely<Tables>) => Promise<{ slug: string }[]>) {
  const transaction = c.model('db').transaction();
  return transaction.execute(async (trx) => {
    const { slug } = (await write(trx))[0] ?? missing(c, 'article');
    const saved = await findArticle(c, slug, trx);
    const article = showArticle(saved);
    const tags = article.tagList.map((tag) => ({ articleId: saved.id, tag }));
    await trx.deleteFrom('tags').where('articleId', '=', saved.id).execute();
    if (tags.length > 0) await trx.insertInto('tags').values(tags).execute();
    return { article };
  });
}

export async function list(found: ReturnType<typeof summaries>, query: z.infer<typeof search>) {
  const { tag, author, favorited, limit, offset } = query;
  const tagged = sql<number>`(select article_id from tags where tag = ${tag})`;
  const liked = sql<number>`(select article_id from favorites join users on id = user_id
    where username = ${favorited})`;
  if (tag) found = found.where('articles.id', 'in', tagged);
  if (favorited) found = found.where('articles.id', 'in', liked);
  if (author) found = found.where('username', '=', author);
  const newest = found.orderBy('createdAt', 'desc').orderBy('articles.id', 'desc');
  const rows = await newest.limit(limit).offset(offset).execute();
  const counted = found.clearSelect().select(sql<number>`count(*)`.as('articlesCount'));
  return { articles: rows.map(showSummary), ...(await counted.executeTakeFirst()) };
}

export function showUser({ email, token, username, bio, image }: User) {
  return { email, token, username, bio, image };
}

export function showProfile({ username, bio, image, following }: Profile) {
  return { username, bio, image, following: Boolean(following) };
}

function showByline(row: Summary | Comment) {
  return { createdAt: new Date(row.createdAt), updatedAt: new Date(row.updatedAt), author: showProfile(row) };
}

function showSummary(row: Summary) {
  const { slug, title, description, favoritesCount } = row;
  const read = { tagList: JSON.parse(row.tagList) as string[], favorited: Boolean(row.favorited) };
  return { slug, title, description, favoritesCount, ...read, ...showByline(row) };
}

export const showArticle = (row: Summary & { body: string }) => ({ ...showSummary(row), body: row.body });
export const showComment = (row: Comment) => ({ id: row.id, body: row.body, ...showByline(row) });
