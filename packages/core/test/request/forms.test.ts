import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { createGzip } from 'node:zlib';
import { compileSchema, controller, createApp, Upload } from '@chainring/core';
import { type } from 'arktype';
import { Schema as S } from 'effect';
import * as v from 'valibot';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { ORDERS } from './form-schemas.js';
import { FORM_TYPE, JSON_TYPE, multipart, MULTIPART_TYPE, refused, serve } from './harness.js';

const object = (properties, more = {}) => ({ type: 'object', properties, ...more });
const string = { type: 'string' };
const integer = { type: 'integer' };
const ORDER = ORDERS['JSON Schema'];

/** Reads a query string in every way that there is. All must agree: on a value, or on the first bad field. */
function reader(schema, options = {}) {
  const root = controller('Root');
  const outcome = ({ ok, value, fields }) => (ok ? value : `refused ${fields[0].field}`);
  root.get('query', { query: schema }, (c) => ({ got: c.query }));
  root.post('body', { body: schema }, (c) => ({ got: c.body }));
  root.post('form', async (c) => ({ got: outcome(await c.req.validate(schema)) }));
  root.get('search', async (c) => ({ got: outcome(await c.req.validate(schema, { in: 'query' })) }));
  root.get('compiled', async (c) => ({
    got: outcome(await compileSchema(schema, { coerce: true })(c.req.query)),
  }));
  const app = createApp({ controllers: [root], logger: false, ...options });
  return async (text) => {
    const parts = [...new URLSearchParams(text)].map(([name, value]) => [`name="${name}"`, value]);
    const requests = [
      [`query?${text}`],
      [`search?${text}`],
      ...(options.limits ? [] : [[`compiled?${text}`]]),
      ['body', { method: 'POST', headers: FORM_TYPE, body: text }],
      ['body', { method: 'POST', headers: MULTIPART_TYPE, body: multipart(parts) }],
      ['form', { method: 'POST', headers: FORM_TYPE, body: text }],
    ];
    const answers = [];
    for (const [path, init] of requests) {
      const answer = await (await app.fetch(new Request(`http://localhost/${path}`, init))).json();
      answers.push(answer.status === 400 ? { got: outcome({ fields: answer.errors }) } : answer);
    }
    expect(answers).toEqual(answers.map(() => ({ got: answers[0].got })));
    return answers[0].got;
  };
}

describe.each(Object.entries(ORDERS))('%s', (_, schema) => {
  const read = reader(schema);
  test.each([
    ['ids[]=1&ids[]=2', { ids: [1, 2] }],
    ['ids[1]=2&ids[0]=1&ids[]=3', { ids: [1, 2, 3] }],
    ['user[name]=100%&user[admin]=0&user[admin]=on', { user: { name: '100%', admin: true } }],
    ['rows[0][qty]=1.5&rows[0][tags][]=a&rows[1][qty]=2', { rows: [{ qty: 1.5, tags: ['a'] }, { qty: 2 }] }],
    ['user={"name":"Ann"}&rows={"qty":1}', { user: { name: 'Ann' }, rows: [{ qty: 1 }] }],
    ['year=&at=&ids=', { year: null }],
    ['qty=&qty=2', { qty: [null, 2] }],
    ['note=a%0D%0Ab', { note: 'a\nb' }],
    ['ids=&ids=2', 'refused ids.0'],
    ['ids=1&ids=&ids=', { ids: [1] }],
    ['rows[0][tags]{}=["a","b"]&rows[0][qty]=1', { rows: [{ qty: 1, tags: ['a', 'b'] }] }],
    ['rows=[{"qty":9007199254740993}]', 'refused rows'],
    ['title=', 'refused title'],
    ['year[]=1', 'refused year'],
  ])('reads %s as %j', async (text, value) => {
    expect(await read(text)).toEqual(value);
  });
});

describe('bracket names', () => {
  const read = reader(ORDER);
  test.each([
    ['rows[99999999999999999999][qty]=2&rows[0][qty]=1', 'refused rows'],
    ['ids[0]=7&ids[1]=8&rows[1][qty]=1', 'refused rows'],
    ['rows[1][qty]=x&rows[0][qty]=1', 'refused rows.1.qty'],
    ['rows[0][qty]=1&rows[][tags]=a', 'refused rows'],
    ['rows[][tags]=a&rows[0][qty]=1', 'refused rows'],
    ['rows[][qty]=1&rows[][qty]=2', { rows: [{ qty: 1 }, { qty: 2 }] }],
    ['rows[][qty]=1&rows[][qty]=2&rows[][tags][]=a', 'refused rows'],
    ['user.name=Ann&rows[0].qty=1&note.x=4', { user: { name: 'Ann' }, rows: [{ qty: 1 }] }],
    ['qty[1]=2', { qty: [null, 2] }],
    ['qty=', { qty: [null] }],
    ['ids[]=', { ids: [] }],
    ['ids=1&ids[]=2', { ids: [1, 2] }],
    ['ids[1]=2', 'refused ids'],
    ['qty[999999999]=2', 'refused qty'],
    ['ids[a]=1', 'refused ids'],
    ['ids[0]=1&ids[0]=2', 'refused ids.0'],
    ['user=Ann&user[name]=Bo', 'refused user'],
    ['user[name=Ann', 'refused user'],
    ['user[__proto__][admin]=1', 'refused user'],
    ['user[constructor][prototype][admin]=1', 'refused user'],
    ['user={"name":"Ann","__proto__":{}}', 'refused user'],
    ['user={"name":', 'refused user'],
    ['other[__proto__][admin]=1&other[=2', {}],
  ])('%s is %j', async (text, value) => {
    expect(await read(text)).toEqual(value);
    expect({}.admin).toBeUndefined();
  });

  test('are left alone where the schema names them, or says nothing', async () => {
    const list = { type: 'array', items: integer };
    const named = reader(
      object({ 'ids[]': list, ids: list, 'a[b]': list }, { additionalProperties: string }),
    );
    expect(await named('ids[]=1&a[b][]=2&c[d]=3')).toEqual({ 'ids[]': [1], 'a[b]': [2], 'c[d]': '3' });
    expect(await reader({ type: 'object' })('a[]=1')).toEqual({ 'a[]': '1' });
  });

  test('fill records, tuples, free-form objects and the branch that a tag picks', async () => {
    const schema = z.object({
      stock: z.record(z.string(), z.int()),
      pair: z.tuple([z.string(), z.int()]),
      meta: z.any(),
      pet: z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('cat'), size: z.string() }),
        z.object({ kind: z.literal('dog'), size: z.int() }),
      ]),
    });
    const text = 'stock[7]=1&pair[0]=1&pair[1]=2&meta[a][]=1&pet[kind]=dog&pet[size]=3';
    expect(await reader(schema)(text)).toEqual({
      stock: { 7: 1 },
      pair: ['1', 2],
      meta: { a: ['1'] },
      pet: { kind: 'dog', size: 3 },
    });
  });

  test('and JSON cannot name a prototype between them', async () => {
    const validate = compileSchema(object({}, { additionalProperties: { type: 'object' } }), {
      coerce: true,
    });
    for (const name of ['__proto__', 'constructor'])
      expect((await validate({ [name]: '{"prototype":{}}' })).fields[0].message).toContain('prototypes');
  });

  test('end in a list that holds itself', async () => {
    const numbers = z.lazy(() => z.union([z.int(), z.array(numbers)]));
    const lists = z.lazy(() => z.array(lists));
    const read = reader(z.object({ a: numbers.optional(), b: lists.optional() }));
    expect(await read('a[0]=1&a[1][]=2')).toEqual({ a: [1, [2]] });
    expect(await read('a=x')).toBe('refused a');
    expect(await read('b=x')).toMatch(/^refused b/);
  });

  test('are held to the limits', async () => {
    const schema = object({ a: {} });
    const shallow = reader(schema, { limits: { bodyDepth: 3 } });
    expect(await shallow('a[b][c]=1')).toEqual({ a: { b: { c: '1' } } });
    expect(await shallow('a[b][c][d]=1')).toBe('refused a');
    const { get } = await serve((root) => root.get('index', { query: schema }, (c) => c.query), {
      limits: { formFields: 2 },
    });
    expect((await get('/?a[]=1&a[]=2')).status).toBe(200);
    expect((await get('/?a[]=1&a[]=2&a[x]=3')).body.errors[0].message).toContain('limits.formFields');
  });

  test('are the keys of input and errors', async () => {
    const { post } = await serve((root) => root.post('index', (c) => c.req.validate(ORDER)));
    const { input, errors } = (await post('/', FORM_TYPE, 'rows[0][qty]=x')).body;
    expect([input['rows[0][qty]'], errors['rows[0][qty]']]).toEqual(['x', 'must be a number']);
  });
});

test('a time without seconds is a local time', async () => {
  const read = reader(
    object({ a: { ...string, format: 'iso-time' }, b: { ...string, format: 'iso-date-time' } }),
  );
  expect(await read('a=09:30&b=2026-03-01T09:30')).toEqual({ a: '09:30:00', b: '2026-03-01T09:30:00' });
  expect(await read('a=25:30')).toBe('refused a');
});

test('empty text that a rule refuses is absent or null, unless it is required', async () => {
  const phone = z.string().refine(async (text) => text.startsWith('+'));
  const read = reader(
    z.object({
      a: phone.optional(),
      b: phone.nullable(),
      c: phone,
      d: z.coerce.date().optional(),
      e: z.string().nullish(),
      f: z.coerce.bigint().optional(),
    }),
  );
  expect(await read('a=&b=&c=%2B1&d=&e=&f=')).toEqual({ b: null, c: '+1', e: '' });
  expect(await read('a=&b=&c=')).toBe('refused c');
});

test.each(['{"year":2000}', '{year:2000}', ' [1]\n', '{"a":"b=c&d"}', "{'a':'b=c',}", '%7B%22a%22%3A1%7D='])(
  '%j as a form is a 415',
  async (text) => {
    const { post } = await serve((root) => root.post('index', (c) => c.req.data()));
    expect(await post('/', FORM_TYPE, text)).toMatchObject(
      refused(415, 'CHAINRING_UNSUPPORTED_TYPE', 'urlencoded'),
    );
  },
);

test.each([
  ['JSON Schema', object({ n: integer }, { default: { n: 1 } })],
  ['zod', z.object({ n: z.int() }).default({ n: 1 })],
])('no body is the default of a %s', async (_, body) => {
  const { post } = await serve((root) => {
    root.post('a', { body }, (c) => c.body);
    root.post('b', async (c) => (await c.req.validate(body)).value);
  });
  for (const path of ['/a', '/b'])
    for (const headers of [{}, JSON_TYPE, FORM_TYPE])
      expect((await post(path, headers)).body).toEqual({ n: 1 });
});

describe('parts', () => {
  const JSON_PART = 'Content-Type: application/json';
  const picture = multipart([['name="pic"', Buffer.from([0x89, 0x50]), 'Content-Type: image/png']]);

  test('of JSON are parsed, with or without a file name', async () => {
    const body = z.object({ user: z.object({ age: z.int() }), tags: z.array(z.string()), raw: z.string() });
    const { post } = await serve((root) => root.post('index', { body }, (c) => c.body), {
      limits: { bodySize: 999 },
    });
    const form = (user) =>
      multipart([
        ['name="user"; filename="blob"', user, JSON_PART],
        ['name="tags"', '["a","b"]', JSON_PART],
        ['name="raw"', '{}', JSON_PART],
      ]);
    const parsed = await post('/', MULTIPART_TYPE, form('{"age":7}'));
    expect(parsed.body).toEqual({ user: { age: 7 }, tags: ['a', 'b'], raw: '{}' });
    const large = await post('/', MULTIPART_TYPE, form('{"age":7}'.padEnd(1000)));
    expect(large.body.errors[0].message).toContain('limits.bodySize');
  });

  test('of JSON are parsed under a name with brackets', async () => {
    const { post } = await serve((root) => root.post('index', { body: ORDER }, (c) => c.body));
    const form = multipart([
      ['name="rows[0][qty]"', '1'],
      ['name="rows[0][tags]"', '["a","b"]', JSON_PART],
    ]);
    expect((await post('/', MULTIPART_TYPE, form)).body).toEqual({ rows: [{ qty: 1, tags: ['a', 'b'] }] });
  });

  test.each([
    ['pics=&pics=b', 'refused pics.0'],
    ['pics[]=a&pics[]=&pics[]=c', 'refused pics.1'],
    ['pics=a&pics=', { pics: ['a'] }],
    ['pics=&pics=&slots[]=&one=', {}],
    ['pics[0]=&pics[1]=', {}],
    ['slots=&slots=b', { slots: [null, 'b'] }],
    ['slots[0]=&slots[1]=b', { slots: [null, 'b'] }],
    ['one=&one=b', { one: 'b' }],
    ['rows[][pic]=&rows[][pic]=b', { rows: [{}, { pic: 'b' }] }],
    ['rows[0][pic]=&rows[1][pic]=b', { rows: [{}, { pic: 'b' }] }],
  ])('of file inputs that were left empty keep their place: %s', async (text, value) => {
    const pic = z.file().transform((file) => file.name);
    const rows = z.array(z.object({ pic: pic.optional() }));
    const body = z.object({ pics: z.array(pic), slots: z.array(pic.nullable()), one: pic, rows }).partial();
    const { post } = await serve((root) => {
      root.post('a', { body }, (c) => ({ value: c.body }));
      root.post('b', (c) => c.req.validate(body));
    });
    const form = multipart(
      [...new URLSearchParams(text)].map(([name, file]) => [`name="${name}"; filename="${file}"`, file]),
    );
    for (const path of ['/a', '/b']) {
      const answer = (await post(path, MULTIPART_TYPE, form)).body;
      expect(answer.value ?? `refused ${(answer.fields ?? answer.errors)[0].field}`).toEqual(value);
    }
  });

  test.each([
    ['format: binary', object({ pic: { ...string, format: 'binary' } }), Upload],
    ['z.instanceof(Upload)', z.object({ pic: z.instanceof(Upload).meta({ format: 'binary' }) }), Upload],
    ['z.file()', z.object({ pic: z.file().mime('image/png').max(2) }), File],
    ['z.instanceof(File)', z.object({ pic: z.instanceof(File) }), File],
    ['v.file()', v.object({ pic: v.file() }), File],
    ["ArkType's File", type({ pic: 'File' }), File],
    ["Effect's File", S.toStandardSchemaV1(S.Struct({ pic: S.File })), File],
  ])('of a picture with no file name pass %s', async (_, body, kind) => {
    const { post } = await serve((root) =>
      root.post('index', { body }, async ({ body: { pic } }) => [
        pic instanceof kind,
        pic.type,
        ...(await pic.bytes()),
      ]),
    );
    expect((await post('/', MULTIPART_TYPE, picture)).body).toEqual([true, 'image/png', 0x89, 0x50]);
  });

  test.skipIf(process.platform === 'win32')('are saved with a mode', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'saved-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    const { overSocket } = await serve((root) =>
      root.post('index', async (c) => {
        const { pic } = await c.req.data();
        await pic.saveTo(join(folder, 'a'));
        await pic.saveTo(join(folder, 'b'), { mode: 0o664 });
        return pic.saveTo(join(folder, 'c'), { mode: 644 }).catch((error) => error.message);
      }),
    );
    expect((await overSocket('POST', '/', MULTIPART_TYPE, picture)).body).toContain('octal');
    const modeOf = async (name) => (await stat(join(folder, name))).mode & 0o777;
    expect([await modeOf('a'), await modeOf('b')]).toEqual([0o600, 0o664]);
  });
});

test.each([
  ['one stream', (stream) => stream.pipe(new PassThrough())],
  ['two streams', (stream) => stream.pipe(new PassThrough()).pipe(createGzip())],
])('a body piped through %s past the limit is a 413', async (_, piped) => {
  const { post, open } = await serve((root) => root.post('index', (c) => piped(c.req.stream())), {
    limits: { uploadSize: 4 },
  });
  expect(await post('/', {}, '12345')).toMatchObject(refused(413, 'CHAINRING_BODY_TOO_LARGE'));
  const { socket, answer } = open('POST', '/', { 'transfer-encoding': 'chunked' });
  socket.write('5\r\n12345\r\n');
  expect(await answer).toMatchObject(refused(413, 'CHAINRING_BODY_TOO_LARGE'));
});
