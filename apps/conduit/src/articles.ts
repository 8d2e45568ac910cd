import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { articleChanges, newArticle, newComment, page, search } from './input.js';
import { api, isAuthor, open, signedIn, thisArticle, thisComment } from './links.js';
import * as store from './store.js';
import type { Written } from './tables.js';

const written = (authorId: number, now = Date.now()): Written => ({
  authorId,
  createdAt: now,
  updatedAt: now,
});

function slugOf(title: string): string {
  const plain = title.slice(0, 80).normalize('NFD').replace(/\p{M}/gu, '');
  return [...(plain.toLowerCase().match(/[a-z\d]+/g) ?? []), randomBytes(6).toString('hex')].join('-');
}

const article = thisArticle(api);
const signedInArticle = thisArticle(signedIn);
const myArticle = isAuthor(signedInArticle, 'article');
const myComment = isAuthor(thisComment(signedInArticle), 'comment');

api.get('articles', { query: search }, (c) => store.list(store.summaries(c), c.query));
// A method map takes its path for every method, so `feed` is never read as a slug.
signedIn.endpoint(
  'feed',
  { pathPart: 'articles/feed', query: page },
  { get: (c) => store.list(store.summaries(c).where(store.followed(c)), c.query) },
);
article.get('index', (c) => ({ article: store.showArticle(c.stash.article) }));

signedIn.post('articles', { body: newArticle }, (c) => {
  const { tagList = '[]', ...fields } = c.body.article;
  const row = { ...fields, tagList, slug: slugOf(fields.title), ...written(c.stash.me.id) };
  c.res.status = 201;
  return store.saveArticle(c, (trx) => trx.insertInto('articles').values(row).returning('slug').execute());
});

myArticle.put('index', { body: articleChanges }, (c) => {
  const { id, title: oldTitle } = c.stash.article;
  const { title = oldTitle } = c.body.article;
  const now = Date.now();
  const updatedAt = sql<number>`case when updated_at < ${now} then ${now} else updated_at + 1 end`;
  const row = { ...c.body.article, updatedAt, slug: title === oldTitle ? undefined : slugOf(title) };
  return store.saveArticle(c, (trx) =>
    trx.updateTable('articles').set(row).where('id', '=', id).returning('slug').execute(),
  );
});

myArticle.delete('index', async ({ stash: { db, article } }) => {
  await db.deleteFrom('articles').where('id', '=', article.id).execute();
});

signedInArticle.endpoint('favorite', { methods: ['POST', 'DELETE'] }, async (c) => {
  const row = { articleId: c.stash.article.id, userId: c.stash.me.id };
  await store.toggle(c, 'favorites', row, c.req.method === 'POST');
  return { article: store.showArticle(await store.findArticle(c, c.captures.slug)) };
});

article.get('comments', async (c) => {
  const found = store.comments(c).where('articleId', '=', c.stash.article.id).orderBy('comments.id');
  return { comments: (await found.execute()).map(store.showComment) };
});

signedInArticle.post('comments', { body: newComment }, async (c) => {
  const { db, me, article } = c.stash;
  const row = { ...c.body.comment, articleId: article.id, ...written(me.id) };
  const { id } = await db.insertInto('comments').values(row).returning('id').executeTakeFirstOrThrow();
  const author = await store.profiles(c).where('id', '=', me.id).executeTakeFirstOrThrow();
  c.res.status = 201;
  return { comment: store.showComment({ ...author, ...row, id }) };
});

myComment.delete('index', async ({ stash: { db, comment } }) => {
  await db.deleteFrom('comments').where('id', '=', comment.id).execute();
});

open.get('tags', async ({ stash: { db } }) => {
  const rows = await db.selectFrom('tags').select('tag').distinct().orderBy('tag').execute();
  return { tags: rows.map(({ tag }) => tag) };
});
