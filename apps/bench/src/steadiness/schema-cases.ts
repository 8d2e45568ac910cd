import { controller, type AnyController } from '@chainring/core';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import { Schema as S } from 'effect';
import Type from 'typebox';
import * as v from 'valibot';
import { z } from 'zod';

const MIB = 1024 * 1024;

/** A schema, and a JSON body of any size that is dear to check against it. */
export interface SchemaCase {
  readonly title: string;
  readonly schema: object;
  /** Whether the body is checked as a result. Default: as input. */
  readonly isResponse?: boolean;
  readonly status: number;
  /** The largest size, in the unit of the title. */
  readonly size: number;
  readonly make: (size: number) => string;
}

const list =
  (item: (index: number) => string, open = '[', close = ']') =>
  (bytes: number) =>
    open +
    Array.from({ length: Math.floor((bytes - 2) / (item(0).length + 1)) }, (_, index) => item(index)).join() +
    close;
const key = (index: number): string => index.toString(36).padStart(4, '0');
const emptyObjects = list(() => '{}');
const emptyStrings = list(() => '""');

/** Each level fits only the last branch, which is known only after its children. */
const tree = (leaf: string) => (levels: number) =>
  `${'{"children":['.repeat(levels)}{"children":[],"b":${leaf}}${'],"b":""}'.repeat(levels)}`;

const each = <Value>(value: Value): Record<'a' | 'b' | 'c' | 'd', Value> => ({
  a: value,
  b: value,
  c: value,
  d: value,
});
const text = { type: 'string' };
const item = { type: 'object', required: ['a', 'b', 'c', 'd'], properties: each(text) };

const lists = {
  'JSON Schema': { type: 'array', items: item },
  'JSON Schema with `contains`': { type: 'array', contains: item },
  TypeBox: Type.Array(Type.Object(each(Type.String()))),
  zod: z.array(z.object(each(z.string()))),
  'zod, in a union': z.array(z.object(each(z.string()))).or(z.array(z.string())),
  valibot: v.array(v.object(each(v.string()))),
  'valibot, described': toStandardJsonSchema(v.array(v.object(each(v.string())))),
  ArkType: type(each('string' as const)).array(),
  Effect: S.toStandardSchemaV1(S.Array(S.Struct(each(S.String)))),
};

const branches = (more: object = {}): object[] =>
  ['a', 'b'].map((name) => ({
    type: 'object',
    properties: { children: { type: 'array', items: { $ref: '#' } }, [name]: { ...text }, ...more },
    // Unlike `required`, this is checked after the children.
    dependentSchemas: { children: { required: [name] } },
  }));
const zodTree: z.ZodType = z.lazy(() =>
  z.union(['a', 'b'].map((name) => z.object({ children: z.array(zodTree), [name]: z.string() }))),
);
const valibotTree: v.GenericSchema = v.lazy(() =>
  v.union(['a', 'b'].map((name) => v.object({ children: v.array(valibotTree), [name]: v.string() }))),
);
const effectChildren = S.Array(S.suspend((): S.Codec<unknown> => effectTree));
const effectTree: S.Codec<unknown> = S.Union([
  S.Struct({ children: effectChildren, a: S.String }),
  S.Struct({ children: effectChildren, b: S.String }),
]);

const trees = {
  '`oneOf`': { oneOf: branches() },
  '`anyOf`': { anyOf: branches() },
  '`anyOf` with defaults': { anyOf: branches({ n: { default: 1 } }) },
  zod: zodTree,
  valibot: valibotTree,
  ArkType: scope({
    node: [{ children: 'node[]', a: 'string' }, '|', { children: 'node[]', b: 'string' }],
  }).export().node,
  Effect: S.toStandardSchemaV1(effectTree),
};

const bad = { status: 400, size: MIB };
/** Each level is an object and a list, so this is near `bodyDepth`. */
const deep = { size: 60, status: 200, make: tree('""') };

/** Bodies whose cost under a validator, left to itself, is far out of proportion. */
export const schemaCases: readonly SchemaCase[] = [
  ...Object.entries(lists).map(([name, schema]) => ({
    title: `Bad items, bytes: ${name}`,
    schema,
    ...bad,
    make: emptyObjects,
  })),
  { title: 'Short strings, bytes: zod', schema: z.array(z.email().min(3)), ...bad, make: emptyStrings },
  {
    title: 'Bad morphs, bytes: ArkType',
    schema: type('string.trim').to('string > 0').array(),
    ...bad,
    make: emptyStrings,
  },
  {
    title: 'Bad fields, bytes: zod',
    schema: z.record(z.string(), z.object(each(z.string()))),
    ...bad,
    make: list((index) => `"${key(index)}":{}`, '{', '}'),
  },
  {
    title: '`uniqueItems`, bytes',
    schema: { type: 'array', uniqueItems: true },
    status: 200,
    size: MIB,
    make: list((index) => `{"id":"${key(index)}"}`),
  },
  ...Object.entries(trees).flatMap(([name, schema]) => [
    { title: `Recursive union, levels: ${name}`, schema, ...deep },
    {
      title: `Recursive union with a bad leaf, levels: ${name}`,
      schema,
      ...deep,
      status: 400,
      make: tree('1'),
    },
    { title: `Recursive union as \`response\`, levels: ${name}`, schema, ...deep, isResponse: true },
  ]),
];

/** An endpoint for each case, at `/schemas/<index>`. */
export function schemaEndpoints(): AnyController {
  const schemas = controller('Schemas');
  const root = schemas.link('schemas');
  for (const [index, { schema, isResponse }] of schemaCases.entries()) {
    if (isResponse) root.post(String(index), { response: schema }, (c) => c.req.data() as never);
    else root.post(String(index), { body: schema }, () => 'valid');
  }
  return schemas;
}
