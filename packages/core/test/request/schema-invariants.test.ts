import { compileSchema } from '@chainring/core';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const name = fc.constantFrom('a', 'b', 'c');
const names = fc.uniqueArray(name, { minLength: 1, maxLength: 2 });
const scalar = fc.constantFrom(0, 1, 1.5, '', 'x', true, null);
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 3 },
    scalar,
    {
      weight: 4,
      arbitrary: fc.dictionary(fc.constantFrom('a', 'b', 'c', 'z'), tie('data'), {
        maxKeys: 4,
        noNullPrototype: true,
      }),
    },
    fc.array(tie('data'), { maxLength: 3 }),
  ),
}));

/** Random schemas. `more` holds the keywords to use besides those that only declare fields and combine schemas. */
function schemas(more) {
  const { node } = fc.letrec((tie) => {
    const inner = tie('node');
    const child = fc.oneof({ weight: 6, arbitrary: inner }, fc.constant({ $ref: '#' }));
    const list = fc.array(inner, { minLength: 1, maxLength: 3 });
    const properties = fc.record({
      properties: fc.dictionary(name, child, { maxKeys: 3, noNullPrototype: true }),
    });
    const rule = fc.oneof(
      { weight: 5, arbitrary: properties },
      ...[
        { required: names },
        { type: fc.constantFrom('object', 'array', ['object', 'null']) },
        { additionalProperties: fc.oneof(fc.boolean(), child) },
        { patternProperties: fc.record({ '^[cz]': child }) },
        { items: child },
        { anyOf: list },
        { allOf: list },
        { dependentRequired: fc.dictionary(name, names, { maxKeys: 1 }) },
        { dependentSchemas: fc.dictionary(name, inner, { maxKeys: 1 }) },
        { dependencies: fc.dictionary(name, fc.oneof(names, inner), { maxKeys: 1 }) },
        { contains: child },
        { maxProperties: fc.nat(3) },
        ...more(inner, list),
      ].map((keywords) => fc.record(keywords)),
    );
    const leaf = fc.constantFrom(
      {},
      { type: 'string' },
      { type: 'integer' },
      { type: 'object' },
      { enum: [0, 'x'] },
    );
    const rules = fc.array(rule, { minLength: 1, maxLength: 3 }).map((parts) => Object.assign({}, ...parts));
    return { node: fc.oneof({ maxDepth: 3 }, leaf, { weight: 4, arbitrary: rules }) };
  });
  return node.map((schema) => JSON.parse(JSON.stringify(schema)));
}

/** The rules that can hold for what was sent and fail for what is left, which the manual names. */
const aboutTheWhole = (inner, list) => [
  { oneOf: list },
  { not: inner },
  { if: inner, then: inner, else: inner },
  { minProperties: fc.nat(3) },
  { uniqueItems: fc.constant(true) },
];
const defaults = () => [
  {
    properties: fc.dictionary(
      name,
      fc.record({ default: scalar, type: fc.constantFrom('string', 'number') }),
      { maxKeys: 2 },
    ),
  },
  { default: fc.oneof(scalar, fc.constant({})) },
];

const ajv = new Ajv2020({ strict: false, validateSchema: false });
// No schema here needs it, and with it ajv throws on some valid data.
ajv.opts.unevaluated = false;

/** Calls `judge` with plain ajv's validator, some data, and our verdict on it. Returns how often we accepted. */
function compare(arbitrary, judge) {
  let accepted = 0;
  const samples = fc.sample(data, { seed: 13, numRuns: 60 });
  fc.assert(
    fc.property(arbitrary, (schema) => {
      const plain = ajv.compile(schema);
      const check = compileSchema(schema);
      for (const sent of samples) {
        const verdict = check(sent);
        if (verdict.ok) accepted++;
        judge(plain, sent, verdict);
      }
    }),
    { seed: 13, numRuns: 60 },
  );
  return accepted;
}

test('what a handler gets passes its own schema', () => {
  const emit = process.emitWarning;
  // Many of these defaults are bad on purpose.
  process.emitWarning = () => {};
  try {
    const all = schemas((...parts) => [...aboutTheWhole(...parts), ...defaults()]);
    const accepted = compare(all, (plain, sent, { ok, value }) => {
      if (ok && !plain(value)) throw new Error(`${JSON.stringify(sent)} became ${JSON.stringify(value)}`);
    });
    expect(accepted).toBeGreaterThan(500);
  } finally {
    process.emitWarning = emit;
  }
});

test('we accept exactly what plain ajv accepts', () => {
  const accepted = compare(
    schemas(() => []),
    (plain, sent, { ok }) => {
      if (ok !== plain(sent)) throw new Error(`${JSON.stringify(sent)} was ${ok ? 'accepted' : 'refused'}`);
    },
  );
  expect(accepted).toBeGreaterThan(500);
});

test('under a rule about the whole, only the loss of an undeclared field refuses what plain ajv accepts', () => {
  const hasField = (value) =>
    typeof value === 'object' &&
    value !== null &&
    (Array.isArray(value) ? value.some(hasField) : Object.keys(value).length > 0);
  const accepted = compare(schemas(aboutTheWhole), (plain, sent, { ok }) => {
    const declares = JSON.stringify(plain.schema).match(/roperties"/);
    if (ok ? !plain(sent) : plain(sent) && !(declares && hasField(sent)))
      throw new Error(`${JSON.stringify(sent)} was ${ok ? 'accepted' : 'refused'}`);
  });
  expect(accepted).toBeGreaterThan(500);
});
