// How a field that is more than text is written in a query or a form, so that the server reads it.
import type { JsonSchema } from '../data/column-types.js';
import { resolve } from './schemas.js';

/** A schema, and all that it refers to or combines. */
function partsOf(schema: unknown, root: JsonSchema, found = new Set<JsonSchema>()): JsonSchema[] {
  const node = schema as JsonSchema;
  if (typeof schema === 'object' && schema !== null && !found.has(node)) {
    found.add(node);
    const parts = [resolve(root, node['$ref']), node['allOf'], node['anyOf'], node['oneOf']].flat();
    for (const part of parts) partsOf(part, root, found);
  }
  return [...found];
}

function typesOf(schema: unknown, root: JsonSchema): unknown[] {
  return partsOf(schema, root).flatMap((part) => part['type'] ?? ('properties' in part ? 'object' : []));
}

function isStructure(schema: unknown, root: JsonSchema): boolean {
  return typesOf(schema, root).some((type) => type === 'object' || type === 'array');
}

/** Whether a form can stand for the whole of it. A form is an object. */
export function fitsForm(schema: JsonSchema, root: JsonSchema): boolean {
  const types = typesOf(schema, root);
  return types.length === 0 || types.includes('object');
}

export function hasDefault(schema: JsonSchema, root: JsonSchema): boolean {
  return (schema['default'] ?? resolve(root, schema['$ref'])?.['default']) !== undefined;
}

/**
 * `deepObject` for an object of plain values, and `json` for anything deeper, for which OpenAPI defines no style.
 * OpenAPI's default would send an object's fields without its name.
 */
export function encodingOf(schema: unknown, root: JsonSchema): 'deepObject' | 'json' | undefined {
  const inner = partsOf(schema, root).flatMap((part) =>
    [
      Object.values(part['properties'] ?? {}),
      part['additionalProperties'],
      part['items'],
      part['prefixItems'],
    ].flat(),
  );
  if (inner.some((one) => isStructure(one, root))) return 'json';
  return typesOf(schema, root).includes('object') ? 'deepObject' : undefined;
}
