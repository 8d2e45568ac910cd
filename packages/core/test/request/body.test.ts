import { text as readAll } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { controller, createApp, HttpError } from '@chainring/core';
import { describe, expect, test, vi } from 'vitest';
import { echo, FORM_TYPE, JSON_TYPE, refused, serve } from './harness.js';

const latin1 = (text) => Buffer.from(text, 'latin1');
const utf16le = (text) => Buffer.from(text, 'utf16le');
const typed = (type, charset) => ({ 'content-type': `${type['content-type']}; charset=${charset}` });

describe('charsets', () => {
  const json = '{"name":"café €"}';

  test.each([
    ['UTF-8', JSON_TYPE, json],
    ['a +json type', { 'content-type': 'application/merge-patch+json' }, json],
    ['a byte-order mark', JSON_TYPE, `\uFEFF${json}`],
    ['a mark against the charset', typed(JSON_TYPE, 'iso-8859-1'), `\uFEFF${json}`],
    ['UTF-16LE', JSON_TYPE, utf16le(`\uFEFF${json}`)],
    ['UTF-16BE', JSON_TYPE, utf16le(`\uFEFF${json}`).swap16()],
    ['UTF-16LE with no mark', JSON_TYPE, utf16le(json)],
    ['UTF-16BE with no mark', typed(JSON_TYPE, 'utf-16'), utf16le(json).swap16()],
    ['iso-8859-1', typed(JSON_TYPE, 'iso-8859-1'), latin1('{"name":"caf\xe9 \x80"}')],
    ['a quoted charset', typed(JSON_TYPE, '"ISO-8859-15"'), latin1('{"name":"caf\xe9 \xa4"}')],
    ['a form', FORM_TYPE, 'name=caf%C3%A9+%e2%82%ac'],
    ['a form with bare bytes, a mark and a line end', FORM_TYPE, '\uFEFFname=café €\r\n'],
    ['a form in windows-1252', typed(FORM_TYPE, 'windows-1252'), 'name=caf%E9+%80'],
    ['a form in UTF-16', FORM_TYPE, utf16le('\uFEFFname=caf%C3%A9+€')],
  ])('%s gives the same data', async (_, headers, body) => {
    expect((await (await echo()).post('/data', headers, body)).body).toEqual({ data: { name: 'café €' } });
  });

  test('a form names its charset in _charset_', async () => {
    const { body } = await (await echo()).post('/data', FORM_TYPE, 'name=%93%FA%96%7B&_charset_=Shift_JIS');
    expect(body.data.name).toBe('日本');
  });

  test.each([
    ['/data', JSON_TYPE, latin1('{"name":"caf\xe9"}'), 'UTF-8'],
    ['/data', JSON_TYPE, utf16le('\uFEFF"\ud800"'), 'utf-16le'],
    ['/data', typed(JSON_TYPE, 'us-ascii'), '"é"', 'us-ascii'],
    ['/data', FORM_TYPE, 'name=caf%E9', '"name"'],
    ['/data', typed(FORM_TYPE, 'shift_jis'), 'name=%93', 'shift_jis'],
    ['/text', { 'content-type': 'text/plain' }, latin1('caf\xe9'), 'UTF-8'],
  ])('bad bytes are a 400 that says so (%#)', async (path, headers, body, named) => {
    expect(await (await echo()).post(path, headers, body)).toMatchObject(
      refused(400, 'CHAINRING_BAD_CHARSET', named),
    );
  });

  test('a real U+FFFD passes, and an unknown charset is 415', async () => {
    const { post } = await echo();
    expect((await post('/data', JSON_TYPE, '"\uFFFD"')).body).toEqual({ data: '\uFFFD' });
    expect(await post('/data', typed(JSON_TYPE, 'klingon'), '1')).toMatchObject(
      refused(415, 'CHAINRING_UNSUPPORTED_ENCODING', 'klingon'),
    );
  });
});

describe('bad bodies', () => {
  test('no bytes are fine until JSON is needed', async () => {
    const { post } = await echo();
    expect((await post('/ignore', JSON_TYPE)).status).toBe(200);
    expect((await post('/ignore', JSON_TYPE, '{')).status).toBe(200);
    expect(await post('/data', JSON_TYPE)).toMatchObject(refused(400, 'CHAINRING_BAD_BODY', 'empty'));
    expect((await post('/data', FORM_TYPE)).body).toEqual({ data: {} });
    expect((await post('/data', {})).body).toEqual({});
  });

  test.each([
    ['// note\n{}', 'no comments'],
    ['{"a": NaN}', 'no NaN'],
    ['{"a": Infinity}', 'no Infinity'],
    ['[1,]', 'trailing commas'],
    ['{"a": 1,}', 'position 8'],
    ['```json\n{}\n```', 'Markdown fence'],
  ])('%j is refused with its cause', async (body, cause) => {
    expect(await (await echo()).post('/data', JSON_TYPE, body)).toMatchObject(
      refused(400, 'CHAINRING_BAD_BODY', cause),
    );
  });

  test('malformed JSON is not quoted back', async () => {
    const answer = await (await echo()).post('/data', JSON_TYPE, '{"password": hunter2}');
    expect(answer).toMatchObject(refused(400, 'CHAINRING_BAD_BODY', 'not valid JSON'));
    expect(answer.body.detail).not.toContain('hunter2');
  });

  test.each([
    [JSON_TYPE, '{"__proto__":{"admin":true}}', '__proto__'],
    [JSON_TYPE, '[{"a":{"__pr\\u006fto__":{}}}]', '__proto__'],
    [JSON_TYPE, '{"constructor":{"prototype":{"admin":true}}}', 'constructor.prototype'],
    [FORM_TYPE, '%5F_proto__=a', '__proto__'],
  ])('%j with %s is refused', async (headers, body, named) => {
    expect(await (await echo()).post('/data', headers, body)).toMatchObject(
      refused(400, 'CHAINRING_BAD_BODY', named),
    );
  });

  test('constructor alone is plain data', async () => {
    const { post } = await echo();
    expect((await post('/data', JSON_TYPE, '{"constructor":"proto"}')).body.data.constructor).toBe('proto');
    expect((await post('/data', FORM_TYPE, 'constructor=a')).body.data.constructor).toBe('a');
  });

  test('a read that nobody awaits does not end the process', async () => {
    const { post } = await serve((root) =>
      root.post('index', (c) => {
        void [c.req.data(), c.req.text(), c.req.bytes(), c.req.validate({}), c.req.stream()];
        c.fail(401);
      }),
    );
    expect((await post('/', JSON_TYPE, latin1('{\xe9'))).status).toBe(401);
  });

  test('a client that leaves half way rejects the read', async () => {
    const outcomes = [];
    const { open } = await serve((root) =>
      root.post('index', async (c) => {
        outcomes.push('reading');
        outcomes.push(await c.req.text().catch((error) => error.status));
      }),
    );
    const { socket } = open('POST', '/', { 'content-length': 10 });
    socket.write('half');
    await vi.waitFor(() => expect(outcomes).toEqual(['reading']));
    socket.destroy();
    await vi.waitFor(() => expect(outcomes).toEqual(['reading', 400]));
  });
});

describe('compression', () => {
  const coded = (coding) => ({ ...JSON_TYPE, 'content-encoding': coding });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['BR', brotliCompressSync],
  ])('%s is undone, checked and limited', async (coding, compress) => {
    const { post } = await echo();
    const bytes = compress('{"a":1}');
    expect((await post('/data', coded(coding), bytes)).body).toEqual({ data: { a: 1 } });
    expect(await post('/data', coded(coding), bytes.subarray(0, -3))).toMatchObject(
      refused(400, 'CHAINRING_BAD_BODY'),
    );
    expect(await post('/data', coded(coding), compress(Buffer.alloc(2 << 20)))).toMatchObject(
      refused(413, 'CHAINRING_BODY_TOO_LARGE', 'limits.bodySize'),
    );
  });

  test.each(['compress', 'gzip, gzip', 'constructor'])('%s is 415', async (coding) => {
    expect(await (await echo()).post('/data', coded(coding), '1')).toMatchObject(
      refused(415, 'CHAINRING_UNSUPPORTED_ENCODING', coding),
    );
  });
});

describe('limits', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  const fields = (count) => Array(count).fill('a=1').join('&');
  const sized = (bytes) => `"${'x'.repeat(bytes - 2)}"`;

  test.each([
    ['bodySize', 1 << 20, JSON_TYPE, sized],
    ['bodyDepth', 128, JSON_TYPE, nested],
    ['formFields', 1000, FORM_TYPE, fields],
  ])('%s is %d, and is a setting', async (name, limit, headers, make) => {
    const { post } = await echo();
    expect((await post('/data', headers, make(limit))).status).toBe(200);
    expect(await post('/data', headers, make(limit + 1))).toMatchObject(
      refused(413, 'CHAINRING_BODY_TOO_LARGE', `limits.${name}`),
    );
    const raised = await echo({ limits: { [name]: limit + 1 } });
    expect((await raised.post('/data', headers, make(limit + 1))).status).toBe(200);
  });

  test('a body is refused before its end, with a length or without', async () => {
    const { open } = await echo({ limits: { bodySize: 10 } });
    const announced = open('POST', '/data', { ...JSON_TYPE, 'content-length': 1e9 });
    const chunked = open('POST', '/data', { ...JSON_TYPE, 'transfer-encoding': 'chunked' });
    chunked.socket.write('b\r\n12345678901\r\n');
    expect([(await announced.answer).status, (await chunked.answer).status]).toEqual([413, 413]);
    for (const { socket } of [announced, chunked]) socket.destroy();
  });

  test('a body that stalls is 408', async () => {
    const { open, app } = await echo({ limits: { bodyTimeoutMs: 30 } });
    const { socket, answer } = open('POST', '/data', { ...JSON_TYPE, 'content-length': 10 });
    socket.write('{');
    expect(await answer).toMatchObject(refused(408, 'CHAINRING_BODY_TIMEOUT', 'limits.bodyTimeoutMs'));
    socket.destroy();
    const stalled = { method: 'POST', headers: JSON_TYPE, body: new ReadableStream(), duplex: 'half' };
    expect((await app.fetch(new Request('http://localhost/data', stalled))).status).toBe(408);
  });
});

describe('reading twice', () => {
  test('gives the same, in every form and at once', async () => {
    const { post } = await serve((root) =>
      root.post('index', async ({ req }) => {
        const [first, second, text] = await Promise.all([req.data(), req.data(), req.text()]);
        return [
          first === second,
          await req.data(),
          text,
          (await req.bytes()).length,
          await readAll(req.stream()),
        ];
      }),
    );
    expect((await post('/', JSON_TYPE, '[1]')).body).toEqual([true, [1], '[1]', 3, '[1]']);
  });

  test('a stream is not kept, and has the limit of an upload', async () => {
    const { post } = await serve(
      (root) =>
        root.post('index', async ({ req }) => [
          (await readAll(req.stream())).length,
          await req.text().catch((error) => error.code),
        ]),
      { limits: { bodySize: 10, uploadSize: 500_000 } },
    );
    expect((await post('/', {}, 'x'.repeat(500_000))).body).toEqual([500_000, 'CHAINRING_BODY_USED']);
    expect(await post('/', {}, 'x'.repeat(500_001))).toMatchObject(
      refused(413, 'CHAINRING_BODY_TOO_LARGE', 'limits.uploadSize'),
    );
  });
});

describe('parsers', () => {
  const CSV = { 'content-type': 'text/csv' };
  const tagged = (tag) => ({ 'text/csv': (text) => ({ tag, cells: text.split(',') }) });

  test('the nearest wins: call, action, link, controller, app', async () => {
    const tagOf = async (c) => (await c.req.data()).tag;
    const plain = controller('Plain');
    plain.post('app', tagOf);
    const root = controller('Root', { meta: { parsers: tagged('controller') } });
    root.post('controller', tagOf);
    const link = root.link('in', { meta: { parsers: tagged('link') } });
    link.post('link', { body: { type: 'object' } }, (c) => c.body.tag);
    link.post('action', { meta: { parsers: tagged('action') } }, tagOf);
    link.post('call', async (c) => (await c.req.data({ parsers: tagged('call') })).tag);
    const app = createApp({ controllers: [root, plain], logger: false, parsers: tagged('app') });
    for (const path of ['app', 'controller', 'in/link', 'in/action', 'in/call']) {
      const response = await app.fetch(
        new Request(`http://localhost/${path}`, { method: 'POST', headers: CSV, body: 'a' }),
      );
      expect(await response.text()).toBe(path.split('/').at(-1));
    }
  });

  test('what a parser throws or returns is checked', async () => {
    const cycle = [];
    cycle.push(cycle);
    const laughs = Array.from({ length: 40 }).reduce((half) => [half, half], 'ha');
    const parse = (text) => {
      if (text === 'own') throw new HttpError(422);
      return { cycle, laughs, keys: Array(20).fill({ ['k'.repeat(100_000)]: 1 }) }[text] ?? JSON.parse(text);
    };
    const { post } = await echo({ parsers: { 'text/*': parse } });
    expect(await post('/data', CSV, '{')).toMatchObject(refused(400, 'CHAINRING_BAD_BODY', 'text/csv'));
    expect((await post('/data', CSV, 'own')).status).toBe(422);
    expect((await post('/data', CSV, 'cycle')).body.detail).toContain('limits.bodyDepth');
    expect((await post('/data', CSV, 'laughs')).body.detail).toContain('limits.bodySize');
    expect((await post('/data', CSV, 'keys')).body.detail).toContain('limits.bodySize');
    expect((await post('/data', CSV, '{"__proto__":1}')).status).toBe(400);
    expect(await post('/data', { 'content-type': 'image/png' }, 'x')).toMatchObject(
      refused(415, 'CHAINRING_UNSUPPORTED_TYPE', 'text/*'),
    );
  });
});
