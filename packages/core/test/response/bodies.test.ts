import { Readable, Stream, PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as turn } from 'node:timers/promises';
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { compression, sse } from '@chainring/core';
import fc from 'fast-check';
import JSZip from 'jszip';
import { describe, expect, test, vi } from 'vitest';
import { answering, EVERY_WAY, serving } from './serving.js';

const row = (id) => `${id},Book number ${id},${1900 + (id % 100)}\n`;
const table = (count) => Array.from({ length: count }, (_, id) => row(id)).join('');
const brotli = (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });
const ENCODERS = { br: brotli, gzip: gzipSync, deflate: deflateSync };

describe.each(EVERY_WAY)('by %s', (way) => {
  test('a generator with no I/O lets the event loop turn, and its rows are joined', async () => {
    let [run, longestRun] = [0, 0];
    async function* rows() {
      for (let id = 0; id < 30_000; id++) {
        if (run++ === 0) setImmediate(() => (run = 0));
        longestRun = Math.max(longestRun, run);
        yield row(id);
      }
    }
    const chunks = [];
    for await (const chunk of (await (await answering(rows, {}, way)).ask()).body) chunks.push(chunk);
    expect(Buffer.concat(chunks).toString() === table(30_000)).toBe(true);
    expect(longestRun).toBeLessThan(10_000);
    expect(chunks.length).toBeLessThan(3000);
  });

  test("JSZip's stream is sent, and its failure is a logged 500", async () => {
    const zip = (content) => new JSZip().file('books.csv', content).generateNodeStream();
    const { ask, logged } = await serving(
      (root) => {
        root.get('index', () => zip(table(5000)));
        root.get('broken', () => zip(Promise.reject(new Error('no content'))));
        root.get('piped', (c) =>
          (c.res.body = zip(Promise.reject(new Error('piped')))).pipe(new PassThrough()),
        );
        root.end(() => turn());
      },
      {},
      way,
    );
    const read = await JSZip.loadAsync(await (await ask()).arrayBuffer());
    expect(await read.file('books.csv').async('string')).toBe(table(5000));
    expect([(await ask('/broken')).status, (await ask('/piped')).status]).toEqual([500, 500]);
    expect(logged.map((line) => line.err.message)).toEqual(['no content', 'piped']);
  });

  test('a Blob honours Range', async () => {
    const { ask } = await answering((c) => (c.res.header('etag', '"v1"'), new Blob(['0123456789'])), {}, way);
    const seen = async (headers) => {
      const got = await ask('/', { headers });
      const text = await got.text();
      return [got.status, got.headers.get('content-range'), got.ok ? text : undefined];
    };
    expect((await ask('/', { method: 'HEAD' })).headers.get('accept-ranges')).toBe('bytes');
    expect(await seen({ range: 'bytes=2-4' })).toEqual([206, 'bytes 2-4/10', '234']);
    expect(await seen({ range: 'bytes=-2', 'if-range': '"v1"' })).toEqual([206, 'bytes 8-9/10', '89']);
    expect(await seen({ range: 'bytes=2-4', 'if-range': '"v0"' })).toEqual([200, null, '0123456789']);
    expect(await seen({ range: 'bytes=2-4', 'if-none-match': '"v1"' })).toEqual([304, null, undefined]);
    expect(await seen({ range: 'bytes=10-' })).toEqual([416, 'bytes */10', undefined]);
  });

  test('a rewrapped fetch is readable, whatever its coding', async () => {
    const upstream = await answering((c) => {
      const { coding } = c.req.query;
      return new Response(ENCODERS[coding](table(100)), { headers: { 'content-encoding': coding } });
    });
    const proxy = async (c) => {
      const fetched = await upstream.ask(c.req.target);
      return new Response(fetched.body, fetched);
    };
    const { ask } = await answering(proxy, {}, way);
    for (const coding in ENCODERS) {
      const got = await ask(`/?coding=${coding}`);
      expect([got.headers.get('content-encoding'), await got.text()]).toEqual([null, table(100)]);
    }
  });
});

test('a Response keeps its Content-Encoding exactly if its body is encoded', async () => {
  let response;
  const { ask } = await answering(() => response, {}, 'fetch');
  const codings = fc.constantFrom(...Object.entries(ENCODERS), ['deflate', deflateRawSync]);
  const bodies = fc.oneof(
    fc.json(),
    fc.lorem({ maxCount: 200 }),
    fc.string({ unit: 'grapheme', minLength: 3 }),
  );
  const check = async ([coding, encode], text, isEncoded, cut) => {
    const bytes = isEncoded ? encode(text) : Buffer.from(text);
    async function* parts() {
      yield bytes.subarray(0, cut);
      await turn().then(() => turn());
      yield bytes.subarray(cut);
    }
    response = new Response(Readable.toWeb(Readable.from(parts())), {
      headers: { 'content-encoding': coding },
    });
    const got = await ask();
    expect([got.headers.get('content-encoding'), await buffer(got.body)]).toEqual([
      isEncoded ? coding : null,
      bytes,
    ]);
  };
  await fc.assert(fc.asyncProperty(codings, bodies, fc.boolean(), fc.nat(40), check), {
    seed: 1,
    numRuns: 300,
  });
});

test.each(['gzip', 'br'])('rows under %s are near the size of compressing them whole', async (coding) => {
  async function* rows(c) {
    c.res.header('content-type', 'text/csv');
    for (let id = 0; id < 30_000; id++) yield row(id);
  }
  const { ask } = await answering(rows, { plugins: [compression()] }, 'fetch');
  const { byteLength } = await (await ask('/', { headers: { 'accept-encoding': coding } })).arrayBuffer();
  expect(byteLength).toBeLessThan(ENCODERS[coding](table(30_000)).length * 1.5);
});

test('a small Response is not compressed', async () => {
  const { ask } = await answering(() => new Response('small'), { plugins: [compression()] }, 'fetch');
  const got = await ask('/', { headers: { 'accept-encoding': 'gzip' } });
  expect([got.headers.get('content-encoding'), await got.text()]).toEqual([null, 'small']);
});

test('endless empty chunks do not stop the process', async () => {
  let isDue = false;
  async function* waiting() {
    setImmediate(() => (isDue = true));
    for (let count = 0; !isDue && count < 100_000; count++) yield '';
    yield String(isDue);
  }
  expect(await (await (await answering(waiting, {}, 'fetch')).ask()).text()).toBe('true');
});

test('a classic stream loses nothing while `end` runs, and data with a `pipe` stays data', async () => {
  const classic = new Stream();
  const { ask } = await serving((root) => {
    root.get('index', () => classic);
    root.get('data', () => ({ pipe() {}, size: 1 }));
    root.end(() => void (classic.emit('data', 'early'), classic.emit('end')));
  });
  expect([await (await ask()).text(), await (await ask('/data')).text()]).toEqual(['early', '{"size":1}']);
});

describe('a failure is logged', () => {
  const frozen = () => Object.freeze(new Error('cold'));
  test.each([
    ['a frozen error', frozen],
    ['one in a field', () => Object.assign(new Error('outer'), { inner: frozen() })],
    ['one in a list', () => new AggregateError([frozen()], 'outer')],
    ['a frozen DOMException', () => Object.freeze(new DOMException('cold'))],
    [
      'a getter that throws',
      () => Object.defineProperty(new Error('cold'), 'a', { enumerable: true, get: () => null.a }),
    ],
  ])('for %s', async (_, make) => {
    const { ask, logged } = await answering(() => Promise.reject(make()), {}, 'fetch');
    expect([(await ask()).status, JSON.stringify(logged)]).toEqual([500, expect.stringContaining('cold')]);
  });

  test.each([
    ['before its first chunk', [], (chunks) => chunks],
    ['after it', ['first'], (chunks) => chunks],
    ['of events', [], sse],
  ])('for a redirect in a generator %s', async (_, before, wrap) => {
    async function* chunks(c) {
      yield* before;
      c.redirect('/');
    }
    const { ask, logged } = await answering((c) => wrap(chunks(c)), {}, 'fetch');
    await (await ask()).text().catch(() => {});
    await vi.waitFor(
      () => expect(logged.map((line) => line.err?.code)).toEqual(['CHAINRING_HALTED']),
      10_000,
    );
  });
});
