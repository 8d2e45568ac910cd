import { compileSchema, controller, createApp } from '@chainring/core';
import { Type } from '@sinclair/typebox';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { FORM_TYPE, JSON_TYPE, refused, serve } from './harness.js';

const object = (properties, more = {}) => ({ type: 'object', properties, ...more });
const string = { type: 'string' };
const integer = { type: 'integer' };
const faults = ({ fields }) => fields.map(({ field, reason }) => `${field} ${reason}`);

describe.each([
  [
    'JSON Schema',
    object(
      {
        email: { ...string, format: 'email' },
        age: integer,
        tags: { type: 'array', items: string, default: [] },
      },
      { required: ['email', 'age'] },
    ),
  ],
  [
    'TypeBox',
    Type.Object({
      email: Type.String({ format: 'email' }),
      age: Type.Integer(),
      tags: Type.Array(Type.String(), { default: [] }),
    }),
  ],
  ['zod', z.object({ email: z.email(), age: z.int(), tags: z.array(z.string()).default([]) })],
  [
    'async zod',
    z.object({
      email: z.string().refine(async (text) => text.includes('@')),
      age: z.int(),
      tags: z.array(z.string()).default([]),
    }),
  ],
  [
    'valibot',
    v.object({
      email: v.pipe(v.string(), v.email()),
      age: v.number(),
      tags: v.optional(v.array(v.string()), []),
    }),
  ],
])('a body schema in %s', (_, body) => {
  const site = () => serve((root) => root.post('index', { body }, async (c) => [c.body, await c.req.data()]));

  test('fills defaults and drops undeclared fields, but not in data()', async () => {
    const sent = { email: 'a@b.example', age: 3, admin: true };
    expect((await (await site()).json('/', sent)).body).toEqual([
      { email: sent.email, age: 3, tags: [] },
      sent,
    ]);
  });

  test('names every bad field, and does not coerce JSON', async () => {
    const answer = await (await site()).json('/', { age: '3', tags: ['a', 1] });
    expect(answer).toMatchObject(refused(400, 'CHAINRING_INVALID', 'email is missing'));
    expect(faults({ fields: answer.body.errors })).toEqual([
      'email missing',
      'age invalid',
      'tags.1 invalid',
    ]);
  });

  test('is never skipped', async () => {
    const { post } = await site();
    const good = '{"email":"a@b.example","age":3}';
    for (const headers of [{}, { 'content-type': 'text/plain' }, { 'content-type': 'application/jsonx' }]) {
      expect(await post('/', headers, good)).toMatchObject(refused(415, 'CHAINRING_UNSUPPORTED_TYPE'));
    }
    for (const [headers, sent] of [[{}], [JSON_TYPE], [FORM_TYPE], [JSON_TYPE, 'null'], [JSON_TYPE, '[]']]) {
      expect((await post('/', headers, sent)).status).toBe(400);
    }
  });
});

describe('in the chain', () => {
  test('a guard above refuses first, and each action has its own value', async () => {
    const { json } = await serve((root) => {
      const guard = root.link('guard', { pathPart: '' }, (c) => void (c.req.query.key ?? c.fail(401)));
      const link = guard.link(
        'a',
        { pathPart: '', body: object({ a: integer, b: { default: 'link' } }) },
        (c) => ({ above: c.body }),
      );
      link.post('index', { body: object({ b: string, c: string }), query: object({ key: integer }) }, (c) => [
        c.stash.above,
        c.body,
        c.query,
      ]);
    });
    expect((await json('/', { a: 'x' })).status).toBe(401);
    expect((await json('/?key=1', { a: 1, c: 'x' })).body).toEqual([
      { a: 1, b: 'link' },
      { c: 'x' },
      { key: 1 },
    ]);
    expect((await json('/?key=x', { c: 1 })).body.errors).toMatchObject([
      { in: 'query', field: 'key' },
      { in: 'body', field: 'c' },
    ]);
  });

  test('a method map checks the body of writes only', async () => {
    const answer = (c) => ({ body: c.body });
    const { send } = await serve((root) =>
      root.endpoint(
        'index',
        { body: object({}, { required: ['a'] }) },
        { get: answer, delete: answer, put: answer },
      ),
    );
    const statuses = await Promise.all(
      ['GET', 'DELETE', 'PUT', 'POST'].map(async (method) => (await send(method, '/')).status),
    );
    expect(statuses).toEqual([200, 200, 400, 405]);
  });

  test('validate leaves the answer to the handler, with the input and the errors', async () => {
    const schema = object(
      { title: { ...string, minLength: 3 }, year: integer, ids: { type: 'array', items: integer } },
      { required: ['year'] },
    );
    const { post } = await serve((root) =>
      root.post('index', (c) => c.req.validate(schema, c.req.query.title ? { in: 'query' } : {})),
    );
    expect((await post('/', FORM_TYPE, 'title=ab&year=&ids=1&ids=x')).body).toMatchObject({
      ok: false,
      input: { title: 'ab', year: '', ids: '1' },
      errors: {
        title: 'must have at least 3 characters',
        year: 'is required',
        ids: 'must be a whole number',
      },
      fields: [{ keyword: 'required' }, { keyword: 'minLength', expected: 3 }, { field: 'ids.1' }],
    });
    expect((await post('/?title=abc&year=07')).body).toEqual({
      ok: true,
      value: { title: 'abc', year: 7 },
      input: { title: 'abc', year: '07' },
      errors: {},
    });
  });
});

describe('coercion', () => {
  const read = (schema, text) => {
    const { ok, value } = compileSchema(object({ a: schema }), { coerce: true })({ a: text });
    return ok ? value.a : 'refused';
  };
  const list = { type: 'array', items: integer };

  test.each([
    [integer, ' -12 ', -12],
    [integer, '0', 0],
    [integer, '', undefined],
    [integer, ' ', undefined],
    [{ ...integer, default: 20 }, '', 20],
    ...['0x10', '1.5', '1,000', '9007199254740993', 'Infinity', 'true'].map((text) => [
      integer,
      text,
      'refused',
    ]),
    [{ type: 'number' }, '9007199254740993', 'refused'],
    [integer, ['1', '2'], 'refused'],
    [{ type: 'number' }, '1.5e2', 150],
    [{ type: 'number' }, '1e999', 'refused'],
    [{ type: 'boolean' }, 'on', true],
    [{ type: 'boolean' }, 'False', false],
    [{ type: 'boolean' }, ['0', '1'], true],
    [{ type: 'boolean' }, 'maybe', 'refused'],
    [string, '', ''],
    [string, ' 007 ', ' 007 '],
    [string, ['a', 'b'], 'refused'],
    [{ ...string, format: 'date' }, '', undefined],
    [{ enum: ['asc', 'desc'] }, '', undefined],
    [{ enum: [10, 20] }, '20', 20],
    [list, '1', [1]],
    [list, ['1', '', '2'], 'refused'],
    [{ anyOf: [integer, { type: 'null' }] }, '4', 4],
    [{ anyOf: [integer, { const: 'all' }] }, '4', 4],
    [{ anyOf: [integer, { const: 'all' }] }, 'all', 'all'],
    [{ type: ['string', 'integer'] }, '4', '4'],
  ])('%j reads %j as %j', (schema, text, value) => {
    expect(read(schema, text)).toEqual(value);
  });

  test('zod gets it too, except where it reads the text itself', async () => {
    const query = z.object({
      page: z.number().default(1),
      size: z.coerce.number().optional(),
      tags: z.array(z.string()),
      on: z.preprocess((text) => text === 'on', z.boolean()),
      ids: z.preprocess((text) => text.split(','), z.array(z.string())).optional(),
      flag: z.stringbool(),
    });
    const { get } = await serve((root) => root.get('index', { query }, (c) => c.query));
    expect((await get('/?page=2&size=&tags=a&on=on&ids=1,2&flag=yes')).body).toEqual({
      page: 2,
      tags: ['a'],
      on: true,
      ids: ['1', '2'],
      flag: true,
    });
  });
});

describe('undeclared fields', () => {
  const sent = { kind: 'a', a: { id: 1, x: 0 }, b: 2, x: 0 };
  const a = object({ a: object({ id: integer }) });
  const tagged = (kind, properties) =>
    object({ kind: { const: kind }, ...properties }, { required: ['kind'] });

  test.each([
    [
      'allOf',
      { allOf: [a, object({ b: integer }), object({ a: { required: ['id'] } })] },
      { a: { id: 1 }, b: 2 },
    ],
    [
      'oneOf',
      { oneOf: [tagged('b', { b: integer }), tagged('a', a.properties)] },
      { kind: 'a', a: { id: 1 } },
    ],
    ['anyOf', { anyOf: [a, object({ b: integer }), object({ x: string })] }, { a: { id: 1 }, b: 2 }],
    ['$ref', { $ref: '#/definitions/a', definitions: { a } }, { a: { id: 1 } }],
    ['if', { if: tagged('a'), then: a, else: object({ b: integer }) }, { kind: 'a', a: { id: 1 } }],
    [
      'patterns',
      { patternProperties: { '^[ab]$': object({ id: integer }, { type: ['object', 'integer'] }) } },
      { a: { id: 1 }, b: 2 },
    ],
    ['additionalProperties', { ...a, additionalProperties: true }, { ...sent, a: { id: 1 } }],
    ['a free-form object', object({ a: { type: 'object' } }), { a: sent.a }],
    ['required alone', object({ b: integer }, { required: ['x'] }), { b: 2, x: 0 }],
  ])('under %s', (_, schema, value) => {
    const input = structuredClone(sent);
    expect(compileSchema(schema)(input)).toEqual({ ok: true, value });
    expect(input).toEqual(sent);
  });

  test('additionalProperties: false refuses them by name', () => {
    expect(faults(compileSchema({ ...a, additionalProperties: false })(sent))).toEqual([
      'kind invalid',
      'b invalid',
      'x invalid',
    ]);
  });

  test('a library that keeps them has them dropped by its JSON Schema', () => {
    const standard = {
      version: 1,
      vendor: 'keeper',
      validate: (value) => ({ value }),
      jsonSchema: { input: () => a, output: () => a },
    };
    expect(compileSchema({ '~standard': standard })(sent).value).toEqual({ a: { id: 1 } });
  });

  test('nothing is inherited from Object', () => {
    const check = compileSchema(
      object({ toString: string, constructor: string }, { required: ['constructor'] }),
    );
    expect(faults(check({}))).toEqual(['constructor missing']);
    expect(Object.entries(check({ constructor: 'a' }).value)).toEqual([['constructor', 'a']]);
  });
});

describe('errors', () => {
  test('are bounded', () => {
    const check = compileSchema({ type: 'array', items: string });
    expect(check(Array(1000).fill(0)).fields).toHaveLength(100);
    expect(faults(check(Array(400_000).fill(0)))).toEqual(['0 invalid']);
  });

  test('a deep fault in a recursive union is found once, not once for each way down', () => {
    const branch = (kind) => object({ kind: { const: kind }, child: { $ref: '#' } });
    const deep = Array.from({ length: 100 }).reduce((child) => ({ kind: 'c', child }), 1);
    expect(compileSchema({ anyOf: ['a', 'b', 'c'].map(branch) })(deep).ok).toBe(false);
  });

  test('a nullable field gets the one error that helps', () => {
    const check = compileSchema(
      object({ 'a/b': { anyOf: [{ ...string, maxLength: 1 }, { type: 'null' }] } }),
    );
    expect(check({ 'a/b': 'xx' }).fields).toEqual([
      {
        in: 'body',
        field: 'a/b',
        reason: 'invalid',
        message: 'must have at most 1 character',
        keyword: 'maxLength',
        expected: 1,
      },
    ]);
  });
});

describe('schemas', () => {
  test('TypeBox tuples and recursion work, and two may share an $id', () => {
    const tree = Type.Recursive(
      (self) => Type.Object({ at: Type.Tuple([Type.Number(), Type.String()]), kids: Type.Array(self) }),
      { $id: 'T' },
    );
    const check = compileSchema(Type.Object({ tree }));
    expect(
      check({ tree: { at: [1, 'a'], kids: [{ at: [2, 'b'], kids: [], x: 1 }] } }).value.tree.kids,
    ).toEqual([{ at: [2, 'b'], kids: [] }]);
    expect(faults(check({ tree: { at: [1, 2], kids: [] } }))).toEqual(['tree.at.1 invalid']);
    expect(compileSchema({ $id: 'T', ...string, example: 'a', 'x-note': 1 })('a').ok).toBe(true);
  });

  test.each([
    [object({}, { requird: ['a'] }), 'requird'],
    [object({ a: { type: 'strng' } }), 'strng'],
    [object({ a: { format: 'e-mail' } }), 'e-mail'],
    [object({ a: 'string' }), '#/properties/a'],
    [object({ a: z.string() }), '#/properties/a'],
    [object({ a: { required: true } }), 'required'],
    [object({ a: { minLength: '1' } }), 'minLength'],
    [object({ a: { pattern: '(' } }), 'regular expression'],
    [{ $ref: 'https://example.com/a.json' }, 'not within'],
    [{ $async: true }, '$async'],
    [{ name: string }, '"name"'],
    [() => z.string(), 'not a JSON Schema'],
  ])('a bad one stops start-up (%#)', (body, named) => {
    const root = controller('Root');
    root.post('save', { body }, () => 'x');
    const start = () => createApp({ controllers: [root], logger: false });
    expect(start).toThrow(named);
    expect(start).toThrow(/`body` schema of \/save.*validation\.test\.ts/s);
  });
});
