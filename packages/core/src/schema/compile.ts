import { ChainringError } from '@chainring/dispatcher';
import { checkOptions } from '@chainring/internal';
import type { LRUCache } from 'lru-cache';
import type { FieldError } from '../http/http-error.js';
import { lruCache } from '../runtime/lru.js';
import { JsonSchema } from './json-schema.js';
import { copyData } from './plain-data.js';
import type { Compiled, Infer, Schema, Validation } from './schema.js';
import { StandardSchema, type StandardProps } from './standard-schema.js';
import { hasHiddenRules } from './typebox.js';
import { warnOnce, uncheckedRules } from './unchecked.js';
import { VOCABULARY, type Vocabulary } from './vocabulary.js';

const MAX_TEXTS = 500;

/** Compiled schemas. They follow from a schema and a vocabulary alone, so apps share nothing through them. */
interface Cache {
  readonly byObject: WeakMap<Schema, Compiled>;
  /** Finds a schema by its JSON, since one that is written inside a handler is a new object in each request. */
  byText?: LRUCache<string, Compiled>;
}

const STANDARD: Vocabulary = {};
const caches = new WeakMap<Vocabulary, Cache>();

/**
 * Compiles a schema, once. `owner` says whose schema it is, should it be bad. With no owner, rules that are not run
 * are a process warning.
 */
export function compiled(
  schema: Schema,
  owner?: { readonly name: string; readonly source: string },
  vocabulary = STANDARD,
): Compiled {
  if (!caches.has(vocabulary)) caches.set(vocabulary, { byObject: new WeakMap() });
  const cache = caches.get(vocabulary)!;
  let found = cache.byObject.get(schema);
  try {
    if (found === undefined) cache.byObject.set(schema, (found = compileAnew(schema, vocabulary, cache)));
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

function compileAnew(schema: Schema, vocabulary: Vocabulary, cache: Cache): Compiled {
  if (Object(schema) !== schema) throw new Error(`it is ${JSON.stringify(schema)}`);
  if ('~standard' in schema) return new StandardSchema(schema, schema['~standard'] as StandardProps);
  let isAllJson = true;
  const text =
    JSON.stringify(schema, (_key, value: unknown) => {
      isAllJson &&= !hasHiddenRules(value) && typeof value !== 'function' && !(value instanceof RegExp);
      return value;
    }) ?? '';
  if (!isAllJson) return JsonSchema.of(schema, vocabulary);
  const byText = (cache.byText ??= lruCache(MAX_TEXTS));
  let found = byText.get(text);
  if (found === undefined) byText.set(text, (found = JsonSchema.of(schema, vocabulary)));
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
    /** Formats and keywords of your own, as for `createApp`. */
    readonly vocabulary?: Vocabulary | undefined;
  } = {},
): (input: unknown) => Validation<Infer<Of>> | Promise<Validation<Infer<Of>>> {
  const { vocabulary } = options;
  checkOptions('`compileSchema`', { vocabulary }, { vocabulary: VOCABULARY });
  const validator = compiled(schema, undefined, vocabulary);
  const source = { in: options.in ?? 'body', coerce: options.coerce ?? false };
  return (input) => validator.input(copyData(input), source) as never;
}
