import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  byAccept,
  compileSchema,
  controller,
  createApp,
  findControllers,
  Int,
  mount,
  rateLimit,
} from '@chainring/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { build, open, start } from './support.js';

const ok = () => 'ok';
const coded = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

describe('a mistake in setting up', () => {
  test.each([
    ['CHAINRING_BAD_ATTRIBUTE', 'pathPrat', (root) => root.get('a', { pathPrat: 'b' }, ok)],
    ['CHAINRING_BAD_CONFIG', '"Nobody"', () => {}, { config: { Nobody: {} } }],
    ['CHAINRING_BAD_CONTROLLER', 'name', () => controller('')],
    ['CHAINRING_BAD_NAME', '"a/b"', (root) => root.get('a/b', ok)],
    ['CHAINRING_BAD_PATTERN', '/:id/:id', (root) => root.get('a', { pattern: '/:id/:id' }, ok)],
    ['CHAINRING_BAD_SCHEMA', 'minLenght', () => compileSchema({ type: 'string', minLenght: 1 })],
    [
      'CHAINRING_DUPLICATE_CAPTURE',
      '"id"',
      (root) =>
        root
          .link('a', { captureArgs: { id: Int } })
          .link('b', { captureArgs: { id: Int } })
          .get('c', ok),
    ],
    ['CHAINRING_DUPLICATE_MOUNT', '/old', () => {}, { plugins: [mount('/old', ok), mount('/old', ok)] }],
    [
      'CHAINRING_DUPLICATE_PATTERN',
      '/first',
      (root) => ['first', 'second'].forEach((name) => root.get(name, { pattern: '/img/:name' }, ok)),
    ],
    ['CHAINRING_GRAPH_ERRORS', '/nowhere', (root) => root.get('a', { chained: '/nowhere' }, ok)],
    [
      'CHAINRING_MOUNT_SHADOWS',
      '/old',
      (root) => root.link('old').get('a', ok),
      { plugins: [mount('/old', ok)] },
    ],
    [
      'CHAINRING_UNLISTED_PARENT',
      '/other/base',
      (root) => root.get('a', { chained: controller('Other').link('base') }, ok),
    ],
  ])('is thrown as %s, and names %s', (code, text, declare, options = {}) => {
    expect(() => build(declare, options)).toThrow(coded(code, text));
  });

  test('a folder with no controllers is refused, as is a missing one', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'chainring-empty-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    for (const path of [folder, join(folder, 'missing')]) {
      await expect(findControllers(path)).rejects.toThrow(coded('CHAINRING_NO_CONTROLLERS', path));
    }
  });

  test('check() reports an endpoint that is used as a parent', () => {
    const root = controller('Root');
    root.get('page', ok);
    root.get('child', { chained: '/page' }, ok);
    const app = createApp({ controllers: [root], logger: false, allowGraphErrors: true });
    expect(app.check()).toEqual([coded('CHAINRING_PARENT_NOT_LINK', '/child')]);
  });

  test('check() reports a capture that takes what another chain has as a literal', () => {
    const { app } = build((root) => {
      root.get('doc', { args: 1 }, ok);
      root.link('any', { pathPart: '', captureArgs: 1 }).get('search', ok);
    });
    expect(app.check()).toEqual([coded('CHAINRING_LITERAL_LOSES', 'captures "doc"')]);
  });
});

describe('a mistake in a handler', () => {
  test.each([
    ['CHAINRING_JUMP_LOOP', '/a -> /a', (root) => root.get('a', (c) => c.forward('/a'))],
    ['CHAINRING_NO_SUCH_COMPONENT', 'model named "books"', (root) => root.get('a', (c) => c.model('books'))],
    [
      'CHAINRING_NEXT_MISUSED',
      'twice',
      (root) =>
        root.get('a', ok).around(async (_c, next) => {
          await next();
          await next();
        }),
    ],
  ])('is a 500 that is logged as %s', async (code, text, declare) => {
    const { ask, errors } = build(declare);
    expect((await ask('/a')).status).toBe(500);
    expect(errors().map(({ err }) => err)).toEqual([coded(code, text)]);
  });
});

describe('a refused request', () => {
  const refusal = async (response) => [response.status, (await response.json()).code];
  const declare = (root) => {
    root.post('write', ok);
    root.get('report', (c) => byAccept(c, { 'text/csv': ok }));
  };

  test.each([
    [400, 'CHAINRING_BAD_PATH', '/%zz', {}],
    [403, 'CHAINRING_CROSS_SITE', '/write', { method: 'POST', headers: { 'sec-fetch-site': 'cross-site' } }],
    [405, 'CHAINRING_METHOD_NOT_ALLOWED', '/write', {}],
    [406, 'CHAINRING_NOT_ACCEPTABLE', '/report', { headers: { accept: 'application/json' } }],
    [414, 'CHAINRING_TARGET_TOO_LONG', `/${'a'.repeat(100)}`, {}],
  ])('gets %i with %s', async (status, code, path, init) => {
    const { ask } = build(declare, { limits: { targetLength: 100 } });
    expect(await refusal(await ask(path, init))).toEqual([status, code]);
  });

  const limited = (options) =>
    build((root) =>
      root.get('a', ok).before(rateLimit({ limit: 1, windowMs: 600_000, key: () => 'all', ...options })),
    );

  test('gets 429 past a rate limit', async () => {
    const { ask } = limited();
    expect((await ask('/a')).status).toBe(200);
    expect(await refusal(await ask('/a'))).toEqual([429, 'CHAINRING_RATE_LIMITED']);
  });

  test('gets 503 when the store of a rate limit fails', async () => {
    const { ask } = limited({ store: { hit: () => Promise.reject(new Error('down')) } });
    expect(await refusal(await ask('/a'))).toEqual([503, 'CHAINRING_RATE_LIMIT_STORE_DOWN']);
  });

  test.each([
    [400, 'CHAINRING_BAD_HTTP', 'no colon\r\n\r\n', {}],
    [
      431,
      'CHAINRING_HEADERS_TOO_LARGE',
      `cookie: ${'a'.repeat(4096)}\r\n\r\n`,
      { headerSize: 2048, targetLength: 100 },
    ],
    [408, 'CHAINRING_HEADER_TIMEOUT', '', { headerTimeoutMs: 100 }],
  ])('gets %i with %s on the socket', async (status, code, rest, limits) => {
    const wire = await open(await start(build(declare, { limits }).app));
    wire.socket.write(`GET /report HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n${rest}`);
    await wire.closed;
    const [head, body] = wire.text.split('\r\n\r\n');
    expect([Number(head.split(' ')[1]), JSON.parse(body).code]).toEqual([status, code]);
  });
});
