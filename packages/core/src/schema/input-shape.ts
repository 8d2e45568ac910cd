import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { describeEffect, describeValibot, typeOfClass } from './input-trees.js';
import { normalize } from './normalize.js';
import { Shape } from './shape.js';

type Props = StandardSchemaV1.Props & Partial<Pick<StandardJSONSchemaV1.Props, 'jsonSchema'>>;

/** What makes each library describe the rest of a schema when JSON Schema cannot express one part. */
const LIBRARY_OPTIONS: Readonly<Record<string, Record<string, unknown> | undefined>> = {
  zod: { unrepresentable: 'any', override: describeZodInput },
  valibot: { errorMode: 'ignore' },
  arktype: {
    fallback: {
      proto: ({ proto }: { proto: unknown }) => typeOfClass(proto),
      default: ({ base }: { base: unknown }) => base,
    },
  },
};

/** What a Standard Schema takes as input, or `null` if that cannot be told. It serves to read forms, not to check them. */
export function inputShapeOf(schema: object, standard: Props): Shape | null {
  try {
    const described = describe(schema, standard);
    if (described === undefined) return null;
    const normalized = normalize({ ...described }, { hasKeyword: () => true, hasFormat: () => true });
    return Shape.of({ schema: normalized, fits: () => true });
  } catch {
    // The standard has a library throw for what JSON Schema cannot say.
    return null;
  }
}

function describe(schema: object, { vendor, jsonSchema }: Props): object | undefined {
  if (vendor === 'valibot' && 'kind' in schema) return describeValibot(schema);
  if (vendor === 'effect' && 'ast' in schema) return describeEffect(schema.ast as object);
  return jsonSchema?.input({ target: 'draft-2020-12', libraryOptions: LIBRARY_OPTIONS[vendor] ?? {} });
}

interface ZodType {
  readonly _zod: {
    readonly def: { readonly type: string; readonly in?: ZodType };
    readonly bag?: { readonly Class?: unknown };
  };
}

/** zod describes the output of a `z.preprocess`, whose function expects the text as sent, and a file as text. */
function describeZodInput(node: { zodSchema: ZodType; jsonSchema: Record<string, unknown> }): void {
  const { def, bag } = node.zodSchema._zod;
  // `BigInt('')` is 0, so a blank must not reach it.
  if (def.type === 'bigint') Object.assign(node.jsonSchema, { type: 'string', format: 'bigint' });
  const instanceOf = def.type === 'file' ? File : bag?.Class;
  if (def.in?._zod.def.type !== 'transform' && instanceOf === undefined) return;
  for (const key of Object.keys(node.jsonSchema)) delete node.jsonSchema[key];
  Object.assign(node.jsonSchema, typeOfClass(instanceOf));
}
