import { pino } from 'pino';
import { describe, expect, test } from 'vitest';
import { controller, createApp } from '@chainring/core';
import { formError, paramsAsArray, restController, status, validateRequestParams } from '@chainring/rest';
import { createClient } from '@chainring/test-client';
import { formErrorOf, serve } from './support/databases.js';

const sending = (type, body, status) => ({ body, headers: { 'content-type': type }, status });
const echo = (options) =>
  serve((api) => api.post('echo', async (c) => ({ got: await c.req.data() })), options);

describe('the REST controller', () => {
  test('takes JSON, YAML and forms, and answers by Accept', async () => {
    const client = echo();
    for (const [type, body] of [
      ['application/json', '{"a":"no"}'],
      ['application/yaml', 'a: no'],
      ['text/x-yaml', 'a: no'],
      ['application/x-www-form-urlencoded', 'a=no'],
    ]) {
      expect((await client.post('/echo', sending(type, body, 200))).body).toEqual({ got: { a: 'no' } });
    }
    const yaml = await client.post('/echo', {
      json: ['2024-01-01', 1],
      headers: { accept: 'application/json;q=0.5, application/yaml' },
      status: 200,
    });
    expect([yaml.text, yaml.headers.get('content-type'), yaml.headers.get('vary')]).toEqual([
      "got:\n  - '2024-01-01'\n  - 1\n",
      'application/yaml; charset=utf-8',
      'Accept',
    ]);
  });

  test("gives its format to a malformed body, a guard above it and what is thrown, beside the app's pages", async () => {
    const root = controller('Root');
    root.end((c) => (c.error ? 'a page' : undefined));
    const meta = { security: { token: { type: 'http', scheme: 'bearer' } } };
    const guard = root.link('guard', { pathPart: '', meta }, (c) =>
      ({ 401: () => c.fail(401), 403: () => false })[c.req.query.refuse]?.(),
    );
    const api = restController('Api', { chained: guard });
    api.post('x', { body: { type: 'object', properties: { odd: {} } } }, (c) => {
      throw c.body.odd ? formError({ odd: 'is odd' }) : new Error('secret');
    });
    const lines = [];
    const app = createApp({
      controllers: [root, api],
      logger: pino({}, { write: (line) => void lines.push(line) }),
    });
    const client = createClient(app);
    const anonymous = await client.post('/x?refuse=401', { status: 401 });
    expect([anonymous.body, anonymous.headers.get('www-authenticate')]).toEqual([
      { error: 'Unauthorized' },
      'Bearer realm="api"',
    ]);
    expect(
      (await client.post('/x?refuse=403', { headers: { accept: 'text/html' }, status: 403 })).body,
    ).toEqual({ error: 'insufficient privileges' });
    expect((await client.post('/x', sending('application/json', '{', 400))).body).toEqual({
      error: expect.stringContaining('JSON'),
    });
    expect((await client.post('/x', sending('text/csv', 'a', 415))).body).toEqual({
      error: expect.stringContaining('application/yaml'),
    });
    expect((await client.post('/x', { json: { odd: 1 }, status: 400 })).body).toEqual(
      formErrorOf({ odd: 'is odd' }),
    );
    expect((await client.post('/x', { json: {}, headers: { accept: 'text/yaml' }, status: 500 })).text).toBe(
      'error: Internal Server Error\n',
    );
    expect(lines.join()).toContain('secret');
  });

  const bomb = Array.from(
    { length: 30 },
    (_, n) => `a${n}: &a${n} [${n ? `*a${n - 1}, `.repeat(9) : ''}x]`,
  ).join('\n');
  test.each([
    ['an alias bomb', bomb, 413],
    ['a long string with many aliases', `- &a ${'x'.repeat(100_000)}\n${'- *a\n'.repeat(1000)}`, 413],
    ['a long key with many aliases', `- &a { ? ${'x'.repeat(100_000)} : 1 }\n${'- *a\n'.repeat(1000)}`, 413],
    ['a cycle', '&a [*a]', [400, 413]],
    ['128 levels', '['.repeat(128) + '1' + ']'.repeat(128), 200],
    ['128 block levels', `${'- '.repeat(128)}1`, 200],
    ['129 levels', '['.repeat(129) + ']'.repeat(129), 413],
    ['100,000 levels', '['.repeat(100_000), 413],
    ['a megabyte of empty pairs', '?\n'.repeat(500_000), 413],
    ['a megabyte of records', '- name: Ann\n  age: 30\n'.repeat(45_000), 200],
    ['__proto__', '__proto__: { admin: true }', 400],
    ['a tag for code', 'a: !!js/function "f"', 400],
    ['a repeated key', 'a: 1\na: 2', 400],
    ['two documents', 'a: 1\n---\na: 2', 400],
    ['infinity', 'a: -.inf', 400],
    ['NaN', 'a: [.nan]', 400],
    ['a merge of text', '<<: a', 400],
    ['merges without end', `- &a { a: 1, b: 2 }\n${'- <<: *a\n'.repeat(10_000)}`, 400],
    ['a fair alias', 'a: &x [1]\nb: *x', 200],
  ])('answers YAML with %s', async (_name, text, expected) => {
    const { body } = await echo().post('/echo', sending('application/yaml', text, expected));
    expect(Object.keys(body)).toEqual([expected === 200 ? 'got' : 'error']);
  });

  test("applies YAML's merge keys", async () => {
    const text = 'base: &base { a: 1.5, b: 2 }\nown: { <<: *base, b: 3 }';
    const { body } = await echo().post('/echo', sending('application/yaml', text, 200));
    expect(body.got.own).toEqual({ a: 1.5, b: 3 });
  });

  test.each([
    ['ok', [{ a: 1 }], 200, { a: 1 }],
    ['created', [{ a: 1 }, '/a/1'], 201, { a: 1 }],
    ['accepted', [{ a: 1 }, '/a/1'], 202, { a: 1 }],
    ['noContent', [], 204, ''],
    ['badRequest', ['why'], 400, { error: 'why' }],
    ['forbidden', [], 403, { error: 'insufficient privileges' }],
    ['notFound', [], 404, { error: 'Not Found' }],
    ['gone', ['sold'], 410, { error: 'sold' }],
  ])('status.%s', async (name, rest, code, body) => {
    const answer = await serve((api) => api.get('x', (c) => status[name](c, ...rest))).get('/x', {
      status: code,
    });
    expect([answer.text && answer.body, answer.headers.get('location')]).toEqual([body, rest[1] ?? null]);
  });
});

describe('validateRequestParams', () => {
  const params = {
    days: { type: 'Int', required: true },
    rush: { type: 'Bool', required: true },
    card: { type: 'BigInt' },
    on: { type: 'Date' },
    size: { type: { type: 'integer', minimum: 1 } },
  };
  const client = serve((api) => api.endpoint('x', (c) => validateRequestParams(c, params)));

  test('0 and false are values, from the body or the query', async () => {
    expect((await client.get('/x?days=0&rush=false&on=&other=1')).body).toEqual({ days: 0, rush: false });
    expect(
      (await client.post('/x?days=5&size=2', { json: { days: 0, rush: false }, status: 200 })).body,
    ).toEqual({ days: 0, rush: false, size: 2 });
  });

  test('and are checked, with every bad one named', async () => {
    const { body } = await client.post('/x', {
      json: { days: false, rush: null, card: '9'.repeat(19), on: 0, size: 0 },
      status: 400,
    });
    expect(body).toEqual(
      formErrorOf({ days: 'invalid', rush: 'missing', card: 'invalid', on: 'invalid', size: 'invalid' }),
    );
  });
});

describe('paramsAsArray', () => {
  test('gathers by index, in numeric order, with no holes', () => {
    expect(
      paramsAsArray({
        'a:10': 'x',
        'a:2': 'y',
        'b:02': 0,
        plain: 1,
        'p:a:1': 1,
        'a:99999999999999999999': 'z',
      }),
    ).toEqual([{ a: 'y', b: 0 }, { a: 'x' }, { a: 'z' }]);
    expect(Object.getPrototypeOf(paramsAsArray({ '__proto__:1': { admin: true } })[0])).toBe(
      Object.prototype,
    );
  });

  test('takes a prefix', () => {
    expect(paramsAsArray('p', { 'p:a:2': 2, 'p:a:1': 1, 'q:a:1': 3, 'b:1': 4 })).toEqual([
      { a: 1 },
      { a: 2 },
    ]);
    expect(paramsAsArray('foo', { 'foo:1': 'a', 'foo:2': 'b', 'zoo:1': 1, 'zoo:2': 2 })).toEqual([
      { foo: 'a', zoo: 1 },
      { foo: 'b', zoo: 2 },
    ]);
  });
});
