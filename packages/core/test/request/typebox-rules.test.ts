import { compileSchema, controller, createApp } from '@chainring/core';
import { Kind, Type as Old } from '@sinclair/typebox';
import Type from 'typebox';
import { Settings } from 'typebox/system';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from './harness.js';

const even = Type.Refine(
  Type.Integer(),
  (n) => n % 2 === 0,
  () => 'must be even',
);
// Its check throws for anything but text.
const upper = Type.Refine(
  Type.String(),
  (text) => text === text.toUpperCase(),
  () => 'must NOT be lower case',
);
const faults = (schema, input) =>
  compileSchema(schema)(input).fields?.map(({ field, message }) => `${field} ${message}`);
const chain = (n) => Type.Cyclic({ Node: Type.Object({ n, next: Type.Optional(Type.Ref('Node')) }) }, 'Node');

describe('Type.Refine', () => {
  test('holds for a body, a query and a result', async () => {
    const schema = Type.Object({ n: even });
    const { get, json } = await serve((root) => {
      root.post('body', { body: schema }, (c) => c.body);
      root.get('query', { query: schema }, (c) => c.query);
      root.get('result', { response: schema }, (c) => ({ n: Number(c.req.query.n) }));
    });
    const passed = { status: 200, body: { n: 2 } };
    expect([await json('/body', { n: 2 }), await get('/query?n=2'), await get('/result?n=2')]).toEqual([
      passed,
      passed,
      passed,
    ]);
    expect([await json('/body', { n: 1 }), await get('/query?n=1'), await get('/result?n=1')]).toMatchObject([
      { status: 400 },
      { status: 400 },
      { status: 500 },
    ]);
    expect(compileSchema(schema)({ n: 1 }).fields).toEqual([
      { in: 'body', field: 'n', reason: 'invalid', message: 'must be even', keyword: 'refine' },
    ]);
  });

  test.each([
    ['a list', Type.Array(even), [2], [2, 3], '1 must be even'],
    ['a tuple', Type.Tuple([upper]), ['A'], ['a'], '0 must NOT be lower case'],
    ['a record', Type.Record(Type.String(), even), { a: 2 }, { a: 1 }, 'a must be even'],
    ['a union', Type.Object({ a: Type.Union([Type.Null(), even]) }), { a: null }, { a: 1 }, 'a must be even'],
    [
      'an intersection',
      Type.Intersect([Type.Object({ a: even }), Type.Object({})]),
      { a: 2 },
      { a: 1 },
      'a must be even',
    ],
    ['a partial', Type.Partial(Type.Object({ a: even })), {}, { a: 1 }, 'a must be even'],
    ['two on one type', Type.Refine(even, (n) => n > 0), 2, -2, ' is invalid'],
    ['a cyclic type', chain(even), { n: 2, next: { n: 4 } }, { n: 2, next: { n: 1 } }, 'next.n must be even'],
    [
      'two cyclic types of one name',
      Type.Tuple([chain(even), chain(Type.Integer())]),
      [{ n: 2 }, { n: 1 }],
      [{ n: 1 }, { n: 1 }],
      '0.n must be even',
    ],
    [
      'an object, after its defaults',
      Type.Refine(Type.Object({ a: Type.Number({ default: 1 }), b: Type.Number() }), ({ a, b }) => a < b),
      { b: 2 },
      { b: 0 },
      ' is invalid',
    ],
  ])('holds in %s', (_, schema, good, bad, fault) => {
    expect(faults(schema, good)).toBeUndefined();
    expect(faults(schema, bad)).toEqual([fault]);
  });

  test('is not called for a value of the wrong type, and is listed with other faults', () => {
    const schema = Type.Object({ a: upper, b: Type.Union([upper, even]), c: even });
    expect(faults(schema, { a: 1, b: 2, c: 1 })).toEqual(['a must be text', 'c must be even']);
  });

  test('keeps the default, and decides which branch fits', () => {
    const withDefault = Type.Refine(Type.Number({ default: 2 }), (n) => n > 0);
    expect(compileSchema(Type.Object({ n: withDefault }))({}).value).toEqual({ n: 2 });
    const union = Type.Union([
      Type.Object({ n: even, key: Type.String() }),
      Type.Object({ n: Type.Number() }),
    ]);
    expect(compileSchema(union)({ n: 1, key: 'k' }).value).toEqual({ n: 1 });
  });

  test('schemas with the same JSON keep their own rules', () => {
    const schemas = [Type.Integer(), even, Type.Refine(Type.Integer(), (n) => n === 1), Type.Integer()];
    expect(schemas.map((n) => compileSchema(Type.Array(n))([1]).ok)).toEqual([true, false, true, true]);
  });

  test('holds when TypeBox shows its hidden keys', () => {
    Settings.Set({ enumerableKind: true });
    onTestFinished(() => Settings.Reset());
    expect(faults(Type.Object({ a: Type.Refine(Type.Number(), (n) => n > 0) }), { a: 0 })).toEqual([
      'a is invalid',
    ]);
  });

  test('an asynchronous check is an error', () => {
    expect(() =>
      faults(
        Type.Refine(Type.Number(), async () => false),
        1,
      ),
    ).toThrow('synchronous');
  });
});

describe('rules that are not run', () => {
  const same = (value) => value;
  function start(attributes) {
    const root = controller('Root');
    root.post('save', attributes, () => 'x');
    return createApp({ controllers: [root], logger: false })
      .check()
      .map(({ message, code }) => [message, { code }]);
  }
  const warning = (text) => [
    expect.stringMatching(text),
    expect.objectContaining({ code: 'CHAINRING_SCHEMA_UNCHECKED' }),
  ];

  test.each([
    ['a codec', Type.Codec(Type.String()).Decode(same).Encode(same)],
    ['a transform', Old.Transform(Old.String()).Decode(same).Encode(same)],
    ['the custom kind "Even"', Old.Unsafe({ [Kind]: 'Even' })],
    ['the hidden rule "~guard"', Object.defineProperty({}, '~guard', { value: { check: same } })],
  ])('%s is reported at start-up, and once by compileSchema', (named, a) => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const problems = start({ body: { properties: { a } } });
    for (let times = 0; times < 2; times++) compileSchema({ properties: { a } });
    expect([...problems, ...warn.mock.calls]).toEqual([
      warning(`\`body\` schema of /save .*typebox-rules.test.ts.*${named} at #/properties/a`),
      warning(`^A schema .*${named}`),
    ]);
  });

  test('so is a response schema whose fields are unknown', () => {
    const schema = { '~standard': { version: 1, vendor: 'opaque', validate: (value) => ({ value }) } };
    expect(start({ body: schema, response: schema })).toEqual([warning('`response` schema of /save')]);
  });

  test('plain and refined types are not', () => {
    const query = Old.Object({
      a: Old.Optional(Old.Union([Old.Literal(1), Old.Unsafe({ type: 'string' })])),
    });
    expect(start({ body: Type.Object({ a: Type.Optional(Type.Readonly(even)) }), query })).toEqual([]);
  });

  test.each([
    [Old.String({ format: 'isbn' }), 'isbn'],
    [Old.RegExp(/a/), 'source'],
    [Old.Date(), 'Date'],
    [Type.BigInt(), 'bigint'],
  ])('a format or type that JSON Schema lacks stops start-up (%#)', (body, named) => {
    expect(() => start({ body })).toThrow(named);
  });
});
