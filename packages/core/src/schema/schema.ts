import type { FieldError } from '../http/http-error.js';

export type { Infer, Returned, Sent } from './infer.js';

/** A JSON Schema, or a Standard Schema such as zod's and valibot's. */
export type Schema = object;

/** What a schema made of some input: the value that it passes, or every bad field. */
export type Validation<Value = unknown> =
  | { readonly ok: true; readonly value: Value; readonly fields?: undefined }
  | { readonly ok: false; readonly value?: undefined; readonly fields: readonly FieldError[] };

/** Where input came from, and whether it is text (a query or a form) to be read as the schema's types. */
export interface Source {
  readonly in: FieldError['in'];
  readonly coerce: boolean;
  /** What bracket names are held to. */
  readonly limits?: { readonly formFields: number; readonly bodyDepth: number };
  /** Whether it is straight from `JSON.parse`: plain, with no value in two places, and held by nobody else. */
  readonly isParsedJson?: boolean;
}

/** A schema of either kind, ready to run. */
export interface Compiled {
  /** The rules in it that are not run, each with its place. */
  readonly unchecked: readonly string[];
  /** Whether `output` can tell which fields are declared. */
  readonly knowsFields: boolean;
  /** It may change `input`, which must be the caller's own copy. */
  input(input: unknown, source: Source): Validation | Promise<Validation>;
  /** A copy of a result with only the declared fields that are not write-only. It leaves the result alone. */
  output(result: unknown): Validation | Promise<Validation>;
}

/** A fault in a result as a whole. */
export function failure(message: string): Validation {
  return { ok: false, fields: [{ in: 'body', field: '', reason: 'invalid', message }] };
}

/** How many bad fields one validation reports. */
export const MAX_FIELD_ERRORS = 100;
