import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { compression, sse } from '@chainring/core';
import { describe, expect, test, vi } from 'vitest';
import { answering, EVERY_WAY, serving } from './serving.js';

const silent = () => new Readable({ read() {} });
const nextText = async (reader) => Buffer.from((await reader.read()).value).toString();

describe.each(EVERY_WAY)('by %s', (way) => {
  test.each([
    ['a file stream', () => createReadStream('/no/such/file')],
    ['a web stream', () => new ReadableStream({ pull: (stream) => stream.error(new Error('x')) })],
    ['the source of a pipe', (c) => (c.res.body = createReadStream('/no/such/file')).pipe(new PassThrough())],
    ['a stream that closes', () => silent().destroy()],
  ])('%s that fails before its first chunk is a 500', async (_, make) => {
    const { ask } = await serving(
      (root) => {
        root.get('index', (c) => (c.res.header('content-disposition', 'attachment'), make(c)));
        root.end(() => sleep(10));
      },
      {},
      way,
    );
    const got = await ask();
    expect([got.status, got.headers.get('content-disposition')]).toEqual([500, null]);
  });

  test('a stream that fails later breaks the answer and is logged', async () => {
    const stream = silent();
    stream.push('first');
    const { ask, logged } = await answering(() => stream, {}, way);
    const reader = (await ask()).body.getReader();
    expect(await nextText(reader)).toBe('first');
    stream.destroy(new Error('disk gone'));
    await expect(reader.read()).rejects.toThrow();
    await vi.waitFor(() => expect(logged.map((line) => line.err?.message)).toContain('disk gone'));
  });

  test.each([
    ['HEAD', (c, body) => body, 'HEAD'],
    ['a 204', (c, body) => void ((c.res.body = body), (c.res.status = 204))],
    ['a replacement', (c, body) => ((c.res.body = body), 'other')],
    ['a redirect', (c, body) => ((c.res.body = body), c.redirect('/'))],
    ['a refusal', (c, body) => ((c.res.body = body), c.fail(403))],
    ['a replacement of its events', (c, body) => ((c.res.body = sse(body)), 'other')],
    ['HEAD of its events', (c, body) => sse(body), 'HEAD'],
  ])('a stream is ended after %s', async (_, handler, method = 'GET') => {
    const cancel = vi.fn();
    const node = silent();
    for (const body of [node, new ReadableStream({ cancel })]) {
      await (await answering((c) => handler(c, body), {}, way)).ask('/', { method });
    }
    await vi.waitFor(() => expect([node.destroyed, cancel.mock.calls.length]).toEqual([true, 1]));
  });

  test('a replaced stream can feed its replacement', async () => {
    const { ask } = await serving(
      (root) => {
        root.get('index', () => Readable.from(['a', 'b']));
        root.end((c) => c.res.body.map((text) => text.toUpperCase()));
      },
      {},
      way,
    );
    expect(await (await ask()).text()).toBe('AB');
  });

  test.each([[[]], [[compression()]]])(
    'a generator waits for a slow client, and ends when it leaves (%#)',
    async (plugins) => {
      let made = 0;
      let ended = false;
      const { ask, logged } = await answering(
        async function* (c) {
          c.res.header('content-type', 'text/plain');
          try {
            for (; made < 2000; made++) yield crypto.getRandomValues(new Uint8Array(65536));
          } finally {
            ended = true;
          }
        },
        { plugins },
        way,
      );
      const got = await ask('/', { headers: { 'accept-encoding': 'gzip' } });
      for (let before = -1; before !== made; await sleep(100)) before = made;
      expect(made).toBeLessThan(500);
      await got.body.cancel();
      await vi.waitFor(() => expect(ended).toBe(true));
      expect(logged).toEqual([]);
    },
  );

  test('events open at once, are framed, keep alive and stop with the client', async () => {
    const events = new PassThrough({ objectMode: true });
    const { ask, logged } = await serving(
      (root) => {
        root.get('index', () => sse(events));
        root.get('quiet', () => sse(silent(), { heartbeatMs: 5 }));
      },
      { plugins: [compression({ threshold: 0 })] },
      way,
    );
    const got = await ask('/', { headers: { 'accept-encoding': 'gzip' } });
    expect([got.headers.get('content-encoding'), got.headers.get('cache-control')]).toEqual([
      null,
      'no-store, no-transform',
    ]);
    const reader = got.body.getReader();
    events.write('a\r\n\revent: forged');
    expect(await nextText(reader)).toBe('data: a\ndata: \ndata: event: forged\n\n');
    events.write({ event: 'tick', id: 0, retryMs: 50, data: { n: 1 } });
    expect(await nextText(reader)).toBe('event: tick\nid: 0\nretry: 50\ndata: {"n":1}\n\n');
    await reader.cancel();
    await vi.waitFor(() => expect(events.destroyed).toBe(true));

    const quiet = (await ask('/quiet')).body.getReader();
    expect(await nextText(quiet)).toMatch(/^:\n\n/);
    await quiet.cancel();
    expect(logged).toEqual([]);
  });
});

test('a client that leaves before the first chunk ends the stream', async () => {
  const stream = silent();
  const handler = vi.fn(() => stream);
  const { open, logged } = await answering(handler);
  const socket = open('/');
  await vi.waitFor(() => expect(handler).toHaveBeenCalled());
  socket.destroy();
  await vi.waitFor(() => expect(stream.destroyed).toBe(true));
  await sleep(20);
  expect(logged).toEqual([]);
});

test.each([3, 9])('a stream of 4 bytes that declares %i does not end as if whole', async (length) => {
  const { ask, logged } = await answering((c) => {
    c.res.header('content-length', length);
    return Readable.from(['ab', 'cd']);
  });
  await expect(ask().then((got) => got.text())).rejects.toThrow();
  await vi.waitFor(() => expect(logged.map((line) => line.err?.code)).toContain('CHAINRING_BAD_ANSWER'));
});

test.each([{ data: 1, event: 'a\ndata: x' }, { data: 1, id: '\r' }, { n: 1 }])(
  'the event %j is refused',
  async (event) => {
    const { raw, logged } = await answering(() => sse(Readable.from([event])));
    expect((await raw('/')).body).not.toContain('data');
    await vi.waitFor(() => expect(logged.map((line) => line.err?.code)).toContain('CHAINRING_BAD_EVENT'));
  },
);

describe('compression', () => {
  const text = 'word '.repeat(1000);
  const seen = async (handler, accepted, options, method = 'GET') => {
    const { ask } = await answering(handler, { plugins: [compression(options)] }, 'fetch');
    const got = await ask('/', { method, headers: accepted ? { 'accept-encoding': accepted } : {} });
    const bytes = Buffer.from(await got.arrayBuffer());
    const encoding = got.headers.get('content-encoding');
    const length = got.headers.get('content-length');
    if (method === 'HEAD') return { encoding, length };
    expect(Number(length ?? bytes.length)).toBe(bytes.length);
    const decode = { gzip: gunzipSync, br: brotliDecompressSync }[encoding] ?? String;
    return { encoding, length, vary: got.headers.get('vary'), text: String(decode(bytes)) };
  };

  test.each([
    ['gzip, deflate, br', 'br'],
    ['gzip, br;q=0.5', 'gzip'],
    ['*', 'br'],
    ['gzip;q=0', null],
    ['identity, gzip;q=0.1', null],
    [undefined, null],
  ])('Accept-Encoding: %s gives %s', async (accepted, encoding) => {
    const expected = { encoding, vary: 'Accept-Encoding', text };
    expect(await seen(() => text, accepted)).toMatchObject(expected);
    expect(await seen(() => new Response(text), accepted)).toMatchObject(expected);
  });

  test('HEAD has the headers of GET', async () => {
    expect(await seen(() => text, 'gzip')).toMatchObject(await seen(() => text, 'gzip', {}, 'HEAD'));
  });

  test('leaves alone what is small, binary, encoded or not to be transformed', async () => {
    const withHeader =
      (...header) =>
      (c) => (c.res.header(...header), text);
    expect((await seen(() => 'small', 'gzip')).encoding).toBe(null);
    expect((await seen(() => 'small', 'gzip', { threshold: 5 })).encoding).toBe('gzip');
    expect(await seen(() => Buffer.from(text), 'gzip')).toMatchObject({ encoding: null, vary: null });
    expect((await seen(withHeader('content-encoding', 'x'), 'gzip')).encoding).toBe('x');
    expect((await seen(withHeader('cache-control', 'no-transform'), 'gzip')).encoding).toBe(null);
    expect(() => compression({ encodings: ['zip'] })).toThrow(/'zip'/);
  });

  test.each(['gzip', 'br'])('%s does not hold back the chunks of a live stream', async (encoding) => {
    const stream = silent();
    stream.push('first');
    const { ask } = await answering((c) => (c.res.header('content-type', 'text/plain'), stream), {
      plugins: [compression()],
    });
    const got = await ask('/', { headers: { 'accept-encoding': encoding } });
    expect([got.headers.get('content-encoding'), await nextText(got.body.getReader())]).toEqual([
      encoding,
      'first',
    ]);
    stream.push(null);
  });
});
