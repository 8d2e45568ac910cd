import { controller, type Infer, type Upload } from '@chainring/core';
import { Type } from '@sinclair/typebox';
import * as v from 'valibot';
import { z } from 'zod';

type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
declare function infers<Expected>(): <const Of>(
  schema: Of,
  ...check: Same<Infer<Of>, Expected> extends true ? [] : [never]
) => void;

infers<string | null>()({ type: ['string', 'null'] });
infers<number | null>()({ type: 'integer', nullable: true });
infers<'a' | 'b'>()({ type: 'string', enum: ['a', 'b'] });
infers<boolean[]>()({ type: 'array', items: { type: 'boolean' } });
infers<[number, string]>()({ type: 'array', prefixItems: [{ type: 'number' }, { type: 'string' }] });
infers<Upload>()({ type: 'string', format: 'binary' });
infers<Record<string, number>>()({ type: 'object', additionalProperties: { type: 'number' } });
infers<number | 'all'>()({ anyOf: [{ type: 'integer' }, { const: 'all' }] });
infers<{ a: string; b: number; c?: boolean }>()({
  type: 'object',
  required: ['a'],
  properties: { a: { type: 'string' }, b: { type: 'number', default: 1 }, c: { type: 'boolean' } },
});
infers<{ a?: string } & { b?: number }>()({
  type: 'object',
  allOf: [{ properties: { a: { type: 'string' } } }, { properties: { b: { type: 'number' } } }],
});
infers<{ a?: number }>()({ properties: { a: { $ref: '#/$defs/n' } }, $defs: { n: { type: 'number' } } });
infers<{ a: string }>()(Type.Object({ a: Type.String() }));
infers<{ a: number }>()(z.object({ a: z.string().transform(Number) }));
infers<{ a: string }>()(v.object({ a: v.string() }));
// @ts-expect-error The check above can fail.
infers<string>()({ type: 'number' });

const root = controller('Root');
const tree = {
  type: 'object',
  required: ['name', 'kids'],
  properties: { name: { type: 'string' }, kids: { type: 'array', items: { $ref: '#' } } },
} as const;

root.post('tree', { body: tree }, (c) => {
  c.body.kids[0]?.kids[0]?.name satisfies string | undefined;
  // @ts-expect-error It is not declared.
  return c.body.admin;
});

root.post('form', async (c) => {
  const form = await c.req.validate({
    type: 'object',
    required: ['n'],
    properties: { n: { type: 'integer' } },
  });
  // @ts-expect-error There is no value until `ok` is checked.
  void form.value.n;
  return form.ok ? (form.value.n satisfies number) : (form.errors['n'] satisfies string | undefined);
});

const stamped = { type: 'object', required: ['at'], properties: { at: { type: 'string' } } } as const;
root.get('date', { response: stamped }, () => ({ at: new Date() }));
// @ts-expect-error A number is no string.
root.get('number', { response: stamped }, () => ({ at: 1 }));
