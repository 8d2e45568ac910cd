import { toFile, type Upload } from '../http/upload.js';
import { Unreadable, type Limits } from './brackets.js';
import { FormReader } from './form-reader.js';
import { copyData } from './plain-data.js';
import type { Source, Validation } from './schema.js';
import type { Shape } from './shape.js';
import { wantedBy } from './wanted.js';

/** For `compileSchema`, which belongs to no app. They are an app's defaults. */
const DEFAULT_LIMITS: Limits = { formFields: 1000, bodyDepth: 128, bodySize: 1024 * 1024 };

/** A source that is a request's form or query. */
export interface FormSource extends Source {
  readonly limits?: Limits;
  /** The fields that a multipart form labelled as JSON. */
  readonly jsonFields?: ReadonlySet<string> | undefined;
  /** For each name, the positions among its parts of the file inputs that were left empty. */
  readonly emptyFiles?: ReadonlyMap<string, readonly number[]> | undefined;
}

type Outcome = Validation | Promise<Validation>;

/**
 * Reads input as its schema describes it, and hands the value to `check`. It gives a promise only if `check`
 * does, or for a schema that wants a web `File`, which a JSON Schema never does.
 */
export function readInput<Result extends Outcome>(
  input: unknown,
  shape: Shape | null,
  source: Source,
  check: (value: unknown) => Result,
): Result | Validation {
  if (shape === null) return check(input);
  if (input === undefined) return check(copyData(shape.withDefault?.default));
  if (!source.coerce) return check(input);
  const { limits = DEFAULT_LIMITS, jsonFields, emptyFiles } = source as FormSource;
  const sent = emptyFiles?.size ? withEmptyFiles(input as object, emptyFiles) : input;

  const attempt = (files?: ReadonlyMap<Upload, File>, refused?: ReadonlySet<string>): Outcome => {
    const reader = new FormReader(limits, jsonFields, files, refused);
    let value: unknown;
    try {
      value = reader.read(sent, wantedBy(shape), '');
    } catch (thrown) {
      if (!(thrown instanceof Unreadable)) throw thrown;
      const { field, message } = thrown;
      return { ok: false, fields: [{ in: source.in, field, reason: 'invalid', message }] };
    }
    if (reader.wantedAsFiles.length > 0) {
      const pairs = reader.wantedAsFiles.map(async (upload) => [upload, await toFile(upload)] as const);
      return Promise.all(pairs).then((made) => attempt(new Map(made)));
    }
    const conclude = (validation: Validation): Outcome => {
      if (validation.ok) return validation;
      // A rule that is a function shows only by running whether it takes empty text.
      const blanks = validation.fields.map(({ field }) => field).filter((one) => reader.doubtful.has(one));
      return blanks.length > 0 && refused === undefined ? attempt(files, new Set(blanks)) : validation;
    };
    const outcome: Outcome = check(value);
    return outcome instanceof Promise ? outcome.then(conclude) : conclude(outcome);
  };
  return attempt() as Result;
}

/** A form's fields, with `undefined` in the place of each file input that was left empty. */
function withEmptyFiles(input: object, emptyFiles: ReadonlyMap<string, readonly number[]>): unknown {
  const fields = new Map<string, unknown>(Object.entries(input));
  for (const [name, positions] of emptyFiles) {
    const values: unknown[] = [fields.get(name) ?? []].flat();
    for (const position of positions) values.splice(position, 0, undefined);
    fields.set(name, values.length > 1 ? values : undefined);
  }
  return Object.fromEntries(fields);
}
