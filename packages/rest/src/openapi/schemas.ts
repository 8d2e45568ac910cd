import type { Schema } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';

type Side = 'input' | 'output';

interface Standard {
  readonly '~standard': { readonly jsonSchema?: Record<Side, (options: object) => JsonSchema> };
  /** Where zod and valibot keep an object's fields. */
  readonly shape?: object;
  readonly entries?: object;
}

export function isStandard(schema: Schema): schema is Standard {
  return '~standard' in schema;
}

export function objectSchema(properties: Readonly<Record<string, unknown>>): JsonSchema {
  return { type: 'object', required: Object.keys(properties), properties };
}

/** Any schema as JSON Schema. Of a Standard Schema that cannot convert itself, only the names of its fields are known. */
export function toJsonSchema(schema: Schema, side: Side): JsonSchema {
  if (!isStandard(schema)) return schema as JsonSchema;
  try {
    const options = { target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } };
    const converted = schema['~standard'].jsonSchema?.[side](options);
    if (converted !== undefined) return converted;
  } catch {
    // The interface says to throw for what JSON Schema cannot express.
  }
  const fields = schema.shape ?? schema.entries;
  if (!fields) return {};
  return {
    type: 'object',
    properties: mapValues(fields, (field) => (isWriteOnly(field as Valibot) ? { writeOnly: true } : {})),
  };
}

/** What we use of a valibot schema, or of an action in its pipe. */
interface Valibot {
  readonly metadata?: { readonly writeOnly?: unknown };
  readonly pipe?: readonly Valibot[];
  readonly wrapped?: Valibot;
}

function isWriteOnly({ metadata, pipe = [], wrapped }: Valibot): boolean {
  return metadata?.writeOnly === true || [...pipe, ...(wrapped ? [wrapped] : [])].some(isWriteOnly);
}

/** Keywords whose values are data, and those whose keys are names. Neither holds keywords. */
const DATA = new Set(['const', 'enum', 'default', 'examples', 'example']);
const BY_NAME = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs', 'definitions']);

/** A copy of a schema, with `change` applied to each schema that is directly in it. */
export function mapSchemas(
  node: JsonSchema,
  change: (inner: JsonSchema, keyword: string) => unknown,
): Record<string, unknown> {
  const visit = (value: unknown, keyword: string): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    return Array.isArray(value)
      ? value.map((one) => visit(one, keyword))
      : change(value as JsonSchema, keyword);
  };
  return mapValues(node, (value, keyword) => {
    if (BY_NAME.has(keyword) && value) return mapValues(value, (inner) => visit(inner, keyword));
    return DATA.has(keyword) ? value : visit(value, keyword);
  });
}

function mapValues(
  object: object,
  change: (value: unknown, key: string) => unknown,
): Record<string, unknown> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

/** The schema that a JSON pointer in a `$ref` leads to. */
export function resolve(root: JsonSchema, ref: unknown): JsonSchema | undefined {
  if (typeof ref !== 'string' || !ref.startsWith('#/')) return undefined;
  const steps = ref
    .split('/')
    .slice(1)
    .map((step) => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~'));
  return steps.reduce<JsonSchema | undefined>((node, step) => node?.[step] as JsonSchema | undefined, root);
}

/** The fields of an object's schema, through references and combinations, and whether each must be there. */
export function propertiesOf(
  root: JsonSchema,
): Map<string, { schema: unknown; required: boolean }> | undefined {
  const properties = new Map<string, unknown>();
  const required = new Set<unknown>();
  const seen = new Set<JsonSchema>();
  const visit = (node: JsonSchema | undefined, always: boolean): void => {
    if (typeof node !== 'object' || seen.has(node)) return;
    seen.add(node);
    for (const [name, schema] of Object.entries(node['properties'] ?? {})) properties.set(name, schema);
    if (always) for (const name of (node['required'] ?? []) as unknown[]) required.add(name);
    visit(resolve(root, node['$ref']), always);
    for (const keyword of ['allOf', 'anyOf', 'oneOf']) {
      for (const part of (node[keyword] ?? []) as JsonSchema[]) visit(part, always && keyword === 'allOf');
    }
  };
  visit(root, true);
  if (![...seen].some((node) => 'properties' in node)) return undefined;
  return new Map([...properties].map(([name, schema]) => [name, { schema, required: required.has(name) }]));
}

export function fieldsOf(schema: Schema): string[] | undefined {
  const properties = propertiesOf(toJsonSchema(schema, 'input'));
  return properties && [...properties.keys()];
}
