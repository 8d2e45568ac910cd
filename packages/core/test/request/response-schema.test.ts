import { controller, createApp } from '@chainring/core';
import fc from 'fast-check';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';

const object = (properties, more = {}) => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  ...more,
});
const strict = (properties) => object(properties, { additionalProperties: false });
const string = { type: 'string' };
const id = { type: 'integer' };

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
    return answer.ok
      ? answer.json()
      : { status: answer.status, text: await answer.text(), cause: error.cause };
  };
}

function frozen(value) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

class User {
  id = 1;
  hash = 'secret';
  get name() {
    return 'Ann';
  }
}

const user = object({ id, name: string });
const ann = { id: 1, name: 'Ann' };
const row = { ...ann, hash: 'secret' };

test.each([
  ['a list', { type: 'array', items: user }, [row], [ann]],
  ['a tuple', { type: 'array', prefixItems: [object({ id }), user] }, [row, row], [{ id: 1 }, ann]],
  ['a strict object', strict({ id }), row, { id: 1 }],
  ['a class instance', user, new User(), ann],
  ['toJSON', object({ by: user }), { by: { toJSON: () => row } }, { by: ann }],
  [
    'a Date',
    object({ at: { ...string, format: 'date-time' } }),
    { at: new Date(0) },
    { at: '1970-01-01T00:00:00.000Z' },
  ],
  [
    'a Date in a union',
    { anyOf: [{ type: 'null' }, object({ at: string })] },
    { at: new Date(0), row },
    { at: '1970-01-01T00:00:00.000Z' },
  ],
  ['a record', { type: 'object', additionalProperties: user }, { a: row }, { a: ann }],
  [
    'a nullable object',
    object({ a: { ...user, nullable: true }, b: { ...user, nullable: true } }),
    { a: null, b: row },
    { a: null, b: ann },
  ],
  ['$ref', object({ by: { $ref: '#/$defs/user' } }, { $defs: { user } }), { by: row }, { by: ann }],
  ['allOf', { allOf: [object({ id }), object({ name: string })] }, row, ann],
  ['the fullest branch', { anyOf: [strict({ id }), strict({ id, name: string })] }, row, ann],
  [
    'the tagged branch',
    { oneOf: [object({ id: { const: 2 }, hash: string }), object({ id: { const: 1 } })] },
    row,
    { id: 1 },
  ],
  ['a default', object({ n: { default: 3 } }), {}, { n: 3 }],
  [
    'zod',
    z.object({ all: z.array(z.object({ id: z.number(), name: z.string() })) }),
    { all: [row, new User()] },
    { all: [ann, ann] },
  ],
  ['valibot', v.object({ by: v.object({ id: v.number(), name: v.string() }) }), { by: row }, { by: ann }],
])('only declared fields are sent, and the result is left alone: %s', async (_, schema, result, sent) => {
  expect(await sender(schema)(frozen(result))).toEqual(sent);
});

test('a cycle among undeclared fields does no harm', async () => {
  const looped = { ...row };
  looped.self = looped;
  expect(await sender(user)(looped)).toEqual(ann);
});

test.each([
  [user, { id: 'secret', name: 'Ann' }, 'id must be a whole number'],
  [user, { hash: 'secret' }, 'name is required'],
  [user, [row], 'must be an object'],
  [object({ name: string }), { name: row }, 'name must be text'],
  [{ anyOf: [user, { type: 'null' }] }, { ...row, name: 1 }, 'name must be text'],
  [z.object({ id: z.string() }), row, 'id'],
  [z.object({}).refine(async () => true), row, 'asynchronous'],
])('a result that does not fit is a 500 that only the log explains (%#)', async (schema, result, reason) => {
  const { status, text, cause } = await sender(schema)(result);
  expect([status, cause.code]).toEqual([500, 'CHAINRING_BAD_RESULT']);
  expect(cause.message).toContain(reason);
  expect(text + cause.message).not.toContain('secret');
});

test('a recursive union is cut down at every depth', async () => {
  const kids = { type: 'array', items: { $ref: '#' } };
  const send = sender({
    oneOf: [strict({ kind: { const: 'a' }, kids }), object({ kind: { const: 'b' }, kids, id })],
  });
  const { node } = fc.letrec((tie) => ({
    node: fc.record({
      kind: fc.constantFrom('a', 'b'),
      id: fc.nat(),
      hash: fc.string(),
      kids: fc.oneof({ maxDepth: 4 }, fc.constant([]), fc.array(tie('node'), { maxLength: 3 })),
    }),
  }));
  const declared = (one) => ({
    kind: one.kind,
    kids: one.kids.map(declared),
    ...(one.kind === 'b' && { id: one.id }),
  });
  await fc.assert(
    fc.asyncProperty(node, async (tree) => void expect(await send(tree)).toEqual(declared(tree))),
    { seed: 1 },
  );
  const deep = Array.from({ length: 60 }).reduce((kid) => ({ kind: 'b', id: 1, hash: '', kids: [kid] }), {
    kind: 'a',
    kids: [],
  });
  expect(await send(deep)).toEqual(declared(deep));
});
