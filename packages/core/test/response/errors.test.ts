import { HttpError } from '@chainring/core';
import { expect, test } from 'vitest';
import { answering, serving } from './serving.js';

const BROWSER = { headers: { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' } };
const throwing = (thrown, options) => answering(() => Promise.reject(thrown), options, 'fetch');

test('an error is problem details, or a page for a browser', async () => {
  const fields = [{ in: 'body', field: '<f>', reason: 'missing', message: 'is missing' }];
  const { ask } = await throwing(
    new HttpError(422, '<no>', { code: 'NO', fields, headers: { 'Retry-After': '3' } }),
  );
  for (const accept of ['*/*', 'application/json', 'image/png', ';;,']) {
    const got = await ask('/', { headers: { accept } });
    expect(['content-type', 'vary', 'retry-after'].map((name) => got.headers.get(name))).toEqual([
      'application/problem+json',
      'Accept',
      '3',
    ]);
    expect(await got.json()).toEqual({
      title: 'Unprocessable Entity',
      status: 422,
      detail: '<no>',
      code: 'NO',
      errors: fields,
    });
  }
  const page = await ask('/', BROWSER);
  expect([page.status, page.headers.get('vary'), page.headers.get('x-frame-options')]).toEqual([
    422,
    'Accept',
    'SAMEORIGIN',
  ]);
  expect(await page.text()).toMatch(/<p>&lt;no&gt;<\/p>.*&lt;f&gt;/);
});

test('an error drops the headers of the answer and keeps the rest', async () => {
  const dropped = [
    'etag',
    'cache-control',
    'content-disposition',
    'content-encoding',
    'location',
    'last-modified',
  ];
  const kept = ['x-trace', 'content-security-policy', 'set-cookie'];
  const { ask } = await answering((c) => {
    for (const name of [...dropped, ...kept]) c.res.header(name, 'x');
    c.fail(409);
  });
  const { headers } = await ask();
  expect([...dropped, ...kept].filter((name) => headers.has(name))).toEqual(kept);
});

const foreign = (fields) => Object.assign(new Error('hidden'), fields);
test.each([
  [foreign({}), 500],
  [foreign({ status: 404, statusCode: 404 }), 500],
  [foreign({ status: 503, expose: false }), 503],
  [foreign({ status: 200, expose: true }), 500],
  [foreign({ status: 400, expose: true, headers: { a: '\n' } }), 500],
  ['hidden', 500],
  [undefined, 500],
])('a foreign error leaks nothing (%#)', async (thrown, status) => {
  const { ask } = await throwing(thrown);
  for (const got of [await ask(), await ask('/', BROWSER)]) {
    expect(got.status).toBe(status);
    expect(await got.text()).not.toMatch(/hidden|\.ts|stash/i);
  }
});

test('an error that says `expose` is believed', async () => {
  const got = await (await throwing(foreign({ status: 410, expose: true }))).ask();
  expect(await got.json()).toMatchObject({ status: 410, detail: 'hidden' });
});

test.each([200, 302, 600, NaN, '403', undefined])(
  'c.fail(%j) refuses as a logged 500, even if caught',
  async (status) => {
    const { ask, logged } = await serving((root) => {
      const guard = root.link('a', (c) => {
        try {
          c.fail(status);
        } catch {
          return {};
        }
      });
      guard.get('index', () => 'passed');
    });
    expect((await ask('/a')).status).toBe(500);
    expect(logged[0].err.code).toBe('CHAINRING_BAD_STATUS');
  },
);

test("c.fail sends an object, but not a caught error's fields", async () => {
  const body = async (detail) => (await (await answering((c) => c.fail(400, detail))).ask()).json();
  expect(await body({ error: 'mine' })).toEqual({ error: 'mine' });
  expect(await body(foreign({ sql: 'select' }))).toEqual({ title: 'Bad Request', status: 400 });
});

test('only a 5xx error has a stack, and other errors keep theirs', () => {
  expect(new HttpError(404).stack).not.toContain(' at ');
  expect(new HttpError(500).stack).toContain(' at ');
  expect(new Error().stack).toContain(' at ');
});

test('onError reshapes errors, and the default page stands if it gives nothing', async () => {
  const onError = (error) => (error.status === 404 ? { missing: true } : undefined);
  const { ask } = await throwing(new HttpError(403), { onError });
  const got = await ask('/nowhere');
  expect([got.status, await got.json()]).toEqual([404, { missing: true }]);
  expect(await (await ask()).json()).toEqual({ title: 'Forbidden', status: 403 });
});

const failingChain = (root) => {
  const user = { author: '<Ann>', id: 1n, passwordHash: 'hush', keys: new Map([['apiKey', 'hush']]) };
  user.self = user;
  const stash = {
    user,
    url: 'postgres://me:hush@db/x',
    lazy: {
      get trap() {
        throw new Error('read');
      },
    },
  };
  root
    .link('books', () => stash)
    .get('list', () => {
      throw new Error('outer', { cause: new Error('inner') });
    });
};

test('debugging shows the stack, the chain and the stash without its secrets', async () => {
  const { ask } = await serving(failingChain, { debug: true });
  const { debug } = await (await ask('/books/list')).json();
  expect(debug.stack.join('\n')).toMatch(/outer.*errors\.test\.ts.*Caused by: Error: inner/s);
  expect(debug.chain.map((line) => line.split(' ')[0])).toEqual(['/books', '/books/list']);
  expect(debug.stash).toEqual({
    user: {
      author: '<Ann>',
      id: '1',
      passwordHash: '[redacted]',
      keys: { apiKey: '[redacted]' },
      self: '[circular]',
    },
    url: 'postgres://me:[redacted]@db/x',
    lazy: { trap: '[getter]' },
  });
  const page = await (await ask('/books/list', BROWSER)).text();
  expect(page).toContain('&lt;Ann&gt;');
  expect(page).not.toContain('hush');
});

test.each([true, false])('a 404 shows the nearest chains only when debugging (%s)', async (debug) => {
  const { ask } = await serving(failingChain, { debug });
  for (const init of [{}, BROWSER]) {
    expect((await (await ask('/books/lsit', init)).text()).includes('/books/list')).toBe(debug);
  }
});
