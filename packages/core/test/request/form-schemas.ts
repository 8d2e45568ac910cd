// One order form, declared in every schema library.
import { Type as Box } from '@sinclair/typebox';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { Schema as S } from 'effect';
import Type from 'typebox';
import * as v from 'valibot';
import { z } from 'zod';

const TIME = /^\d\d:\d\d$/;

const boxed = (T) =>
  T.Partial(
    T.Object({
      ids: T.Array(T.Integer()),
      user: T.Object({ name: T.String(), admin: T.Optional(T.Boolean()) }),
      rows: T.Array(T.Object({ qty: T.Number(), tags: T.Optional(T.Array(T.String())) })),
      year: T.Union([T.Integer(), T.Null()]),
      qty: T.Array(T.Union([T.Integer(), T.Null()])),
      at: T.String({ pattern: TIME.source }),
      note: T.String({ maxLength: 3 }),
      title: T.String({ minLength: 1 }),
    }),
  );

const valibot = v.partial(
  v.object({
    ids: v.array(v.pipe(v.number(), v.integer())),
    user: v.object({ name: v.string(), admin: v.optional(v.boolean()) }),
    rows: v.array(v.object({ qty: v.number(), tags: v.optional(v.array(v.string())) })),
    year: v.nullable(v.number()),
    qty: v.array(v.nullable(v.number())),
    at: v.pipe(v.string(), v.isoTime()),
    note: v.pipe(v.string(), v.maxLength(3)),
    title: v.pipe(v.string(), v.trim(), v.nonEmpty()),
    since: v.date(),
  }),
);

const effect = () =>
  S.toStandardSchemaV1(
    S.Struct({
      ids: S.optional(S.Array(S.Int)),
      user: S.optional(S.Struct({ name: S.String, admin: S.optional(S.Boolean) })),
      rows: S.optional(S.Array(S.Struct({ qty: S.Number, tags: S.optionalKey(S.Array(S.String)) }))),
      year: S.optional(S.NullOr(S.Int)),
      qty: S.optional(S.Array(S.NullOr(S.Int))),
      at: S.optional(S.String.check(S.isPattern(TIME))),
      note: S.optional(S.String.check(S.isMaxLength(3))),
      title: S.optional(S.NonEmptyString),
    }),
  );

export const ORDERS = {
  'JSON Schema': {
    type: 'object',
    properties: {
      ids: { type: 'array', items: { type: 'integer' } },
      user: {
        type: 'object',
        required: ['name'],
        properties: { name: { type: 'string' }, admin: { type: 'boolean' } },
      },
      rows: { type: 'array', items: { $ref: '#/$defs/row' } },
      year: { type: 'integer', nullable: true },
      qty: { type: 'array', items: { type: ['integer', 'null'] } },
      at: { type: 'string', pattern: TIME.source },
      note: { type: 'string', maxLength: 3 },
      title: { type: 'string', minLength: 1 },
    },
    $defs: {
      row: {
        type: 'object',
        required: ['qty'],
        properties: { qty: { type: 'number' }, tags: { type: 'array', items: { type: 'string' } } },
      },
    },
  },
  'TypeBox 1': boxed(Type),
  'TypeBox 0.34': boxed(Box),
  zod: z
    .object({
      ids: z.array(z.int()),
      user: z.object({ name: z.string(), admin: z.boolean().optional() }),
      rows: z.array(z.object({ qty: z.number(), tags: z.array(z.string()).optional() })),
      year: z.int().nullable(),
      qty: z.array(z.int().nullable()),
      at: z.iso.time(),
      note: z.string().max(3),
      title: z.string().trim().min(1),
      since: z.date(),
    })
    .partial(),
  valibot,
  'valibot with JSON Schema': toStandardJsonSchema(valibot),
  ArkType: type({
    'ids?': 'number.integer[]',
    'user?': { name: 'string', 'admin?': 'boolean' },
    'rows?': type({ qty: 'number', 'tags?': 'string[]' }).array(),
    'year?': 'number.integer | null',
    'qty?': '(number.integer | null)[]',
    'at?': type('string').narrow((text) => TIME.test(text)),
    'note?': 'string <= 3',
    'title?': 'string >= 1',
    'since?': 'Date',
  }),
  Effect: effect(),
  'Effect with JSON Schema': S.toStandardJSONSchemaV1(effect()),
};
