import { createHook } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { byAccept, html, HttpError, sse } from '@chainring/core';
import { Response as UndiciResponse } from 'undici';
import { describe, expect, test } from 'vitest';
import { answering, EVERY_WAY, serving } from './serving.js';

const BYTES = 'application/octet-stream';
const JSON_TYPE = 'application/json; charset=utf-8';
const hi = () => new TextEncoder().encode('hi');
async function* pieces() {
  yield 'h';
  yield '';
  yield Buffer.from('i');
}

const ANSWERS = [
  ['text', () => 'hé', 'text/plain; charset=utf-8', 'hé'],
  ['html', () => html`<p>${'<'}</p>`, 'text/html; charset=utf-8', '<p>&lt;</p>'],
  ['a Uint8Array', hi, BYTES, 'hi'],
  ['an ArrayBuffer', () => hi().buffer, BYTES, 'hi'],
  ['part of a buffer', () => new DataView(hi().buffer, 1), BYTES, 'i'],
  ['a Blob', () => new Blob(['hi'], { type: 'text/csv' }), 'text/csv', 'hi'],
  ['a File', () => new File(['hi'], 'a'), BYTES, 'hi'],
  ['a Node stream', () => Readable.from(pieces()), BYTES, 'hi'],
  ['an empty stream', () => Readable.from([]), BYTES, ''],
  ['a web stream', () => new Blob(['hi']).stream(), BYTES, 'hi'],
  ['a generator', pieces, BYTES, 'hi'],
  ['a plain async iterable', () => ({ [Symbol.asyncIterator]: pieces }), BYTES, 'hi'],
  ['a Response', () => new Response('hi'), 'text/plain;charset=UTF-8', 'hi'],
  ["undici's Response", () => new UndiciResponse('hi'), 'text/plain;charset=UTF-8', 'hi'],
  ['events', () => sse(Readable.from(['hi'])), 'text/event-stream; charset=utf-8', 'data: hi\n\n'],
];
const DATA = [
  ['an object', () => ({ constructor: 1 }), JSON_TYPE, '{"constructor":1}'],
  ['null', () => null, JSON_TYPE, 'null'],
  ['zero', () => 0, JSON_TYPE, '0'],
  ['a BigInt', () => [2n ** 64n], JSON_TYPE, '["18446744073709551616"]'],
  ['html in data', () => ({ row: html`<b></b>` }), JSON_TYPE, '{"row":"<b></b>"}'],
];

describe.each(EVERY_WAY)('by %s', (way) => {
  test.each([...ANSWERS, ...DATA])('%s is sent, and HEAD has its headers', async (_, make, type, text) => {
    const { ask } = await answering(make, {}, way);
    const got = await ask();
    expect([got.status, got.headers.get('content-type'), await got.text()]).toEqual([200, type, text]);
    const head = await ask('/', { method: 'HEAD' });
    expect([head.status, head.headers.get('content-type'), await head.text()]).toEqual([200, type, '']);
    expect(head.headers.get('content-length')).toBe(got.headers.get('content-length'));
  });

  test('no answer is a 204', async () => {
    const got = await (await answering(() => {}, {}, way)).ask();
    expect([got.status, got.headers.get('content-length')]).toEqual([204, null]);
  });

  test.each([204, 205, 304])('a %i has no body', async (status) => {
    const { ask } = await answering((c) => ((c.res.status = status), 'text'), {}, way);
    const got = await ask();
    expect([got.status, await got.text(), got.headers.get('content-type')]).toEqual([status, '', null]);
  });

  const cyclic = {};
  cyclic.self = cyclic;
  test.each([
    ['a cycle', () => cyclic, 'CHAINRING_BAD_ANSWER'],
    ['a Map', () => new Map([[1, 2]]), 'CHAINRING_BAD_ANSWER'],
    ['a function', () => () => {}, 'CHAINRING_BAD_ANSWER'],
    [
      'a promise as the body',
      (c) => void (c.res.body = Promise.reject(new Error('x'))),
      'CHAINRING_BAD_ANSWER',
    ],
    ['a stream of objects', () => Readable.from([{}]), 'CHAINRING_BAD_ANSWER'],
    [
      'a Response that was read',
      async () => ((r) => r.text().then(() => r))(new Response('x')),
      'CHAINRING_BAD_ANSWER',
    ],
    ...[0, 101, 600, 200.5, NaN, '200'].map((status) => [
      `the status ${status}`,
      (c) => void (c.res.status = status),
      'CHAINRING_BAD_STATUS',
    ]),
    ...[
      ['a b', 'x'],
      ['', 'x'],
      ['__proto__', ['x']],
      ['a', 'x\r\nevil: 1'],
      ['a', ['x\n']],
      ['a', '€'],
      ['a', null],
    ].map((header) => [
      `the header ${JSON.stringify(header)}`,
      (c) => c.res.header(...header),
      'CHAINRING_BAD_HEADER',
    ]),
    ['a line break in Vary', (c) => c.res.vary('a\nevil: 1'), 'CHAINRING_BAD_HEADER'],
    [
      'a line break in an error',
      () => new HttpError(400, 'x', { headers: { a: '\n' } }),
      'CHAINRING_BAD_HEADER',
    ],
  ])('%s is a logged 500', async (_, handler, code) => {
    const { ask, logged } = await answering(handler, {}, way);
    const got = await ask();
    expect([got.status, await got.json()]).toEqual([500, { title: 'Internal Server Error', status: 500 }]);
    expect(logged.map((line) => line.err?.code)).toContain(code);
  });

  test('onError shapes a failure to send, and the default page follows if that fails too', async () => {
    const shaped = await answering(() => cyclic, { onError: async (error) => ({ oops: error.status }) }, way);
    expect(await (await shaped.ask()).json()).toEqual({ oops: 500 });
    const broken = await answering(() => cyclic, { onError: () => cyclic }, way);
    expect(await (await broken.ask()).json()).toEqual({ title: 'Internal Server Error', status: 500 });
  });

  test("a Response's headers join those already set, and later ones win", async () => {
    const headers = [
      ['set-cookie', 'b=2'],
      ['set-cookie', 'c=3'],
      ['vary', 'Cookie'],
      ['x-a', 'own'],
      ['x-b', 'own'],
    ];
    const { ask } = await serving(
      (root) => {
        root.get('index', (c) => {
          c.res.cookie('a', '1');
          c.res.vary('Origin');
          c.res.header('x-a', 'earlier');
          return new Response('x', { status: 201, headers });
        });
        root.end((c) => c.res.header('x-b', 'later'));
      },
      {},
      way,
    );
    const got = await ask();
    expect(got.status).toBe(201);
    expect(got.headers.getSetCookie().map((line) => line.slice(0, 3))).toEqual(['a=1', 'b=2', 'c=3']);
    expect(['vary', 'x-a', 'x-b'].map((name) => got.headers.get(name))).toEqual([
      'Origin, Cookie',
      'own',
      'later',
    ]);
  });

  test.each([
    ['as it is', (fetched) => fetched],
    ['rewrapped', (fetched) => new Response(fetched.body, fetched)],
  ])('a gzipped fetch is passed on %s', async (_, pass) => {
    const text = 'word '.repeat(500);
    const upstream = await answering(
      () => new Response(gzipSync(text), { headers: { 'content-encoding': 'gzip' } }),
    );
    const got = await (await answering(async () => pass(await upstream.ask()), {}, way)).ask();
    expect([got.headers.get('content-encoding'), await got.text()]).toEqual([null, text]);
  });

  test('an ETag or a date that the handler sets gives 304 and 412 to reads only', async () => {
    const date = 'Wed, 01 Jan 2025 00:00:00 GMT';
    const { ask } = await answering(
      (c) => {
        c.res.header('ETag', '"a,1"');
        c.res.header('last-modified', date);
        return 'text';
      },
      {},
      way,
    );
    const status = async (headers, method = 'GET') => (await ask('/', { headers, method })).status;
    expect(await status({ 'if-none-match': '"b", W/"a,1"' })).toBe(304);
    expect(await status({ 'if-none-match': '*' }, 'HEAD')).toBe(304);
    expect(await status({ 'if-none-match': '"b"', 'if-modified-since': date })).toBe(200);
    expect(await status({ 'if-modified-since': date })).toBe(304);
    expect(await status({ 'if-modified-since': '3000' })).toBe(200);
    expect(await status({ 'if-match': '"a,1"' })).toBe(200);
    expect(await status({ 'if-match': 'W/"a,1"' })).toBe(412);
    expect(await status({ 'if-unmodified-since': date.replace('2025', '2020') })).toBe(412);
    expect(await status({ 'if-match': '"old"', 'if-none-match': '*' }, 'PUT')).toBe(200);
  });
});

test.each(ANSWERS)('a link that returns %s ends the chain', async (_, make, __, text) => {
  const { ask } = await serving((root) => root.link('a', make).get('index', () => 'passed'), {}, 'fetch');
  expect(await (await ask('/a')).text()).toBe(text);
});

test('a link that returns an error refuses', async () => {
  const { ask } = await serving((root) => {
    root.link('a', () => new HttpError(403)).get('index', () => 'passed');
    root.link('b', () => new Error('no')).get('index', () => 'passed');
  });
  expect([(await ask('/a')).status, (await ask('/b')).status]).toEqual([403, 500]);
});

test('a JSON answer makes no promise', async () => {
  let promises = 0;
  const hook = createHook({ init: (_, type) => void (type === 'PROMISE' && promises++) });
  const { raw } = await answering(() => {
    hook.enable();
    process.nextTick(() => hook.disable());
    return { ok: true };
  });
  expect([(await raw('/')).body, promises]).toEqual(['{"ok":true}', 0]);
});

test('the length on the wire is that of the body, whatever the handler says', async () => {
  const { raw } = await answering((c) => {
    c.res.header('content-length', 1);
    c.res.header('transfer-encoding', 'chunked');
    return 'four';
  });
  const { head, body } = await raw('/');
  expect([head.match(/content-length: \d+|transfer-encoding/g), body]).toEqual([
    ['content-length: 4'],
    'four',
  ]);
});

test('a Response that is replaced takes its headers with it', async () => {
  const { ask } = await serving((root) => {
    root.get('index', () => new Response('x', { headers: { 'content-type': 'text/csv', etag: '"x"' } }));
    root.end(() => ({ wrapped: true }));
  });
  const { headers } = await ask();
  expect([headers.get('content-type'), headers.get('etag')]).toEqual([JSON_TYPE, null]);
});

test('the etag option tags bodies by their content', async () => {
  const { ask } = await answering((c) => ({ n: c.req.query.n }), { etag: true });
  const headers = { 'if-none-match': (await ask('/?n=1')).headers.get('etag') };
  expect([(await ask('/?n=1', { headers })).status, (await ask('/?n=2', { headers })).status]).toEqual([
    304, 200,
  ]);
  expect((await (await answering(() => 'x')).ask()).headers.has('etag')).toBe(false);
});

test('cookies are added, escaped and cleared', async () => {
  const { ask } = await answering((c) => {
    c.res.cookie('a', 'x\r\nevil: 1');
    c.res.clearCookie('b', { path: '/b', signed: true });
  });
  const [a, b] = (await ask()).headers.getSetCookie();
  expect(a).toMatch(/^a=x%0D%0Aevil%3A%201;/);
  expect(b).toMatch(/^b=; Max-Age=0; Path=\/b; Expires=Thu, 01 Jan 1970/);
});

test('byAccept chooses, varies and refuses', async () => {
  const { ask } = await answering((c) =>
    byAccept(c, { 'application/json': () => [1], 'text/csv': () => '1' }),
  );
  const seen = async (accept) => {
    const { status, headers } = await ask('/', { headers: { accept } });
    return [status, headers.get('content-type'), headers.get('vary')];
  };
  expect(await seen('*/*')).toEqual([200, JSON_TYPE, 'Accept']);
  expect(await seen('text/*, application/json;q=0.5')).toEqual([200, 'text/csv; charset=utf-8', 'Accept']);
  expect(await seen('image/png')).toEqual([406, 'application/problem+json', 'Accept']);
});

test('security headers go with HTML, yield to the handler and follow the option', async () => {
  const declare = (root) => {
    root.get('page', () => html`<p></p>`);
    root.get(
      'own',
      () => new Response('', { headers: { 'content-type': 'text/html', 'x-frame-options': 'DENY' } }),
    );
    root.get('data', () => ({}));
  };
  const names = ['x-content-type-options', 'x-frame-options', 'content-security-policy'];
  const seen = async (path, securityHeaders) => {
    const { headers } = await (await serving(declare, { securityHeaders }, 'fetch')).ask(path);
    return names.map((name) => headers.get(name));
  };
  const policy = "base-uri 'self'; object-src 'none'";
  expect(await seen('/page')).toEqual(['nosniff', 'SAMEORIGIN', policy]);
  expect(await seen('/own')).toEqual(['nosniff', 'DENY', policy]);
  expect(await seen('/data')).toEqual([null, null, null]);
  expect(await seen('/page', false)).toEqual([null, null, null]);
  expect(await seen('/page', { 'X-Frame-Options': false, 'Content-Security-Policy': 'sandbox' })).toEqual([
    'nosniff',
    null,
    'sandbox',
  ]);
});
