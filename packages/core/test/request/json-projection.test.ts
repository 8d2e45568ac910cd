import { compileSchema, controller, createApp } from '@chainring/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const item = {
  type: 'object',
  properties: { a: {}, b: { default: 1 }, c: { properties: { a: {} } } },
} as const;
const SCHEMAS = [
  { properties: { a: item, b: { type: 'array', items: item }, c: { type: 'object' } } },
  { properties: { c: {}, a: { anyOf: [{ properties: { a: {} }, required: ['a'] }, item] } } },
  { properties: { b: { properties: { c: {} } } }, additionalProperties: item },
  { properties: { a: { prefixItems: [item], items: { properties: { c: {} } } }, b: {} } },
] as const;

const post = (app, body) =>
  app.fetch(
    new Request('http://localhost/echo', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    }),
  );

test.each(SCHEMAS)('a JSON body has the fields that a copy would, in the same order: %#', async (schema) => {
  const root = controller('Root');
  root.post('echo', { body: schema }, (c) => ({ body: c.body }));
  const app = createApp({ controllers: [root], logger: false });
  const validate = compileSchema(schema);
  const { object } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, fc.nat(3), tie('object'), fc.array(tie('object'), { maxLength: 2 })),
    object: fc.dictionary(fc.constantFrom('a', 'b', 'c', 'stray'), tie('value'), { maxKeys: 3 }),
  }));
  await fc.assert(
    fc.asyncProperty(object, async (data) => {
      const copied = await validate(data);
      const response = await post(app, JSON.stringify(data));
      if (copied.ok) expect(await response.text()).toBe(JSON.stringify({ body: copied.value }));
      else expect(response.status).toBe(400);
    }),
    { seed: 8, numRuns: 300 },
  );
});

test("what an app's own JSON parser gives is copied", async () => {
  const shared = { a: 1 };
  const root = controller('Root');
  root.post('echo', { body: { type: 'object', properties: { a: {} } } }, (c) => [c.body, c.body === shared]);
  const app = createApp({
    controllers: [root],
    logger: false,
    parsers: { 'application/json': () => shared },
  });
  expect(await (await post(app, '{}')).json()).toEqual([{ a: 1 }, false]);
});
