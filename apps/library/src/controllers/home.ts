import { controller } from '@chainring/core';
import { booksOf, shelved } from '../data/books.js';
import { branch, root } from '../links.js';
import { errorPage } from '../views/error.js';
import { branchPage, homePage } from '../views/home.js';

export const home = root.get('index', async (c) =>
  homePage(c, await c.model('db').selectFrom('branches').selectAll().orderBy('id').execute()),
);

// Unlike `onError`, this sees the stash, so a 403 or a 404 keeps the branch's navigation.
root.end((c) => c.error && errorPage(c.error, c));

export const lobby = controller('Lobby', { chained: branch });

export const branchHome = lobby.get('index', async (c) => {
  const newest = shelved(booksOf(c.model('db'), c.stash.branch)).orderBy('id', 'desc');
  return branchPage(c, await newest.limit(6).execute());
});
