import { controller, createApp, Int, oneOf } from '@chainring/core';
import { createClient } from '@chainring/test-client';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const root = controller('Root');
const user = root.link('user', { captureArgs: { id: Int } });
const result = z.object({ at: z.date(), tags: z.array(z.date()), note: z.string().optional() });
const view = user.get('view', { response: result }, () => ({ at: new Date(), tags: [] }));
const page = user.get('page', { args: [Int, oneOf('new', 'old')] }, () => 'page');
const save = root.post('save', { body: z.object({ name: z.string(), at: z.coerce.date() }) }, () => {});
const find = root.get('find', { query: z.object({ page: z.coerce.number() }) }, () => {});
const files = root.get('files', { args: 'any' }, () => {});
const unnamed = root.link('pair', { captureArgs: 2 }).get('index', () => {});
const client = createClient(createApp({ controllers: [root] }));
const captures = { id: 1 };

type Carried = { at: string; tags: string[]; note?: string | undefined };
expectTypeOf((await client.get(view, { captures })).body).toEqualTypeOf<Carried>();
expectTypeOf((await client.call(view, { captures, status: [200, 203] })).body).toEqualTypeOf<Carried>();
expectTypeOf((await client.get(view, { captures, status: 404 })).body).toBeUnknown();
expectTypeOf((await client.get(view, { captures, status: [200, 404] })).body).toBeUnknown();
expectTypeOf((await client.request('GET', view, { captures })).body).toBeUnknown();
expectTypeOf((await client.get(page, { captures, args: [1, 'new'] })).body).toBeUnknown();
expectTypeOf((await client.get('/x')).body).toBeUnknown();
expectTypeOf((await client.get<{ id: number }>('/x')).body).toEqualTypeOf<{ id: number }>();

await client.post(save, { json: { name: 'Ann', at: new Date() } });
await client.post(save, { json: { name: 'Ann', at: '2026-01-01' } });
await client.post(save, { json: { name: 7 }, status: 400 });
await client.post(save, { form: { name: 'Ann' } });
await client.get(find);
await client.get(find, { query: { page: 2 } });
await client.get(files);
await client.get(files, { args: ['a', 'b'] });
await client.get(unnamed, { captures: ['a', 'b'] });

const line = {
  type: 'object',
  required: ['sku'],
  properties: { sku: { type: 'string' }, count: { type: 'integer', default: 1 } },
} as const;
const order = root.post(
  'order',
  { body: { type: 'object', required: ['lines'], properties: { lines: { type: 'array', items: line } } } },
  (c) => {
    expectTypeOf(c.body.lines).toEqualTypeOf<{ sku: string; count: number }[]>();
  },
);
await client.post(order, { json: { lines: [{ sku: 'a' }, { sku: 'b', count: 2 }] } });
// @ts-expect-error a field with no default is still required
await client.post(order, { json: { lines: [{ count: 2 }] } });

const tagged = z.object({ tags: z.string().transform((tags) => tags.split(',')), page: z.int().default(1) });
const tag = root.post('tag', { body: tagged }, () => {});
await client.post(tag, { json: { tags: 'a,b' } });
// @ts-expect-error a transform is sent its input
await client.post(tag, { json: { tags: ['a', 'b'] } });

// @ts-expect-error the captures are missing
await client.get(view);
// @ts-expect-error the captures are missing
await client.call(view, {});
// @ts-expect-error a capture has the wrong type
await client.get(view, { captures: { id: '1' } });
// @ts-expect-error there is no such capture
await client.get(view, { captures: { id: 1, other: 2 } });
// @ts-expect-error the endpoint has no captures
await client.get(find, { captures });
// @ts-expect-error the args are missing
await client.get(page, { captures });
// @ts-expect-error an arg is not one of the words
await client.get(page, { captures, args: [1, 'other'] });
// @ts-expect-error the endpoint has no args
await client.get(view, { captures, args: [1] });
// @ts-expect-error the body does not fit the schema
await client.post(save, { json: { name: 7, at: '' } });
// @ts-expect-error the body lacks a field
await client.post(save, { json: { name: 'Ann' }, status: 200 });
// @ts-expect-error the query does not fit the schema
await client.get(find, { query: { page: 'two' } });
// @ts-expect-error a link is not an endpoint
await client.get(user, { captures });
// @ts-expect-error a path has no captures
await client.get('/x', { captures });
