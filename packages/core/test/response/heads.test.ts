import { Readable } from 'node:stream';
import { mount, sse } from '@chainring/core';
import { pino } from 'pino';
import { describe, expect, test, vi } from 'vitest';
import { answering, EVERY_WAY, serving } from './serving.js';

const BODIES = { text: () => 'a,b', blob: () => new Blob(['a,b']), stream: () => Readable.from(['a,b']) };
const withHeaders = (headers) => (c) => {
  for (const [name, value] of Object.entries(headers)) c.res.header(name, value);
  return BODIES[c.req.query.body]();
};

describe.each(EVERY_WAY)('by %s', (way) => {
  test('Latin-1, lists and padded values arrive, with any body', async () => {
    const disposition = 'attachment; filename="résumé.csv"';
    const sent = {
      'content-length': 3,
      'content-disposition': disposition,
      'content-language': ['en', 'fr'],
      'x-a': ' b ',
    };
    const { ask } = await answering(withHeaders(sent), {}, way);
    for (const body in BODIES) {
      const got = await ask(`/?body=${body}`);
      const values = Object.keys(sent).map((name) => got.headers.get(name).trim());
      expect([got.status, ...values, await got.text()]).toEqual([
        200,
        '3',
        disposition,
        'en, fr',
        'b',
        'a,b',
      ]);
    }
  });

  test('Latin-1 arrives in the head of events', async () => {
    const { ask } = await answering((c) => (c.res.header('x-a', 'é'), sse(Readable.from(['a']))), {}, way);
    const got = await ask();
    expect([got.headers.get('x-a'), await got.text()]).toEqual(['é', 'data: a\n\n']);
  });

  test("a mounted Node handler's good answer is not taken for a client that left", async () => {
    const lines = [];
    let signal;
    const options = {
      logger: pino({}, { write: (line) => lines.push(JSON.parse(line)) }),
      plugins: [
        { name: 'watch', onRequest: (c) => void (signal = c.signal) },
        mount('/old', (_request, response) => void response.end('fine')),
      ],
    };
    const { ask } = await serving(() => {}, options, way);
    expect(await (await ask('/old')).text()).toBe('fine');
    const line = await vi.waitUntil(() => lines.find(({ msg }) => msg === 'request'), { interval: 5 });
    expect([line.status, line.aborted, signal.aborted]).toEqual([200, undefined, false]);
  });
});

test.each([
  ['socket', { trailer: 'x-sum', 'content-length': 3 }],
  ['express', { trailer: 'x-sum', 'content-length': 3 }],
  ['fastify', { trailer: 'x-sum', 'content-length': 3 }],
  ['http2', { 'x-large': 'a'.repeat(70_000) }],
])('by %s, a head that Node refuses is a logged 500', async (way, headers) => {
  const { ask, logged } = await answering(withHeaders(headers), {}, way);
  for (const body in BODIES) {
    const got = await ask(`/?body=${body}`);
    expect([got.status, got.statusText]).toEqual([500, way === 'http2' ? '' : 'Internal Server Error']);
    expect(await got.text()).toContain('Internal Server Error');
    expect(logged.splice(0)[0].err.code).toBe('CHAINRING_BAD_HEADER');
  }
});

test.each(['socket', 'http2'])('by %s, the address can be read after the client has left', async (way) => {
  let context;
  const { open, session } = await answering(
    (c) => ((context = c), new Promise((end) => (c.signal.onabort = () => end()))),
    {},
    way,
  );
  const client = session ?? open('/');
  session?.request().on('error', () => {});
  await vi.waitUntil(() => context, { interval: 5 });
  client.destroy();
  await vi.waitUntil(() => context.signal.aborted, { interval: 5 });
  expect(context.req.address).toBe('127.0.0.1');
});
