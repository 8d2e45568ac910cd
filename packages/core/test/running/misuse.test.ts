import { compression, file, htmlView, sse, staticFiles } from '@chainring/core';
import { expect, test } from 'vitest';
import { build } from './support.js';

const root = import.meta.dirname;

test.each([
  ['treshold', () => compression({ treshold: 1 })],
  ['encodings', () => compression({ encodings: 'gzip' })],
  ['prefx', () => staticFiles({ root, prefx: '/assets' })],
  ['dotfiles', () => staticFiles({ root, dotfiles: 'false' })],
  ['options', () => staticFiles(root)],
  ['heartbeat', () => sse(async function* () {}, { heartbeat: 1 })],
  ['layouts', () => htmlView({}, { layouts: () => {} })],
  ['rot', () => file(import.meta.filename, { rot: root })],
  ['root', () => file(import.meta.filename, { root: undefined })],
])('a bad option is refused by name: %s', async (name, use) => {
  await expect(async () => use()).rejects.toMatchObject({
    code: 'CHAINRING_BAD_OPTION',
    message: expect.stringContaining(name),
  });
});

test.each([{ sign: true }, { httpOnly: 0 }, { sameSite: false }])(
  'a cookie with %j is not set',
  async (options) => {
    const { ask, errors } = build((root) => root.get('index', (c) => c.res.cookie('a', '1', options)));
    const { status, headers } = await ask('/');
    expect([status, headers.get('set-cookie')]).toEqual([500, null]);
    expect(errors()[0].err.code).toBe('CHAINRING_BAD_OPTION');
  },
);

test.each([
  ['data.tags is [object Set]', { tags: new Set([1]) }],
  ['data[1].by is [object Map]', [{}, { id: 1n, by: new Map([['a', 1]]) }]],
  ['data.user is [object Promise]', { user: Promise.resolve(1) }],
  ['data.ids is [object Map Iterator]', { ids: new Map().keys() }],
])('what JSON would turn into {} is a 500: %s', async (message, data) => {
  const { ask, errors } = build((root) => root.get('index', () => data));
  expect((await ask('/')).status).toBe(500);
  expect(errors()[0].err.message).toContain(message);
});

test('so is a Map that a response schema takes for a record', async () => {
  const response = { type: 'object', additionalProperties: { type: 'integer' } };
  const { ask } = build((root) => root.get('index', { response }, () => new Map([['a', 1]])));
  expect((await ask('/')).status).toBe(500);
});

test('empty objects, and collections that say how to write them, are sent', async () => {
  const tags = Object.assign(new Set([1]), { toJSON: () => [1] });
  const { ask } = build((root) => root.get('index', () => ({ a: {}, b: '{}', c: [], tags })));
  expect(await (await ask('/')).json()).toEqual({ a: {}, b: '{}', c: [], tags: [1] });
});

test('onError shapes the failure of an onResponse hook, and later hooks see that answer', async () => {
  const plugins = [
    { name: 'failing', onResponse: async (c) => c.fail(503) },
    { name: 'later', onResponse: (c) => c.res.header('x-seen', JSON.stringify(c.res.body)) },
  ];
  const onError = (error) => ({ oops: error.status });
  const answer = await build((root) => root.get('index', () => 'ok'), { plugins, onError }).ask('/');
  expect([answer.status, await answer.json()]).toEqual([503, { oops: 503 }]);
  expect(answer.headers.get('x-seen')).toBe('{"oops":503}');
});

test('`sameSite` may be spelt as in the header, and `None` is then secure too', async () => {
  const { ask } = build((root) => root.get('index', (c) => c.res.cookie('a', '1', { sameSite: 'None' })));
  expect((await ask('/')).headers.get('set-cookie')).toMatch(/Secure; SameSite=None/);
});

test.each([[['a']], [undefined], [async () => {}]])('`sse` says that %j are no events', (events) => {
  expect(() => sse(events)).toThrow(expect.objectContaining({ code: 'CHAINRING_BAD_EVENT' }));
});
