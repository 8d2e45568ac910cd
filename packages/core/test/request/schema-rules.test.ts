import { compileSchema, controller, createApp } from '@chainring/core';
import { Type as Type034 } from '@sinclair/typebox';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import { Schema as S } from 'effect';
import Type from 'typebox';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

const object = (properties, more = {}) => ({ type: 'object', properties, ...more });
const string = { type: 'string' };
const integer = { type: 'integer' };
const outcome = (schema, input, options) => {
  const { ok, value, fields } = compileSchema(schema, options)(input);
  return ok ? value : fields.map(({ field, keyword }) => `${field} ${keyword}`.trim()).join();
};

function appWith(attributes, handler = (c) => c.body, options = {}) {
  const root = controller('Root');
  root.post('it', attributes, handler);
  const app = createApp({ controllers: [root], logger: false, ...options });
  const post = async (body = '{}') => {
    const headers = { 'content-type': 'application/json' };
    const response = await app.fetch(new Request('http://localhost/it', { method: 'POST', headers, body }));
    return response.ok ? response.json() : response.status;
  };
  const warnings = app.check().filter(({ code }) => code === 'CHAINRING_SCHEMA_UNCHECKED');
  return { post, warnings: warnings.map(({ message }) => message) };
}

describe('numbers', () => {
  test.each([
    [19.99, 0.01, true],
    [19.995, 0.01, false],
    [-0.3, 0.1, true],
    [0.1 + 0.2, 0.1, false],
    [1234567890123.45, 0.01, true],
    [3e-8, 1e-8, true],
    [1e-12, 0.01, false],
    [7, 2, false],
    [1e17, 3, false],
    [1e21, 0.01, true],
  ])('%d as a multiple of %d: %s', (value, multipleOf, ok) => {
    expect(outcome({ multipleOf }, value)).toBe(ok ? value : 'multipleOf');
  });

  test('an integer that parsing may have rounded is refused, but a number or a result is not', async () => {
    const sent = '{"id":9007199254740993}';
    const { post } = appWith({ body: object({ id: integer }) });
    expect([await post(sent), await post('{"id":9007199254740991}')]).toEqual([400, { id: 2 ** 53 - 1 }]);
    expect(
      await appWith({ body: object({ id: { anyOf: [integer, { type: 'number' }] } }) }).post(sent),
    ).toEqual({ id: 2 ** 53 });
    expect(await appWith({ response: object({ id: integer }) }, () => ({ id: 2 ** 60 })).post()).toEqual({
      id: 2 ** 60,
    });
  });

  test.each([
    ['TypeBox', Type.Object({ id: Type.Integer(), x: Type.Number() })],
    ['TypeBox 0.34', Type034.Object({ id: Type034.Integer(), x: Type034.Number() })],
    ['zod', z.object({ id: z.int(), x: z.number() })],
    ['valibot', v.object({ id: v.pipe(v.number(), v.integer()), x: v.number() })],
    ['ArkType', type({ id: 'number.integer', x: 'number' })],
    ['Effect', S.toStandardSchemaV1(S.Struct({ id: S.Int, x: S.Number }))],
  ])('likewise under %s', async (_, body) => {
    const { post } = appWith({ body });
    expect(await post('{"id":9007199254740993,"x":1}')).toBe(400);
    expect(await post('{"id":1,"x":1e30}')).toEqual({ id: 1, x: 1e30 });
  });

  test('a response schema sees what would be sent', async () => {
    const response = object({
      id: string,
      ids: { items: { type: ['string', 'null'] } },
      mean: { type: ['number', 'null'] },
    });
    const result = { id: 5n, ids: [6n, undefined], mean: NaN };
    expect(await appWith({ response }, () => result).post()).toEqual({
      id: '5',
      ids: ['6', null],
      mean: null,
    });
    expect(await appWith({ response: object({ id: integer }) }, () => result).post()).toBe(500);
  });
});

describe('what is kept', () => {
  const sent = { a: 1, b: { x: 1, y: 2 }, z: 0 };
  const withoutZ = { a: 1, b: sent.b };
  test.each([
    [
      'a field of `if`',
      object({ b: {} }, { if: object({ a: { const: 2 } }), then: { required: ['q'] } }),
      withoutZ,
    ],
    [
      'a deep field of `if`',
      object({ b: object({ x: {} }) }, { if: object({ b: { required: ['y'] } }), then: {} }),
      { b: sent.b },
    ],
    ['`dependencies`', object({}, { dependencies: { a: ['b'] } }), withoutZ],
    ['`dependencies` with a schema', object({}, { dependencies: { a: object({ b: {} }) } }), withoutZ],
    ['`dependentRequired`', object({ a: {} }, { dependentRequired: { a: ['b'] } }), withoutZ],
    ['any object, with a condition', { if: object({ a: {} }), then: { required: ['b'] } }, sent],
    ['an any-object branch', { anyOf: [object({ a: {} }), { type: 'object' }] }, sent],
    [
      'a deep one',
      { anyOf: [object({ b: object({ x: {} }) }), object({ b: { type: 'object' } })] },
      { b: sent.b },
    ],
    [
      'nothing for a branch that fails',
      { anyOf: [object({ a: {} }), { type: 'object', required: ['q'] }] },
      { a: 1 },
    ],
  ])('%s', (_, schema, kept) => {
    expect(outcome(schema, sent)).toEqual(kept);
  });

  test('a JSON Schema cuts down an instance of a class too', () => {
    const instance = Object.assign(new (class Row {})(), sent);
    for (const schema of [object({ a: {} }), { allOf: [object({ a: {} })] }])
      expect(outcome(schema, instance)).toStrictEqual({ a: 1 });
  });

  test('what is left must pass too', () => {
    expect(outcome(object({ name: string }, { minProperties: 1 }), { nmae: 'x' })).toBe('minProperties');
    expect(outcome({ uniqueItems: true, items: object({ a: {} }) }, [{ a: 1, z: 1 }, { a: 1 }])).toBe(
      'uniqueItems',
    );
  });

  test('a refinement sees only the declared fields', () => {
    const fields = Type.Object({ name: Type.Optional(Type.String()) });
    const one = Type.Refine(fields, (value) => Object.keys(value).length === 1);
    expect(outcome(one, { nmae: 'x' })).toBe('refine');
    expect(outcome(one, { name: 'x', other: 1 })).toEqual({ name: 'x' });
  });

  test("a library's output stays as it made it", () => {
    class Book extends S.Class('Book')({ title: S.String }) {}
    const shelf = S.toStandardJSONSchemaV1(S.toStandardSchemaV1(S.Struct({ books: S.Array(Book) })));
    expect(outcome(shelf, { books: [{ title: 'Emma', z: 1 }] })).toStrictEqual({
      books: [new Book({ title: 'Emma' })],
    });
    expect(outcome(S.toStandardJSONSchemaV1(S.toStandardSchemaV1(Book)), { title: 'Emma' })).toBeInstanceOf(
      Book,
    );
    expect(outcome(type({ at: 'string.date.parse' }), { at: '2026-01-01' }).at).toBeInstanceOf(Date);
  });
});

describe('defaults', () => {
  test('one that fails its own schema is ignored, with a warning', async () => {
    const body = object({ a: { ...string, default: null }, b: { ...integer, minimum: 1, default: 1 } });
    const { post, warnings } = appWith({ body });
    expect(await post()).toEqual({ b: 1 });
    expect(warnings).toEqual([expect.stringContaining('the default at #/properties/a')]);
  });

  const branch = (kind, name) =>
    object(
      { kind: { const: kind }, [name]: { default: 1 }, next: { $ref: '#' } },
      { required: ['kind', name] },
    );
  test.each(['anyOf', 'oneOf'])('in %s, come from the branch that fits', (union) => {
    const $defs = { a: branch('a', 'x'), b: branch('b', 'y') };
    const schema = {
      $defs,
      additionalProperties: true,
      [union]: [{ $ref: '#/$defs/a' }, { $ref: '#/$defs/b' }],
    };
    expect(outcome(schema, { kind: 'b', next: { kind: 'a' } })).toEqual({
      kind: 'b',
      y: 1,
      next: { kind: 'a', x: 1 },
    });
  });

  test('never make valid input fit a second branch', () => {
    const schema = { oneOf: [object({ a: { default: 1 } }), object({}, { required: ['a'] })] };
    expect(outcome(schema, {})).toEqual({});
  });

  test('are found through `$ref`', () => {
    const schema = object({ a: { $ref: '#/$defs/n' } }, { required: ['a'], $defs: { n: { default: 1 } } });
    expect(outcome(schema, {})).toEqual({ a: 1 });
  });
});

describe('keywords and formats', () => {
  test.each([
    ['iri', 'https://例え.jp/café?q=é', '/café'],
    ['iri-reference', '/café', '/a b'],
    ['idn-email', 'jörg@bücher.example', 'jörg@bü cher.example'],
    ['idn-hostname', 'bücher.example', 'bücher.example/a'],
  ])('%s', (format, good, bad) => {
    expect([good, bad].map((text) => outcome({ format }, text))).toEqual([good, 'format']);
  });

  test('`nullable` needs no `type`', () => {
    const check = compileSchema({ nullable: true, anyOf: [string, integer] });
    expect([null, 'a', 1, true].map((value) => check(value).ok)).toEqual([true, true, true, false]);
  });

  test('`uniqueItems` compares values, whatever the order of their fields', () => {
    const check = compileSchema({ uniqueItems: true });
    const long = 'x'.repeat(300);
    expect(check([1, '1', [1], { 0: 1 }, null, 'null', [long], [`${long}y`]]).ok).toBe(true);
    expect(check([{ a: 1, b: [long] }, 0, { b: [long], a: 1 }]).fields[0].message).toContain('0 and 2');
  });

  test('`contains` counts', () => {
    const check = compileSchema({ contains: string, minContains: 2, maxContains: 3 });
    expect([1, 2, 3, 4].map((count) => check([0, ...'x'.repeat(count)]).ok)).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });

  const vocabulary = {
    formats: { isbn: /^\d{13}$/g, email: (text) => text.endsWith('.example') },
    keywords: { maxWords: (text, most) => text.split(' ').length <= most || 'is too wordy' },
  };
  const body = object({
    isbn: { ...string, format: 'isbn' },
    to: { format: 'email' },
    title: { ...string, maxWords: 2 },
  });

  test('an app adds its own, for itself alone', async () => {
    const { post } = appWith({ body }, undefined, { vocabulary });
    const good = { isbn: '9780141439587', to: 'a.example', title: 'Emma' };
    for (const sent of [good, good]) expect(await post(JSON.stringify(sent))).toEqual(good);
    expect(await post('{"title":5}')).toBe(400);
    expect(compileSchema(body, { vocabulary })({ isbn: '1', title: 'a b c' }).fields).toMatchObject([
      { field: 'isbn', keyword: 'format', message: 'must be a valid isbn' },
      { field: 'title', keyword: 'maxWords', message: 'is too wordy' },
    ]);
    expect(() => appWith({ body })).toThrow('unknown format "isbn"');
  });

  test('`c.req.validate` knows them', async () => {
    const { post } = appWith({}, async (c) => (await c.req.validate(body)).errors, { vocabulary });
    expect(await post('{"isbn":"1","title":"Emma"}')).toEqual({ isbn: 'must be a valid isbn' });
  });

  test('a mistake in them is reported', () => {
    expect(() => appWith({}, undefined, { vocabulary: { format: {} } })).toThrow('vocabulary');
    expect(() => compileSchema(string, { vocabulary: { keywords: { type: () => true } } })).toThrow(
      'redefines',
    );
    expect(() => outcome({ a: 1 }, 0, { vocabulary: { keywords: { a: async () => false } } })).toThrow(
      'synchronous',
    );
  });

  test('a list of fields in place of a schema is a warning', () => {
    for (const body of [{ title: 'string' }, { description: string }, { title: String }])
      expect(appWith({ body }).warnings).toEqual([expect.stringContaining('fields go in `properties`')]);
    for (const body of [{}, { title: 'Anything' }, { title: 'string', ...string }])
      expect(appWith({ body }).warnings).toEqual([]);
  });
});

describe('cost', () => {
  /** Items that count how many of them were looked at. */
  function watched(count, value) {
    const read = new Set();
    return {
      read,
      items: Array.from({ length: count }, (_, index) => ({
        get a() {
          return (read.add(index), value);
        },
      })),
    };
  }

  test.each([
    ['zod', z.array(z.object({ a: z.string().min(2) }))],
    ['valibot', v.array(v.object({ a: v.pipe(v.string(), v.minLength(2)) }))],
    [
      'valibot, described',
      toStandardJsonSchema(v.array(v.object({ a: v.pipe(v.string(), v.minLength(2)) }))),
    ],
    ['ArkType', type({ a: 'string >= 2' }).array()],
    ['Effect', S.toStandardSchemaV1(S.Array(S.Struct({ a: S.String.check(S.isMinLength(2)) })))],
  ])('%s stops early in a long list of bad items, and takes a good one whole', async (_, body) => {
    const { read, items } = watched(5000, '');
    expect(await appWith({ response: body }, () => items).post()).toBe(500);
    expect(read.size).toBeLessThan(1000);
    const good = Array.from({ length: 5000 }, () => ({ a: 'ab' }));
    expect(outcome(body, good)).toEqual(good);
    expect(compileSchema(body)([...good, { a: '' }]).fields).toMatchObject([{ field: '5000.a' }]);
  });

  test("ArkType's morphs stop early too", () => {
    let calls = 0;
    const trim = (text) => (calls++, text.trim());
    const check = compileSchema(type('string').pipe(trim).to('string > 0').array());
    expect(check(Array(5000).fill(' ')).fields[99]).toMatchObject({ field: '99' });
    expect(calls).toBeLessThan(1000);
    expect(check(Array(5000).fill(' a')).value).toEqual(Array(5000).fill('a'));
  });

  test('a list that fails in one branch, or is caught, is still whole in the end', () => {
    const numbers = Array.from({ length: 3000 }, (_, index) => index);
    expect(outcome(z.array(z.string()).or(z.array(z.number())), numbers)).toEqual(numbers);
    expect(outcome(v.union([v.array(v.string()), v.array(v.number())]), numbers)).toEqual(numbers);
    expect(outcome(z.array(z.string().catch('')), numbers)).toEqual(numbers.map(() => ''));
    expect(outcome(v.array(v.fallback(v.string(), '')), numbers)).toEqual(numbers.map(() => ''));
  });

  const both = (make) => ['a', 'b'].map(make);
  const branches = both((name) =>
    object(
      { children: { items: { $ref: '#' } }, [name]: string },
      { dependentRequired: { children: [name] } },
    ),
  );
  const zodTree = z.lazy(() =>
    z.union(both((name) => z.object({ children: z.array(zodTree), [name]: z.string() }))),
  );
  const valibotTree = v.lazy(() =>
    v.union(both((name) => v.object({ children: v.array(valibotTree), [name]: v.string() }))),
  );
  const effectTree = S.Union(
    both((name) => S.Struct({ children: S.Array(S.suspend(() => effectTree)), [name]: S.String })),
  );
  const arkTree = scope({
    node: [{ children: 'node[]', a: 'string' }, '|', { children: 'node[]', b: 'string' }],
  }).export().node;
  // At twice the work for each level, these would never end.
  const tree = (leaf) => `${'{"children":['.repeat(50)}{"children":[],"b":${leaf}}${'],"b":""}'.repeat(50)}`;

  test.each([
    ['oneOf', { oneOf: branches }],
    ['anyOf', { anyOf: branches }],
    ['zod', zodTree],
    ['valibot', valibotTree],
    ['ArkType', arkTree],
    ['Effect', S.toStandardSchemaV1(effectTree)],
  ])('a recursive union of 50 levels is answered: %s', async (_, schema) => {
    const { post } = appWith({ body: schema, response: schema });
    expect(await post(tree('""'))).toEqual(JSON.parse(tree('""')));
    expect(await post(tree('1'))).toBe(400);
  });
});

test('a vocabulary that would check nothing is refused', () => {
  const formats = { even: (text) => Number(text) % 2 === 0 };
  expect(() => compileSchema({ type: 'integer', format: 'even' }, { vocabulary: { formats } })).toThrow(
    'tests only strings',
  );
  for (const vocabulary of [{ format: formats }, { formats: { even: '^[02468]$' } }]) {
    expect(() => compileSchema({ format: 'even' }, { vocabulary })).toThrow(
      '`vocabulary` of `compileSchema`',
    );
  }
});
