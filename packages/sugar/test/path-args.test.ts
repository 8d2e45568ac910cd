import { controller as core, Int } from '@chainring/core';
import { chain, defineController, res, stash } from '@chainring/sugar';
import { endPoint, pathArgs, pathPart } from '@chainring/sugar/path-args';
import { expect, test } from 'vitest';
import { answer, appOf, ask, expectSame } from './apps.js';

function inCore() {
  const [root, books, editions] = ['Root', 'Book', 'Book/Edition'].map((name) => core(name));
  root.link('book', { captureArgs: 1 }, (c) => ({ book: c.args[0] }));
  books.link('edition', { chained: '.', captureArgs: 1 }, (c) => ({ edition: c.args[0] }));
  books.endpoint('editions', { chained: '.', pathPart: 'edition' }, (c) => `editions of ${c.stash.book}`);
  editions.endpoint('view', { chained: '.' }, (c) => c.stash);
  return appOf(root, books, editions);
}

const ANSWERS = {
  '/book/1/edition/2/view': '{"book":"1","edition":"2"}',
  '/book/1/edition': 'editions of 1',
  '/book/1/edition/2': 404,
  '/book/1': 404,
};

test.each([
  ['said outright', () => chain('view', pathArgs(0), endPoint, () => stash())],
  ['said with a call', () => chain('view', pathArgs(0), endPoint(), () => stash())],
  ['said with its count', () => chain('view', endPoint(0), () => stash())],
  ['worked out', () => chain('view', pathArgs(0), () => void (res().body = stash()))],
])('an app in PathArgs is the same app as in core, with the end %s', async (_how, view) => {
  const app = appOf(
    defineController('Root', () => chain('book', pathArgs(1), (id) => stash('book', id))),
    defineController('Book', () => {
      chain('edition', pathArgs(1), (edition) => ({ edition }));
      chain('editions', pathPart('edition'), pathArgs(0), endPoint, () => `editions of ${stash('book')}`);
    }),
    defineController('Book/Edition', view),
  );
  await expectSame(app, inCore(), ANSWERS);
});

test.each([
  ['bookShelf', '/book-shelf'],
  ['index', '/'],
])('renaming %s does not move its URL', async (first, path) => {
  for (const settings of [{}, { name: 'other' }]) {
    const root = defineController('Root', () => chain(first, endPoint, settings, () => 'here'));
    expect(await answer(appOf(root), path)).toBe('here');
  }
});

test('the attributes work on core controllers', async () => {
  const [root, books, editions] = ['Root', 'Book', 'Book/Edition'].map((name) => core(name));
  root.link('book', pathArgs(1), (c) => ({ book: c.args[0] }));
  books.link('edition', pathArgs(1), (c) => ({ edition: c.args[0] }));
  books.endpoint(
    'editions',
    { ...endPoint(0), ...pathPart('edition') },
    (c) => `editions of ${c.stash.book}`,
  );
  editions.endpoint('view', endPoint(), (c) => c.stash);
  await expectSame(appOf(root, books, editions), inCore(), ANSWERS);
});

test.each([
  [() => ({ hash: 'secret' }), 204],
  [async () => ({ hash: 'secret' }), 204],
  [() => 'secret', 204],
  [() => new Response('secret'), 204],
  [() => new Response('secret', { status: 401 }), 403],
  [() => false, 403],
])('what an action with no children returns is never sent: %s', async (handler, status) => {
  const got = await ask(
    appOf(defineController('Root', () => chain('user', pathArgs(1), handler))),
    '/user/1',
  );
  expect(got.status).toBe(status);
  expect(got.text).not.toContain('secret');
});

test('each app works out the end for itself, and a core child counts', async () => {
  const root = defineController('Root', () => chain('bookShelf', pathArgs([Int]), (id) => ({ id })));
  const child = core('BookShelf', { chained: '.' });
  child.get('id', (c) => c.stash);
  const [alone, both] = [appOf(root), appOf(root, child)];
  expect([await answer(alone, '/book-shelf/1'), await answer(alone, '/book-shelf/x')]).toEqual([204, 404]);
  expect([await answer(both, '/book-shelf/1'), await answer(both, '/book-shelf/1/id')]).toEqual([
    404,
    '{"id":1}',
  ]);
});

test("the top namespace's root guards its actions, and a missing parent stops start-up", async () => {
  const root = defineController('Root', () => {
    chain('book', pathArgs(1), () => {});
    chain(() => false);
  });
  expect(await answer(appOf(root), '/book/1')).toBe(403);
  expect(() => appOf(defineController('Book', () => chain('view', endPoint, () => {})))).toThrow(/\/book\b/);
});
