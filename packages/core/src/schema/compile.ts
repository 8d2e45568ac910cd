import { ChainringError } from '@chainring/dispatcher';
import type { LRUCache } from 'lru-cache';
import type { FieldError } from '../http/http-error.js';
import { lruCache } from '../runtime/lru.js';
import { JsonSchema } from './json-schema.js';
import { copyData } from './plain-data.js';
import type { Compiled, Infer, Schema, Validation } from './schema.js';
import { StandardSchema, type StandardProps } from './standard-schema.js';
import { hasHiddenRules } from './typebox.js';
import { warnOnce, uncheckedRules } from './unchecked.js';

const MAX_TEXTS = 500;

// Two caches of compiled schemas. Both hold only what follows from a schema alone, so apps share nothing through them.
const byObject = new WeakMap<Schema, Compiled>();
/** Finds a schema by its JSON, since one that is written inside a handler is a new object in each request. */
let byText: LRUCache<string, Compiled> | undefined;

/**
 * Compiles a schema, once. `owner` says whose schema it is, should it be bad. With no owner, rules that are not run
 * are a process warning.
 */
export function compiled(
  schema: Schema,
  owner?: { readonly name: string; readonly source: string },
): Compiled {
  let found = byObject.get(schema);
  try {
    if (found === undefined) byObject.set(schema, (found = compileAnew(schema)));
  } catch (cause) {
    if (cause instanceof ChainringError && cause.code === 'CHAINRING_UNSUPPORTED_RUNTIME') throw cause;
    const problem = (cause as Error).message.split('\n')[0]!;
    throw new ChainringError(
      'CHAINRING_BAD_SCHEMA',
      `${owner?.name ?? 'The schema'} is not valid: ${problem}.`,
      {
        source: owner?.source,
        remedy: 'Pass a JSON Schema (2020-12 or draft 7) or a Standard Schema.',
        cause,
      },
    );
  }
  if (owner === undefined && found.unchecked.length > 0) warnOnce(uncheckedRules('A schema', found));
  return found;
}

function compileAnew(schema: Schema): Compiled {
  if (Object(schema) !== schema) throw new Error(`it is ${JSON.stringify(schema)}`);
  if ('~standard' in schema) return new StandardSchema(schema, schema['~standard'] as StandardProps);
  let isAllJson = true;
  const text =
    JSON.stringify(schema, (_key, value: unknown) => {
      isAllJson &&= !hasHiddenRules(value);
      return value;
    }) ?? '';
  if (!isAllJson) return JsonSchema.of(schema);
  byText ??= lruCache(MAX_TEXTS);
  let found = byText.get(text);
  if (found === undefined) byText.set(text, (found = JsonSchema.of(schema)));
  return found;
}

/**
 * The validator behind the `body` and `query` attributes, for any data. It leaves its input alone, and gives a
 * promise only for a Standard Schema that is asynchronous. A bad schema throws here.
 */
export function compileSchema<const Of extends Schema>(
  schema: Of,
  options: {
    /** Reads text as the schema's types, as for a query or a form. */
    readonly coerce?: boolean;
    /** The `in` of its field errors. Default: `body`. */
    readonly in?: FieldError['in'];
  } = {},
): (input: unknown) => Validation<Infer<Of>> | Promise<Validation<Infer<Of>>> {
  const validator = compiled(schema);
  const source = { in: options.in ?? 'body', coerce: options.coerce ?? false };
  return (input) => validator.input(copyData(input), source) as never;
}
