import type { FieldError } from '../response/http-error.js';
import { coerce } from './coerce.js';
import { normalize } from './normalize.js';
import { projectInput } from './project.js';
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
  readonly vendor: string;
  readonly jsonSchema?: Readonly<Record<'input' | 'output', (options: object) => object>>;
}

/** These drop undeclared fields themselves. Others, such as ArkType, keep them. */
const STRIPPING_VENDORS = new Set(['zod', 'valibot']);

export class StandardSchema implements Compiled {
  /** `null` where the library cannot describe the schema. */
  #inputShape: Shape | null | undefined;
  readonly #outputShape: Shape | null;

  constructor(readonly standard: Standard) {
    if (typeof standard.validate !== 'function') throw new Error('its `~standard` has no `validate`');
    this.#outputShape = STRIPPING_VENDORS.has(standard.vendor) ? null : describe(standard, 'output');
  }

  input(input: unknown, source: Source): Validation | Promise<Validation> {
    if (!source.coerce) return this.#run(input, source.in);
    if (this.#inputShape === undefined) this.#inputShape = describe(this.standard, 'input');
    return this.#run(this.#inputShape === null ? input : coerce(input, this.#inputShape), source.in);
  }

  output(result: unknown): Validation | Promise<Validation> {
    return this.#run(result, 'body');
  }

  #run(input: unknown, place: FieldError['in']): Validation | Promise<Validation> {
    const shape = this.#outputShape;
    const conclude = ({ value, issues }: Result): Validation =>
      issues === undefined
        ? { ok: true, value: shape === null ? value : projectInput(value, shape) }
        : {
            ok: false,
            fields: Array.from(issues.slice(0, MAX_FIELD_ERRORS), (one) => toFieldError(one, input, place)),
          };
    const result = this.standard.validate(input);
    return 'then' in result ? Promise.resolve(result).then(conclude) : conclude(result);
  }
}

/** The shape of a schema whose library can give it as JSON Schema. Every branch of a union counts as fitting. */
function describe(standard: Standard, side: 'input' | 'output'): Shape | null {
  const libraryOptions =
    standard.vendor === 'zod' ? { unrepresentable: 'any', override: hidePreprocessed } : {};
  try {
    const described = standard.jsonSchema?.[side]({ target: 'draft-2020-12', libraryOptions });
    if (described === undefined) return null;
    const schema = normalize({ ...described }, { hasKeyword: () => true, hasFormat: () => true });
    return Shape.of({ schema, fits: () => true });
  } catch {
    // The standard has a library throw for what JSON Schema cannot say.
    return null;
  }
}

interface ZodType {
  readonly _zod: { readonly def: { readonly type: string; readonly in?: ZodType } };
}

/** zod describes `z.preprocess` by what comes out of it, but its function expects the text as it was sent. */
function hidePreprocessed(node: { zodSchema: ZodType; jsonSchema: Record<string, unknown> }): void {
  if (node.zodSchema._zod.def.in?._zod.def.type !== 'transform') return;
  for (const key of Object.keys(node.jsonSchema)) delete node.jsonSchema[key];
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
