// Each limit at its default: the last request that passes, the first that does not, and the setting's name.
import { Server } from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { multipart } from '../request/harness.js';
import { build, start } from '../running/support.js';
import { site, WAYS } from './ways.js';

const MIB = 1024 * 1024;
const MULTIPART = 'multipart/form-data; boundary=frontier';
const list = (length, item) => Array.from({ length }, (_, index) => item(index));
const text = (size) => `"${'a'.repeat(size - 2)}"`;

function reading(root) {
  root.get('index', { args: 'any' }, () => 'ok');
  root.post('read', async (c) => (await c.req.data(), 'ok'));
}

const json =
  (body) =>
  ({ post }) =>
    post('/read', 'application/json', body);
const files =
  (parts) =>
  ({ post }) =>
    post('/read', MULTIPART, multipart(parts));

describe.each(WAYS)('through %s', (way) => {
  test.each([
    [
      'targetLength',
      8192,
      414,
      (n) =>
        ({ ask }) =>
          ask('/'.padEnd(n, 'a')),
    ],
    [
      'segments',
      256,
      414,
      (n) =>
        ({ ask }) =>
          ask('/a'.repeat(n)),
    ],
    ['bodySize', MIB, 413, (n) => json(text(n))],
    [
      'bodySize',
      MIB,
      413,
      (n) =>
        ({ post }) =>
          post('/read', 'application/json', gzipSync(text(n)), { 'content-encoding': 'gzip' }),
    ],
    ['bodyDepth', 128, 413, (n) => json('['.repeat(n) + ']'.repeat(n))],
    [
      'formFields',
      1000,
      413,
      (n) =>
        ({ post }) =>
          post('/read', 'application/x-www-form-urlencoded', list(n, (i) => `f${i}=1`).join('&')),
    ],
    ['uploadFiles', 20, 413, (n) => files(list(n, (i) => [`name="f${i}"; filename="a"`, 'x']))],
    ['uploadSize', 100 * MIB, 413, (n) => files([['name="f"; filename="a"', Buffer.alloc(n)]])],
  ])('%s is %i (%#)', { timeout: 60_000 }, async (name, limit, status, sized) => {
    const served = await site(way, reading);
    expect((await sized(limit)(served)).text).toBe('ok');
    expect((await sized(limit + 1)(served)).body).toMatchObject({
      status,
      detail: expect.stringContaining(`limits.${name}`),
    });
  });

  test('jumps is 100, and the log names the loop', async () => {
    const { ask, errors } = await site(way, (root) => {
      root.private('again', (c) => (c.args[0] > 1 ? c.forward('again', [c.args[0] - 1]) : 'ok'));
      root.get('index', { args: 1 }, (c) => c.forward('/again', [Number(c.args[0])]));
    });
    expect([(await ask('/100')).text, (await ask('/101')).status]).toEqual(['ok', 500]);
    expect(errors()[0].err.message).toMatch(/(?=.*\/again)(?=.*limits\.jumps)/s);
  });
});

test('a body has 5 minutes, also through app.fetch', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { ask } = build(reading);
  const answered = vi.fn();
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, duplex: 'half' };
  const answer = ask('/read', { ...init, body: new ReadableStream() }).finally(answered);
  await vi.advanceTimersByTimeAsync(299_990);
  expect(answered).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(20);
  vi.useRealTimers();
  expect(await (await answer).json()).toMatchObject({
    status: 408,
    detail: expect.stringContaining('limits.bodyTimeoutMs'),
  });
});

test('the headers have 30 seconds', async () => {
  const listen = vi.spyOn(Server.prototype, 'listen');
  onTestFinished(() => listen.mockRestore());
  await start(build(reading).app);
  expect(listen.mock.contexts[0].headersTimeout).toBe(30_000);
});
