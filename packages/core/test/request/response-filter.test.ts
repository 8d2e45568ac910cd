import { compileSchema, controller, createApp } from '@chainring/core';
import { Type as Old } from '@sinclair/typebox';
import { scope, type } from 'arktype';
import fc from 'fast-check';
import Type from 'typebox';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';

const object = (properties, more = {}) => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  ...more,
});
const string = { type: 'string' };
const id = { type: 'integer' };
const hidden = { type: 'string', writeOnly: true };
const WRITE_ONLY = { writeOnly: true };
const arkHidden = type('string').configure(WRITE_ONLY);
const zodHidden = z.string().meta(WRITE_ONLY);
const valibotHidden = v.pipe(v.string(), v.metadata(WRITE_ONLY));

/** A library that keeps unknown keys, and can describe itself. */
const keeper = (schema) => ({
  '~standard': {
    version: 1,
    vendor: 'keeper',
    validate: (value) => ({ value }),
    jsonSchema: { input: () => schema, output: () => schema },
  },
});

function sender(response) {
  let result;
  let error;
  const root = controller('Root');
  root.get('index', { response }, () => result);
  const app = createApp({ controllers: [root], logger: false });
  app.observe((trace) => (error = trace.error));
  return async (value) => {
    result = value;
    const answer = await app.fetch(new Request('http://localhost/'));
    return answer.ok ? answer.json() : `${answer.status} ${error.cause.message}`;
  };
}

async function expectSent(_name, schema, result, sent) {
  const before = JSON.stringify(result);
  expect(await sender(schema)(result)).toEqual(sent);
  expect(JSON.stringify(result)).toBe(before);
}

class Account {
  kind = 'user';
  key = 'secret';
  get name() {
    return 'Ann';
  }
  toJSON() {
    return { key: this.key };
  }
}

class Rows extends Array {
  toJSON() {
    return ['secret'];
  }
}

describe('only the fields of the branch that fits are sent', () => {
  const user = type({ kind: "'user'", name: 'string' });
  const admin = type({ kind: "'admin'", key: 'string' });
  const either = user.or(admin);
  const ann = { kind: 'user', name: 'Ann' };
  const row = { ...ann, key: 'secret' };
  const at = new Date(0);
  const { tree } = scope({
    tree: [{ kind: "'a'", kids: 'tree[]' }, '|', { kind: "'b'", key: 'string' }],
  }).export();
  const jsonEither = {
    anyOf: [
      object({ kind: { const: 'admin' }, key: string }),
      object({ kind: { const: 'user' }, at: string }, { additionalProperties: false }),
    ],
  };

  test.each([
    ['a tagged union', either, row, ann],
    ['no tag', type({ name: 'string' }).or({ key: 'string', id: 'number' }), row, { name: 'Ann' }],
    ['the fullest branch', type({ key: 'string' }).or(user), row, ann],
    [
      'a predicate',
      type({ kind: 'string', name: 'string', key: 'string' })
        .narrow((one) => one.kind === 'admin')
        .or(user),
      row,
      ann,
    ],
    ['a list', either.array(), [row], [ann]],
    ['a record', type({ '[string]': either }), { a: row }, { a: ann }],
    ['a pattern of keys', type({ '[/^a/]': either }), { a: row, b: row }, { a: ann }],
    [
      'a tuple',
      type([either, '...', type({ name: 'string' }).array(), { kind: 'string' }]),
      [row, row, row],
      [ann, { name: 'Ann' }, { kind: 'user' }],
    ],
    ['an intersection', either.and({ id: 'number' }), { ...row, id: 1 }, { ...ann, id: 1 }],
    ['a Date', type({ by: either, at: 'Date' }), { by: row, at, row }, { by: ann, at: at.toJSON() }],
    ['a default', type({ kind: "'user'", n: 'number = 1' }).or(admin), row, { kind: 'user', n: 1 }],
    [
      'a morph of a field',
      type({ kind: "'user'", n: 'string.numeric.parse' }).or(admin),
      { ...row, n: '1' },
      { kind: 'user', n: 1 },
    ],
    ['a morph of a branch', user.pipe((one) => ({ one, n: 1 })).or(admin), row, { one: ann, n: 1 }],
    [
      'a morph with a type after it',
      type({ by: type('string.json.parse').to(either) }),
      { by: JSON.stringify(row) },
      { by: ann },
    ],
    [
      'recursion',
      tree,
      { kind: 'a', key: 'secret', kids: [{ kind: 'b', key: 'k', kids: [] }] },
      { kind: 'a', kids: [{ kind: 'b', key: 'k' }] },
    ],
    ['an instance with toJSON', either, new Account(), ann],
    ['a class in the type', type.instanceOf(Account).and({ name: 'string' }), new Account(), { name: 'Ann' }],
    ['a list with toJSON', either.array(), Rows.of(row), [ann]],
    ['a record with toJSON', type({ '[string]': 'unknown' }), { a: 1, toJSON: () => row }, { a: 1 }],
    ['a list in place of an object', type({ by: { 'name?': 'string' } }), { by: [row] }, { by: {} }],
    ['another library', keeper(jsonEither), { ...row, at }, { kind: 'user', at: at.toJSON() }],
    [
      'a condition on a field with toJSON',
      object({ kind: string }, { if: object({ kind: { const: 'user' } }), else: object({ key: string }) }),
      { ...row, kind: { toJSON: () => 'user' } },
      { kind: 'user' },
    ],
  ])('%s', expectSent);

  test.each([
    [either, { kind: 'guest' }, 'kind'],
    [user.pipe((one) => one).or(admin), { kind: 'guest' }, 'kind'],
    [keeper(jsonEither), row, 'no branch'],
    [
      { anyOf: [object({ id, key: string }), { type: 'object', properties: { name: string } }] },
      { id: 'x', key: 'secret', name: 1 },
      'name must be text',
    ],
  ])('a result that fits no branch is a 500 (%#)', async (schema, result, reason) => {
    expect(await sender(schema)(result)).toMatch(new RegExp(`^500 .*${reason}`));
  });

  test('a deep result that fits two branches at every level is answered', async () => {
    const { node } = scope({
      node: [{ a: 'number', 'next?': 'node' }, '|', { b: 'number', 'next?': 'node' }],
    }).export();
    const nest = (fields) => Array.from({ length: 40 }).reduce((next) => ({ ...fields, next }), fields);
    expect([nest({ a: 1 }), nest({ b: 1 })]).toContainEqual(await sender(node)(nest({ a: 1, b: 1 })));
  });
});

describe('write-only fields', () => {
  const row = { id: 1, pw: 'secret' };
  const user = object({ id, pw: hidden });
  const zodUser = z.object({ id: z.number(), pw: zodHidden });
  const users = [
    ['JSON Schema', user],
    ['$ref', object({ id, pw: { $ref: '#/$defs/pw' } }, { $defs: { pw: hidden } })],
    ['beside $ref', object({ id, pw: { $ref: '#/$defs/pw', ...WRITE_ONLY } }, { $defs: { pw: string } })],
    ['allOf', { allOf: [object({ id, pw: string }), { properties: { pw: WRITE_ONLY } }] }],
    ['nullable', object({ id, pw: { anyOf: [hidden, { type: 'null' }] } })],
    ['oneOf', { oneOf: [user, object({ name: string })] }],
    [
      'strict, with a default',
      object({ id, pw: { ...hidden, default: 'x' } }, { additionalProperties: false }),
    ],
    [
      'TypeBox 1',
      Type.Object({ id: Type.Number(), pw: Type.Refine(Type.String(WRITE_ONLY), (pw) => pw !== '') }),
    ],
    ['TypeBox 0.34', Old.Object({ id: Old.Number(), pw: Old.String(WRITE_ONLY) })],
  ];
  const libraryUsers = [
    ['zod', zodUser],
    ['zod, wrapped', z.object({ id: z.number(), pw: zodHidden.min(1).nullable().optional() })],
    ['zod, transformed', z.object({ id: z.number(), pw: zodHidden.transform((pw) => pw) })],
    [
      'zod/mini',
      mini.object({ id: mini.number(), pw: mini.string().register(mini.globalRegistry, WRITE_ONLY) }),
    ],
    ['valibot', v.object({ id: v.number(), pw: v.optional(valibotHidden) })],
    [
      'valibot, lazy',
      v.lazy((input) => (input ? v.object({ id: v.number(), pw: valibotHidden }) : v.null())),
    ],
    ['ArkType', type({ id: 'number', pw: arkHidden })],
    ['ArkType, constrained', type({ pw: arkHidden.atLeastLength(2) }).and({ id: 'number' })],
    [
      'ArkType, a keyword',
      type({ id: 'number', pw: type('string.alpha').configure(WRITE_ONLY).default('x') }),
    ],
    ['ArkType, a morph', type({ id: 'number', pw: arkHidden.pipe((pw) => pw) }).pipe((one) => one)],
    ['ArkType, a predicate', type({ id: 'number', pw: arkHidden.narrow(() => true).or('null') })],
    ['another library', keeper(user)],
  ];

  test.each([...users, ...libraryUsers])(
    'are dropped from a result and kept in input: %s',
    async (name, schema) => {
      await expectSent(name, schema, row, { id: 1 });
      expect(compileSchema(schema)(row)).toEqual({ ok: true, value: row });
    },
  );

  test.each(users)('a JSON Schema neither requires nor checks them in a result: %s', async (_, schema) => {
    const send = sender(schema);
    for (const pw of [undefined, null, 7]) expect(await send({ id: 1, pw })).toEqual({ id: 1 });
    expect(await send({ pw: 'secret' })).toMatch(/^500 .*id is required/);
  });

  test('input still requires them', () => {
    expect(compileSchema(user)({ id: 1 }).fields).toMatchObject([{ field: 'pw', reason: 'missing' }]);
  });

  test.each([
    ['a record', { additionalProperties: hidden, properties: { id } }, row, { id: 1 }],
    ['a list of them', object({ all: { items: hidden } }), { all: ['secret'] }, { all: [] }],
    ['a tuple', { prefixItems: [hidden, id] }, ['secret', 1], [null, 1]],
    ['a file', object({ id, pw: { ...hidden, format: 'binary' } }), row, { id: 1 }],
    ['then', object({ id }, { if: { required: ['id'] }, then: object({ pw: hidden }) }), row, { id: 1 }],
    [
      'a condition on one',
      { ...user, if: { required: ['pw'] }, then: object({ name: string }) },
      { id: 1 },
      { id: 1 },
    ],
    ['beside any object', { anyOf: [{ type: 'object' }, user] }, row, { id: 1 }],
    ['toJSON', user, { toJSON: () => row }, { id: 1 }],
    [
      'a tag',
      { oneOf: ['a', 'b'].map((tag) => object({ id, pw: { ...hidden, const: tag } })) },
      { id: 1, pw: 'b' },
      { id: 1 },
    ],
    [
      'a refinement that reads one',
      Type.Refine(Type.Unsafe(user), ({ pw }) => pw === 'secret'),
      row,
      { id: 1 },
    ],
    [
      'a branch whose output fits only another',
      z.union([zodUser.extend({ n: z.string().transform(Number) }), z.object({ id: z.number() })]),
      { ...row, n: '2' },
      { id: 1, n: 2 },
    ],
    ['a loose object', zodUser.loose(), { ...row, more: 1 }, { id: 1, more: 1 }],
  ])('%s', expectSent);

  test('a schema that makes new schemas without end', async () => {
    const tree = () => z.object({ pw: zodHidden, kids: z.array(z.lazy(() => tree())) });
    await expectSent('', tree(), { pw: 'a', kids: [{ pw: 'b', kids: [] }] }, { kids: [{ kids: [] }] });
  });

  test('a result that is write-only as a whole is a 500', async () => {
    expect(await sender({ ...user, ...WRITE_ONLY })(row)).toMatch(/^500 .*write-only/);
  });

  test.each([users[0], ...libraryUsers])(
    'a forwarded result passes its schema twice: %s',
    async (_, response) => {
      const root = controller('Root');
      const inner = root.get('inner', { response }, () => row);
      root.get('outer', { response }, (c) => c.forward(inner));
      const app = createApp({ controllers: [root], logger: false });
      expect(await (await app.fetch(new Request('http://localhost/outer'))).json()).toEqual({ id: 1 });
    },
  );
});

describe('random schemas send every declared field, and none that is undeclared or write-only', () => {
  const NAMES = ['a', 'b', 'c'];
  const mapValues = (record, change) =>
    Object.fromEntries(Object.entries(record).map(([name, one]) => [name, change(one)]));
  const { fields } = fc.letrec((tie) => ({
    fields: fc.dictionary(
      fc.constantFrom(...NAMES),
      fc.record({ of: tie('model'), writeOnly: fc.nat(3).map((n) => n === 0) }),
      { minKeys: 1, maxKeys: 2 },
    ),
    model: fc.oneof(
      { maxDepth: 1, depthSize: 'small' },
      fc.constant({ text: true }),
      fc.record({ fields: tie('fields') }),
      fc.record({ list: tie('model') }),
      fc.record({ record: tie('model') }),
      fc.record({ union: fc.tuple(tie('fields'), tie('fields')), taken: fc.nat(1) }),
    ),
  }));

  function build(model, library) {
    const objectOf = (declared, tag) =>
      library.object({
        ...mapValues(declared, ({ of, writeOnly }) =>
          writeOnly ? library.hide(build(of, library)) : build(of, library),
        ),
        ...(tag !== undefined && { tag: library.literal(tag) }),
      });
    if (model.fields) return objectOf(model.fields);
    if (model.union) return library.union(model.union.map(objectOf));
    if (model.list) return library.list(build(model.list, library));
    return model.record ? library.record(build(model.record, library)) : library.text();
  }

  /** A result with every field that any branch could declare, or, with `isSent`, what should be left of it. */
  function sample(model, isSent) {
    if (model.text) return 'x';
    if (model.list) return [sample(model.list, isSent)];
    if (model.record) return { key: sample(model.record, isSent) };
    const declared = Object.entries(model.fields ?? model.union[model.taken]).filter(
      ([, field]) => !(isSent && field.writeOnly),
    );
    return {
      ...(!isSent && { a: 'x', b: 'x', c: 'x', stray: 'x' }),
      ...mapValues(Object.fromEntries(declared), ({ of }) => sample(of, isSent)),
      ...(model.union && { tag: model.taken }),
    };
  }

  const json = {
    text: () => string,
    literal: (tag) => ({ const: tag }),
    object,
    list: (items) => ({ type: 'array', items }),
    record: (one) => ({ type: 'object', additionalProperties: one }),
    union: (oneOf) => ({ oneOf }),
    hide: (one) => ({ allOf: [one, WRITE_ONLY] }),
  };
  const typebox = (T) => ({
    text: T.String,
    literal: T.Literal,
    object: T.Object,
    list: T.Array,
    union: T.Union,
    record: (one) => T.Record(T.String(), one),
    hide: (one) => ({ ...one, ...WRITE_ONLY }),
  });

  test.each([
    ['JSON Schema', json],
    ['another library', { ...json, finish: keeper }],
    ['TypeBox 1', typebox(Type)],
    ['TypeBox 0.34', typebox(Old)],
    [
      'zod',
      {
        text: z.string,
        literal: z.literal,
        object: z.object,
        list: z.array,
        union: z.union,
        record: (one) => z.record(z.string(), one),
        hide: (one) => one.meta(WRITE_ONLY),
      },
    ],
    [
      'valibot',
      {
        text: v.string,
        literal: v.literal,
        object: v.object,
        list: v.array,
        union: v.union,
        record: (one) => v.record(v.string(), one),
        hide: (one) => v.pipe(one, v.metadata(WRITE_ONLY)),
      },
    ],
    [
      'ArkType',
      {
        text: () => type('string'),
        literal: (tag) => type.unit(tag),
        object: (one) => type(one),
        list: (one) => one.array(),
        union: ([a, b]) => a.or(b),
        record: (one) => type({ '[string]': one }),
        hide: (one) => one.configure(WRITE_ONLY),
      },
    ],
  ])('%s', async (_, library) => {
    await fc.assert(
      fc.asyncProperty(fc.record({ union: fc.tuple(fields, fields), taken: fc.nat(1) }), async (model) => {
        const schema = build(model, library);
        const send = sender(library.finish?.(schema) ?? schema);
        expect(await send(sample(model, false))).toEqual(sample(model, true));
      }),
      { seed: 11, numRuns: 20 },
    );
  });
});

test.each([
  ['any JSON', type({ data: 'object.json' }), { data: { list: [1, [], [{ a: [2] }]] } }, undefined],
  ['a record', type({ '[string]': { id: 'number' } }), [{ id: 1, hash: 'x' }], [{ id: 1 }]],
  ['optional fields', type({ 'a?': 'string' }).or('string[]'), [], undefined],
])('a list stays a list where ArkType takes it for an object: %s', async (_name, schema, result, sent) => {
  expect(await sender(schema)(result)).toEqual(sent ?? result);
});
