import type { FieldError } from '../response/http-error.js';
import { coerce } from './coerce.js';
import { normalize } from './normalize.js';
import { MAX_FIELD_ERRORS, type Compiled, type Source, type Validation } from './schema.js';
import { Shape } from './shape.js';

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
  /** Not in the standard: zod names the rule in `code`, and valibot in `type`. */
  readonly code?: unknown;
  readonly type?: unknown;
}

interface Result {
  readonly value?: unknown;
  readonly issues?: readonly Issue[] | undefined;
}

/** What we use of https://standardschema.dev. */
export interface Standard {
  readonly validate: (value: unknown) => Result | Promise<Result>;
  readonly jsonSchema?: { readonly input: (options: object) => object };
}

export class StandardSchema implements Compiled {
  /** `null` once it is known that the library cannot describe the schema. */
  #shape: Shape | null | undefined;

  constructor(readonly standard: Standard) {}

  input(input: unknown, source: Source): Validation | Promise<Validation> {
    const shape = source.coerce ? this.#describe() : null;
    return this.#run(shape === null ? input : coerce(input, shape), source.in);
  }

  output(result: unknown): Validation | Promise<Validation> {
    return this.#run(result, 'body');
  }

  #run(input: unknown, place: FieldError['in']): Validation | Promise<Validation> {
    const conclude = ({ value, issues }: Result): Validation =>
      issues === undefined
        ? { ok: true, value }
        : {
            ok: false,
            fields: issues.slice(0, MAX_FIELD_ERRORS).map((one) => toFieldError(one, input, place)),
          };
    const result = this.standard.validate(input);
    return 'then' in result ? Promise.resolve(result).then(conclude) : conclude(result);
  }

  /** A library that can give its schema as JSON Schema (zod can) gets its text coerced as any other. */
  #describe(): Shape | null {
    if (this.#shape !== undefined) return this.#shape;
    try {
      const options = { target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } };
      const described = this.standard.jsonSchema?.input(options);
      const schema =
        described && normalize({ ...described }, { hasKeyword: () => true, hasFormat: () => true });
      // Coercion looks at every branch, so it never asks which one fits.
      return (this.#shape = schema ? Shape.of({ schema, fits: () => true }) : null);
    } catch {
      // The standard has a library throw for what JSON Schema cannot say. The text then goes in as it is.
      return (this.#shape = null);
    }
  }
}

function toFieldError(
  { message, path = [], code, type }: Issue,
  input: unknown,
  place: FieldError['in'],
): FieldError {
  const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step));
  const found = keys.reduce<unknown>(
    (value, key) => (value as Record<PropertyKey, unknown> | null)?.[key],
    input,
  );
  const keyword = code ?? type;
  return {
    in: place,
    field: keys.map(String).join('.'),
    reason: found === undefined ? 'missing' : 'invalid',
    message,
    ...(typeof keyword === 'string' && { keyword }),
  };
}
