import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { answering, serving } from './serving.js';

const LARGE = Buffer.alloc(12 * 1024 * 1024, 'a');

test.each([
  ['a Buffer', () => LARGE],
  ['a string', () => LARGE.toString()],
  ['one chunk of a stream', () => Readable.from([LARGE])],
])("12 MiB pending as %s do not fail the connection's other requests", async (_, make) => {
  const declare = (root) => (root.get('large', make), root.get('index', () => 'small'));
  const { ask, session } = await serving(declare, {}, 'http2');
  const large = session.request({ ':path': '/large' });
  await once(large, 'response');
  expect(await (await ask()).text()).toBe('small');
  expect((await buffer(large)).equals(LARGE)).toBe(true);
});

test.each([
  ['during the read', { 'content-length': 13 }, false],
  ['during the read, with no length', {}, false],
  ['before the read', { 'content-length': 13 }, true],
  ['before the read, with no length', {}, true],
])('a stream that is reset %s is a 400', async (_, headers, waits) => {
  let outcome;
  const handler = vi.fn(async (c) => {
    if (waits) await once(c.signal, 'abort');
    outcome = await c.req.text().catch((error) => error.status);
  });
  const { session, logged } = await answering(handler, {}, 'http2');
  const controller = new AbortController();
  const stream = session.request({ ':method': 'POST', ...headers }, { signal: controller.signal });
  stream.on('error', () => {}).write('123456789');
  await vi.waitFor(() => expect(handler).toHaveBeenCalled(), { interval: 5, timeout: 10_000 });
  controller.abort();
  await vi.waitFor(() => expect(outcome).toBe(400), { interval: 5, timeout: 10_000 });
  expect(logged).toEqual([]);
});

test('a whole body is read', async () => {
  const { ask } = await answering((c) => c.req.text(), {}, 'http2');
  const body = 'word '.repeat(50_000);
  expect(await (await ask('/', { method: 'POST', body })).text()).toBe(body);
});
