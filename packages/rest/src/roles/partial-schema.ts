import type { Schema } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';
import { isStandard } from '../openapi/schemas.js';

interface Outcome {
  readonly value?: unknown;
  readonly issues?: readonly { readonly message: string; readonly path?: readonly unknown[] }[];
}

/** What we use of a valibot schema. */
interface Valibot {
  readonly type?: string;
  readonly pipe?: unknown;
  readonly entries?: Readonly<Record<string, Valibot>>;
  readonly '~standard': { readonly vendor: string; validate(value: unknown): Outcome | Promise<Outcome> };
}

/** A copy by descriptors, since TypeBox keeps a refinement under a key that a spread leaves out. */
function withoutDefault(field: JsonSchema): JsonSchema {
  const { default: _default, ...kept } = Object.getOwnPropertyDescriptors(field);
  return Object.defineProperties({}, kept);
}

function withoutRequired(schema: JsonSchema): JsonSchema {
  const { required, $id, allOf, properties, '~refine': _aboutTheWhole, ...rest } = schema;
  const optional = Object.entries((properties ?? {}) as Record<string, JsonSchema | boolean>).map(
    ([name, field]) => [name, typeof field === 'boolean' ? field : withoutDefault(field)],
  );
  return {
    ...rest,
    properties: Object.fromEntries(optional),
    ...(Array.isArray(allOf) && { allOf: allOf.map(withoutRequired) }),
  };
}

/** Whether `partialSchema` leaves out a rule about the whole object: TypeBox's `Refine`, or ArkType's `narrow`. */
export function losesRule(schema: Schema): boolean {
  if (isStandard(schema)) return (schema as { json?: { predicate?: unknown } }).json?.predicate !== undefined;
  const { allOf } = schema as JsonSchema;
  return Object.hasOwn(schema, '~refine') || (Array.isArray(allOf) && allOf.some(losesRule));
}

/** Valibot's `partial` is a function of a library that we do not import, so each field is checked by itself. */
function fieldByField({ type, entries = {} }: Valibot): Schema {
  const check = (name: string, value: unknown): Outcome | Promise<Outcome> => {
    if (Object.hasOwn(entries, name)) return entries[name]!['~standard'].validate(value);
    return type === 'strict_object' ? { issues: [{ message: 'Unknown field' }] } : {};
  };
  const validate = async (input: unknown): Promise<Outcome> => {
    if (typeof input !== 'object' || input === null || Array.isArray(input))
      return { issues: [{ message: 'Expected an object' }] };
    const checked = await Promise.all(
      Object.entries(input).map(async ([name, value]) => ({ name, outcome: await check(name, value) })),
    );
    const issues = checked.flatMap(({ name, outcome }) =>
      (outcome.issues ?? []).map((issue) => ({ ...issue, path: [name, ...(issue.path ?? [])] })),
    );
    if (issues.length > 0) return { issues };
    const known = checked.filter(({ name }) => Object.hasOwn(entries, name));
    return { value: Object.fromEntries(known.map(({ name, outcome }) => [name, outcome.value])) };
  };
  return { entries, '~standard': { version: 1, vendor: 'valibot', validate } } as Schema;
}

/** A schema with every field optional. There is none if its library cannot make one; see also `losesRule`. */
export function partialSchema(schema: Schema): Schema | undefined {
  if (!isStandard(schema)) return withoutRequired(schema as JsonSchema);
  const valibot = schema as Valibot;
  if (valibot['~standard'].vendor === 'valibot')
    return valibot.entries && valibot.pipe === undefined ? fieldByField(valibot) : undefined;
  try {
    return (schema as unknown as { partial(): Schema }).partial();
  } catch {
    return undefined;
  }
}
