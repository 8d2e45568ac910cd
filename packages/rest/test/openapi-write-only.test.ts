import { type } from 'arktype';
import { Type } from 'typebox';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { compileSchema, controller, createApp } from '@chainring/core';
import { openApi } from '@chainring/rest';
import { createClient } from '@chainring/test-client';

const writeOnly = { writeOnly: true };
const text = { type: 'string' };
const secret = { ...text, ...writeOnly };
const object = (properties) => ({ type: 'object', required: Object.keys(properties), properties });
const ann = { name: 'Ann', password: 'x' };
const zodUser = (password) => z.object({ name: z.string(), password });
const zodSecret = z.string().meta(writeOnly);

/** What an endpoint sends and what the document says of it, once the one has been found to fit the other. */
async function described(schema, result) {
  const root = controller('Root');
  root.post('user', { body: schema, response: schema }, () => result);
  const app = createApp({ controllers: [root], logger: false });
  const { paths, components } = openApi(app, { title: 'Test', version: '1' });
  const { responses, requestBody } = paths['/user'].post;
  const response = responses[200].content['application/json'].schema;
  const { body } = await createClient(app).post('/user', { json: result, status: 200 });
  const whole = JSON.stringify({ ...response, $defs: components.schemas });
  const validate = compileSchema(JSON.parse(whole.replaceAll('#/components/schemas/', '#/$defs/')));
  expect(await validate(body)).toMatchObject({ ok: true });
  return { body, response, request: JSON.stringify([requestBody, components]) };
}

test.each([
  ['JSON Schema', object({ name: text, password: secret })],
  ['a reference', { ...object({ name: text, password: { $ref: '#/$defs/secret' } }), $defs: { secret } }],
  ['one part of `allOf`', { allOf: [object({ name: text, password: text }), object({ password: secret })] }],
  [
    'a part beside a shared one',
    {
      allOf: [{ $ref: '#/$defs/user' }, object({ password: secret })],
      $defs: { user: object({ name: text, password: text }) },
    },
  ],
  ['TypeBox', Type.Object({ name: Type.String(), password: Type.String(writeOnly) })],
  ['zod', zodUser(zodSecret)],
  ['zod, nullable', zodUser(zodSecret.nullable())],
  ['zod, transformed', zodUser(zodSecret.transform((given) => given))],
  ['valibot', v.object({ name: v.string(), password: v.pipe(v.string(), v.metadata(writeOnly)) })],
  ['ArkType', type({ name: 'string', password: type('string').configure(writeOnly) })],
])('a write-only field is in the request and not in the response: %s', async (_name, schema) => {
  const { body, response, request } = await described(schema, ann);
  expect(body).toEqual({ name: 'Ann' });
  expect(JSON.stringify(response)).toContain('"name"');
  expect(JSON.stringify(response)).not.toContain('password');
  expect(request).toContain('password');
});

test('it is left out at any depth of a recursive schema', async () => {
  const user = object({ name: text, password: secret, friends: { type: 'array', items: { $ref: '#' } } });
  const { body } = await described(user, { ...ann, friends: [{ ...ann, friends: [] }] });
  expect(body).toEqual({ name: 'Ann', friends: [{ name: 'Ann', friends: [] }] });
});

test('a field that is write-only for some values is described, and not required', async () => {
  const { response } = await described(zodUser(z.union([zodSecret, z.number()])), ann);
  expect([Object.keys(response.properties), response.required]).toEqual([['name', 'password'], ['name']]);
});
