// A chain's order is the order of RealWorld's checks: 401, 404, 403, and then the endpoint's 422 and 409.
/* eslint @typescript-eslint/explicit-function-return-type: off -- the type of a link follows from its chain */
import { controller, Str, type Parent } from '@chainring/core';
import { requireUser } from '@chainring/session';
import { sql } from 'kysely';
import { errors, missing, onViolation } from './errors.js';
import { comments, findArticle, profiles } from './store.js';

export const root = controller('Root');

export const api = root
  .link('api', (c) => ({ db: c.model('db') }))
  .around((c, next) => next().catch((error: unknown) => onViolation(error, c)));
export const open = api.link('open', { pathPart: '', meta: { ignoreToken: true } });
export const signedIn = requireUser(api);

export const thisProfile = <Stash>(parent: Parent<Stash>) =>
  parent.link('profile', { pathPart: 'profiles', captureArgs: { name: Str } }, async (c) => ({
    profile:
      (await profiles(c).where('username', '=', c.captures.name).executeTakeFirst()) ?? missing(c, 'profile'),
  }));

export const thisArticle = <Stash>(parent: Parent<Stash>) =>
  parent.link('article', { pathPart: 'articles', captureArgs: { slug: Str } }, async (c) => ({
    article: await findArticle(c, c.captures.slug),
  }));

export const thisComment = <Stash extends { article: { id: number } }>(parent: Parent<Stash>) =>
  parent.link('comment', { pathPart: 'comments', captureArgs: { id: Str } }, async (c) => {
    // As text, so that a word or a huge number is one more id that is not found.
    const found = comments(c)
      .where('articleId', '=', c.stash.article.id)
      .where(sql`cast(comments.id as text)`, '=', c.captures.id);
    return { comment: (await found.executeTakeFirst()) ?? missing(c, 'comment') };
  });

export const isAuthor = <Key extends string, Stash extends Record<Key, { authorId: number }>>(
  parent: Parent<Stash>,
  key: Key,
) =>
  parent.guard(
    'isAuthor',
    (c) => c.stash[key].authorId === c.user?.id || c.fail(403, errors(key, 'forbidden')),
  );
