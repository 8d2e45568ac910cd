import { compileSchema } from '@chainring/core';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';

const list = (length, item) => Array.from({ length }, (_, index) => item(index));
const fields = (prefix, value) => Object.fromEntries(list(600, (index) => [prefix + index, value]));
const record = (pattern) => z.record(z.string().regex(pattern), z.number());

test("a key that one side of zod's intersection refuses hides no later fault", () => {
  const validate = compileSchema(z.intersection(record(/^a/), record(/^b/)));
  const good = { ...fields('b', 1), ...fields('a', 1) };
  expect(validate(good)).toEqual({ ok: true, value: good });
  expect(validate({ ...good, a599: 'bad' }).fields).toMatchObject([{ field: 'a599' }]);
  expect(validate({ ...good, c: 1 }).fields).toMatchObject([{ field: 'c' }]);
});

test("valibot's `partialCheck` is not given a field that was skipped", () => {
  const checked = v.pipe(
    v.object({ a: v.number(), name: v.string() }),
    v.partialCheck([['name']], ({ name }) => name.length > 0),
  );
  const items = list(1500, () => ({ a: 'x', name: null }));
  const either = v.array(v.union([checked, v.object({ a: v.string() })]));
  expect(compileSchema(either)(items).ok).toBe(true);
  const after = compileSchema(v.tuple([either, checked]))([items, items[0]]);
  expect(after.fields.map(({ field }) => field)).toEqual(['1.a']);
});

test("valibot's `lazy` is asked for each value that it can see", () => {
  const pick = (value) => (typeof value === 'number' ? v.number() : v.string());
  const items = list(600, (index) => (index % 2 ? 1 : 'x'));
  for (const getter of [pick, (...given) => pick(...given), (value = 0) => pick(value)])
    expect(compileSchema(v.array(v.lazy(getter)))(items).ok).toBe(true);
});

test('a schema that has been stopped early still gives its user every issue', () => {
  const items = list(600, () => ({}));
  for (const schema of [z.array(z.object({ a: z.number() })), v.array(v.object({ a: v.number() }))]) {
    expect(compileSchema(schema)(items).fields).toHaveLength(100);
    expect(schema['~standard'].validate(items).issues).toHaveLength(600);
  }
});

test('a zod schema with frozen insides is run as it is', () => {
  const schema = z.array(z.number());
  schema.parse([]);
  Object.freeze(schema._zod);
  expect(compileSchema(schema)(list(600, Number)).ok).toBe(true);
});

test.each(['zod', 'valibot', 'effect', 'arktype'])(
  'a version of %s with other insides is run as it is',
  (vendor) => {
    const standard = { version: 1, vendor, validate: (value) => ({ value: value.length }) };
    const schema = { _zod: {}, ast: null, $: {}, '~standard': standard };
    expect(compileSchema(schema)(list(600, Number))).toEqual({ ok: true, value: 600 });
  },
);

test('what a failed branch changes in place does not reach the next', () => {
  const items = list(600, (a) => ({ a }));
  const ofZod = z.array(z.object({ a: z.number() }).or(z.null())).or(z.null());
  const ofValibot = v.union([v.array(v.union([v.object({ a: v.number() }), v.null()])), v.null()]);
  const reverse = (given) => given.reverse();
  for (const schema of [
    z.tuple([ofZod.transform(reverse), z.null()]).or(z.tuple([ofZod, z.number()])),
    v.union([v.tuple([v.pipe(ofValibot, v.transform(reverse)), v.null()]), v.tuple([ofValibot, v.number()])]),
  ])
    expect(compileSchema(schema)([items, 1]).value).toEqual([items, 1]);
});
