// Core drops write-only fields from a result, so the document leaves them out of a `response`.
import type { Schema } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';
import { mapSchemas, resolve, toJsonSchema } from './schemas.js';

const listed = (node: JsonSchema, keyword: string): JsonSchema[] => (node[keyword] ?? []) as JsonSchema[];
const fieldsIn = (node: JsonSchema): [string, JsonSchema][] => Object.entries(node['properties'] ?? {});

/** A schema and those that apply to the same value: through `$ref`, and through these keywords. */
function applying(root: JsonSchema, start: JsonSchema, keywords: readonly string[]): JsonSchema[] {
  const found = new Set([start]);
  for (const node of found) {
    const parts = [resolve(root, node['$ref']), ...keywords.flatMap((keyword) => listed(node, keyword))];
    for (const part of parts) if (typeof part === 'object') found.add(part);
  }
  return [...found];
}

const ALWAYS = ['allOf'];
const SOMETIMES = ['allOf', 'anyOf', 'oneOf'];

/** Whether no value of this schema is sent. A null in place of a write-only value is dropped too. */
function isNeverSent(root: JsonSchema, schema: JsonSchema, above: readonly JsonSchema[] = []): boolean {
  if (above.includes(schema)) return false;
  return applying(root, schema, ALWAYS).some((node) => {
    const branches = [...listed(node, 'anyOf'), ...listed(node, 'oneOf')].filter(
      ({ type }) => type !== 'null',
    );
    const isAll = branches.length > 0 && branches.every((one) => isNeverSent(root, one, [...above, schema]));
    return isAll || node['writeOnly'] === true;
  });
}

function neverSent(root: JsonSchema, node: JsonSchema): string[] {
  const fields = applying(root, node, ALWAYS).flatMap(fieldsIn);
  return fields.filter(([, field]) => isNeverSent(root, field)).map(([name]) => name);
}

function notAlwaysSent(root: JsonSchema, node: JsonSchema): string[] {
  const isMarked = (field: JsonSchema): boolean =>
    applying(root, field, SOMETIMES).some(({ writeOnly }) => writeOnly === true);
  const fields = applying(root, node, SOMETIMES).flatMap(fieldsIn);
  return fields.filter(([, field]) => isMarked(field)).map(([name]) => name);
}

/** The fields of an object's schema that are write-only in any of its branches. */
export function writeOnlyFields(schema: Schema): string[] {
  const root = toJsonSchema(schema, 'input');
  return notAlwaysSent(root, root);
}

/** `dropped` and `optional` are the fields of which an outer schema of the same value has said so. */
function prune(root: JsonSchema, node: JsonSchema, dropped: string[], optional: string[]): JsonSchema {
  const gone = [...dropped, ...neverSent(root, node)];
  const unsure = [...optional, ...gone, ...notAlwaysSent(root, node)];
  const copy: Record<string, unknown> = mapSchemas(node, (inner, keyword) =>
    SOMETIMES.includes(keyword) ? prune(root, inner, gone, unsure) : prune(root, inner, [], []),
  );
  const target = resolve(root, node['$ref']);
  // Other places share the target, so it is copied here if it promises a field that only this place drops.
  if (target !== undefined && target !== root) {
    const own = notAlwaysSent(root, target);
    const names = applying(root, target, SOMETIMES).flatMap((part) => fieldsIn(part).map(([name]) => name));
    if (names.some((name) => unsure.includes(name) && !own.includes(name))) {
      delete copy['$ref'];
      copy['allOf'] = [prune(root, target, gone, unsure), ...listed(copy, 'allOf')];
    }
  }
  if (copy['properties'])
    copy['properties'] = Object.fromEntries(fieldsIn(copy).filter(([name]) => !gone.includes(name)));
  if (Array.isArray(copy['required']))
    copy['required'] = (copy['required'] as string[]).filter((name) => !unsure.includes(name));
  return copy;
}

const sent = new WeakMap<Schema, JsonSchema>();

/** A `response` schema without the fields that are never sent. One that is sent only at times is not required. */
export function withoutWriteOnly(schema: Schema): JsonSchema {
  if (!sent.has(schema)) {
    const [input, output] = [toJsonSchema(schema, 'input'), toJsonSchema(schema, 'output')];
    // A transform keeps its field's mark only on the input side.
    sent.set(schema, prune(output, output, neverSent(input, input), []));
  }
  return sent.get(schema)!;
}
