import { controller, createApp } from '@chainring/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FORM_TYPE, JSON_TYPE, MULTIPART_TYPE, refused, serve } from './harness.js';

describe('the query', () => {
  const app = () => serve((root) => root.get('index', (c) => ({ ...c.req.query })));

  test('has decoded fields, and lists for repeated ones', async () => {
    const { body } = await (await app()).get('/?a=1&a=2&a=3&b=x+y%2B&c&&d=e=f&%C3%A9=%E6%88%91&g=?');
    expect(body).toEqual({ a: ['1', '2', '3'], b: 'x y+', c: '', d: 'e=f', é: '我', g: '?' });
  });

  test.each(['q=%E3', 'a=1&q=%C0%AF', 'q=%ED%A0%80'])('%s is a 400 only when it is read', async (query) => {
    const { get } = await serve((root) => {
      root.get('index', (c) => ({ ...c.req.query }));
      root.get('page', () => 'page');
    });
    expect(await get(`/?${query}`)).toMatchObject(refused(400, 'CHAINRING_BAD_QUERY', '"q"'));
    expect(await get(`/page?${query}`)).toMatchObject({ status: 200, body: 'page' });
  });

  test('takes a % that starts no escape as itself', async () => {
    const { body } = await (await app()).get('/?a=50%off&b=%&c=%%41%4&d%=1');
    expect(body).toEqual({ a: '50%off', b: '%', c: '%A%4', 'd%': '1' });
  });

  test('holds __proto__ and constructor as plain data, as cookies do', async () => {
    const { get } = await serve((root) =>
      root.get('index', ({ req }) => [
        Object.entries(req.query),
        Object.entries(req.cookies),
        typeof req.query.toString,
        typeof req.header('constructor'),
      ]),
    );
    const { body } = await get('/?__proto__=a&__proto__=b&constructor=c', {
      cookie: '__proto__=d; constructor=e',
    });
    expect(body).toEqual([
      [
        ['__proto__', ['a', 'b']],
        ['constructor', 'c'],
      ],
      [
        ['__proto__', 'd'],
        ['constructor', 'e'],
      ],
      'undefined',
      'undefined',
    ]);
  });

  test('gives back whatever URLSearchParams wrote, as a form does', async () => {
    const { app } = await serve((root) => root.post('index', async (c) => [c.req.query, await c.req.data()]));
    const text = fc.string({ unit: 'binary' });
    await fc.assert(
      fc.asyncProperty(
        fc.dictionary(
          text.filter((key) => key !== '__proto__'),
          text,
        ),
        async (fields) => {
          const body = String(new URLSearchParams(fields));
          const response = await app.fetch(
            new Request(`http://localhost/?${body}`, { method: 'POST', headers: FORM_TYPE, body }),
          );
          expect(await response.json()).toEqual([fields, fields]);
        },
      ),
      { seed: 1 },
    );
  });
});

test('path, headers and id', async () => {
  const ids = new Set();
  const { get } = await serve((root) =>
    root.get('index', { args: 1 }, ({ req }) => {
      ids.add(req.id).add(req.id);
      return [req.path, req.target, req.header('X-One'), req.headers['x-one']];
    }),
  );
  expect((await get('/a%20b?c', { 'x-one': '1' })).body).toEqual(['/a%20b', '/a%20b?c', '1', '1']);
  expect(ids.size).toBe(2);
});

test.each([
  [undefined, 'text/html'],
  ['application/json', 'application/json'],
  ['text/*;q=0.2, application/*;q=0.9', 'application/json'],
  ['*/*, text/html;q=0', 'application/json'],
  ['image/png', 'none'],
  [';;;,"', 'none'],
])('accepts answers %s with %s, and adds Vary', async (accept, best) => {
  const { app } = await serve((root) =>
    root.get('index', (c) => c.req.accepts('text/html', 'application/json') ?? 'none'),
  );
  const response = await app.fetch(new Request('http://localhost/', { headers: accept ? { accept } : {} }));
  expect([await response.text(), response.headers.get('vary')]).toEqual([best, 'Accept']);
});

describe('proxies', () => {
  const forwarded = {
    'x-forwarded-for': '192.0.2.1, 198.51.100.7',
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'shop.example',
    'x-forwarded-prefix': '/store/',
  };
  async function seen(trustProxy, headers = {}) {
    const { overSocket } = await serve(
      (root) => {
        const page = root.get('page', (c) => [c.req.address, c.req.scheme, c.req.host, c.uriFor(page)]);
      },
      { trustProxy },
    );
    return (await overSocket('GET', '/page', { host: 'inner', ...forwarded, ...headers })).body;
  }

  test.each([[undefined], [false], [['10.0.0.0/8']], ['private']])('%j believes no header', async (trust) => {
    expect(await seen(trust)).toEqual(['127.0.0.1', 'http', 'inner', '/page']);
  });

  test.each([
    [1, '198.51.100.7'],
    [2, '192.0.2.1'],
    [9, '192.0.2.1'],
    ['loopback', '198.51.100.7'],
    [['127.0.0.1', '198.51.100.0/24'], '192.0.2.1'],
  ])('with %j the client is %s', async (trust, address) => {
    expect(await seen(trust)).toEqual([address, 'https', 'shop.example', '/store/page']);
  });

  test.each([
    ['192.0.2.9:4711', '192.0.2.9'],
    ['[2001:db8::1]:4711', '2001:db8::1'],
    ['::ffff:192.0.2.9', '192.0.2.9'],
    ['192.0.2.1, unknown', '127.0.0.1'],
  ])('X-Forwarded-For %s is %s', async (header, address) => {
    expect((await seen(1, { 'x-forwarded-for': header }))[0]).toBe(address);
  });

  test('what the client put before the values of the proxy does not count', async () => {
    const forged = { 'x-forwarded-proto': 'https, http', 'x-forwarded-host': 'other.example, shop.example' };
    expect((await seen(1, forged)).slice(1, 3)).toEqual(['http', 'shop.example']);
  });

  test.each(['//other.example', '/\\other.example', 'https://other.example', '/a/..', '/a"b', '/a?b'])(
    'the prefix and host %s are ignored',
    async (bad) => {
      expect((await seen(1, { 'x-forwarded-prefix': bad, 'x-forwarded-host': bad })).slice(2)).toEqual([
        'inner',
        '/page',
      ]);
    },
  );
});

describe('consumes and scheme', () => {
  const declare = (root) => {
    root.post('data', { pathPart: 'in', consumes: 'JSON' }, () => 'json');
    root.post('form', { pathPart: 'in', consumes: 'HTMLForm' }, () => 'form');
    root.post('image', { pathPart: 'in', consumes: ['image/*', 'Text/CSV'] }, () => 'file');
    root.link('secure', { scheme: 'https' }).get('index', () => 'secure');
  };

  test.each([
    [JSON_TYPE, 'json'],
    [{ 'content-type': 'Application/JSON ; charset=utf-8' }, 'json'],
    [FORM_TYPE, 'form'],
    [MULTIPART_TYPE, 'form'],
    [{ 'content-type': 'image/png' }, 'file'],
    [{ 'content-type': 'text/csv' }, 'file'],
  ])('%j goes to %s', async (headers, body) => {
    expect(await (await serve(declare)).post('/in', headers, 'x')).toEqual({ status: 200, body });
  });

  test('no match is 415 for a type, and 404 for a scheme', async () => {
    const { post, get, app } = await serve(declare);
    expect(await post('/in', { 'content-type': 'text/plain' }, 'x')).toMatchObject(
      refused(415, 'CHAINRING_UNSUPPORTED_TYPE', 'text/plain'),
    );
    expect((await get('/secure', { 'x-forwarded-proto': 'https' })).status).toBe(404);
    expect((await app.fetch(new Request('https://localhost/secure'))).status).toBe(200);
  });

  test('a misspelt shorthand stops start-up', () => {
    const root = controller('Root');
    root.post('in', { consumes: 'json' }, () => 'x');
    expect(() => createApp({ controllers: [root], logger: false })).toThrow(
      /consumes "json".*request\.test\.ts/s,
    );
  });
});

test.each([
  [{ trustProxy: true }, 'trustProxy'],
  [{ trustProxy: ['10.0.0.0/33'] }, '10.0.0.0/33'],
  [{ secrets: ['short'] }, '32 characters'],
  [{ secrets: [undefined] }, 'secrets'],
  [{ basePath: 'shop' }, 'basePath'],
  [{ limits: { bodySize: '1mb' } }, 'bodySize'],
  [{ parsers: { yaml: () => 1 } }, 'yaml'],
  [{ parsers: { 'application/yaml': 'parse' } }, 'application/yaml'],
])('the option %j stops start-up', (options, named) => {
  expect(() => createApp({ controllers: [], logger: false, ...options })).toThrow(named);
});
