import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { FieldError } from '../http/http-error.js';
import { compilesOnDemand } from '../runtime/unsupported.js';
import { boundedValidate } from './bounds/bounded.js';
import { inputShapeOf } from './input-shape.js';
import { normalize, type Normalized } from './normalize.js';
import { UNSAFE_INTEGER } from './numbers.js';
import { arkOutline } from './outline/arktype.js';
import { keepDeclared, NO_BRANCH } from './outline/declared.js';
import { findUnsafeInteger, hasUnsafeNumber } from './outline/integers.js';
import type { Outline } from './outline/outline.js';
import { valibotOutline, type ValibotSchema } from './outline/valibot.js';
import { dropWriteOnly, restoreWriteOnly } from './outline/write-only.js';
import { projectInput } from './project-input.js';
import { readInput } from './read-input.js';
import { isArkType, resultFilter, STRIPPING_VENDORS, type ResultFilter } from './result-filter.js';
import { failure, MAX_FIELD_ERRORS, type Compiled, type Source, type Validation } from './schema.js';
import { Shape } from './shape.js';

interface Issue extends StandardSchemaV1.Issue {
  /** Not in the standard: zod names the rule in `code`, and valibot in `type`. */
  readonly code?: unknown;
  readonly type?: unknown;
}

/** A schema's `~standard`. Only some libraries can describe a schema as JSON Schema. */
export type StandardProps = StandardSchemaV1.Props & Partial<Pick<StandardJSONSchemaV1.Props, 'jsonSchema'>>;

export class StandardSchema implements Compiled {
  readonly unchecked = [];
  readonly knowsFields: boolean;
  readonly #schema: object;
  readonly #validate: StandardProps['validate'];
  /** `null` where the library cannot describe the schema. */
  #inputShape: Shape | null | undefined;
  readonly #outputShape: Shape | null;
  /** For a library whose integers may be beyond 2⁵³. Those of zod and Effect may not. */
  readonly #integers: Outline | undefined;
  /** Made for the first result, when every lazy part of the schema is defined. */
  #filter: ResultFilter | undefined;

  constructor(
    schema: object,
    readonly standard: StandardProps,
  ) {
    if (typeof standard.validate !== 'function') throw new Error('its `~standard` has no `validate`');
    const strips = STRIPPING_VENDORS.has(standard.vendor);
    this.#schema = schema;
    this.#validate = boundedValidate(schema, standard);
    if (isArkType(schema, standard.vendor)) this.#integers = arkOutline(schema.internal, 'in');
    if (standard.vendor === 'valibot' && 'kind' in schema)
      this.#integers = valibotOutline(schema as ValibotSchema);
    const outputShape = strips ? null : shapeOf(describe(standard, 'output'));
    // Effect drops undeclared input by its own rules, and describes its classes and maps as the JSON that they become.
    this.#outputShape = standard.vendor === 'effect' ? null : outputShape;
    this.knowsFields = strips || outputShape !== null || isArkType(schema, standard.vendor);
    // The filter for any other library's results has validators of ours.
    if (!compilesOnDemand && !strips && !isArkType(schema, standard.vendor)) this.#resultFilter();
  }

  #resultFilter(): ResultFilter {
    const { standard } = this;
    return (this.#filter ??= resultFilter(this.#schema, standard.vendor, () => describe(standard, 'output')));
  }

  input(input: unknown, source: Source): Validation | Promise<Validation> {
    const path = this.#integers && hasUnsafeNumber(input) && findUnsafeInteger(input, this.#integers);
    if (!path) return this.#checkInput(input, source);
    const rounded = toFieldError({ message: UNSAFE_INTEGER, path }, input, source.in);
    const refuse = ({ fields = [] }: Validation): Validation => ({
      ok: false,
      fields: [rounded, ...fields].slice(0, MAX_FIELD_ERRORS),
    });
    const checked = this.#checkInput(input, source);
    return checked instanceof Promise ? checked.then(refuse) : refuse(checked);
  }

  #checkInput(input: unknown, source: Source): Validation | Promise<Validation> {
    if (!source.coerce) return this.#run(input, source.in, this.#outputShape);
    if (this.#inputShape === undefined) this.#inputShape = inputShapeOf(this.#schema, this.standard);
    return readInput(input, this.#inputShape, source, (value) =>
      this.#run(value, source.in, this.#outputShape),
    );
  }

  output(result: unknown): Validation | Promise<Validation> {
    const filter = this.#resultFilter();
    const filtered = this.#filterResult(result, filter);
    if (filtered instanceof Promise || filtered.ok || filter.writeOnly === undefined) return filtered;
    const restored = restoreWriteOnly(result);
    return Object.is(restored, result) ? filtered : this.#filterResult(restored, filter);
  }

  #filterResult(
    result: unknown,
    { before, after, writeOnly }: ResultFilter,
  ): Validation | Promise<Validation> {
    const given = before === undefined ? result : keepDeclared(result, before);
    const checked = this.#run(given === NO_BRANCH ? result : given, 'body', null);
    if (checked instanceof Promise || !checked.ok) return checked;
    const value = after === undefined ? checked.value : keepDeclared(checked.value, after);
    if (given === NO_BRANCH || value === NO_BRANCH)
      return failure('has a value that fits no branch of its union');
    return writeOnly === undefined ? { ok: true, value } : dropWriteOnly(value, result, writeOnly);
  }

  #run(input: unknown, location: FieldError['in'], shape: Shape | null): Validation | Promise<Validation> {
    const conclude = (result: StandardSchemaV1.Result<unknown>): Validation =>
      result.issues === undefined
        ? { ok: true, value: shape === null ? result.value : projectInput(result.value, shape, true).value }
        : {
            ok: false,
            fields: Array.from(result.issues.slice(0, MAX_FIELD_ERRORS), (one) =>
              toFieldError(one, input, location),
            ),
          };
    const result = this.#validate(input);
    return 'then' in result ? Promise.resolve(result).then(conclude) : conclude(result);
  }
}

/** The shape for input, in which every branch of a union counts as fitting. */
function shapeOf(schema: Normalized | undefined): Shape | null {
  return schema === undefined ? null : Shape.of({ schema, fits: () => true });
}

/** A schema as JSON Schema, if its library can give that. */
function describe(standard: StandardProps, side: 'input' | 'output'): Normalized | undefined {
  const libraryOptions =
    standard.vendor === 'zod' ? { unrepresentable: 'any', override: hidePreprocessed } : {};
  try {
    const described = standard.jsonSchema?.[side]({ target: 'draft-2020-12', libraryOptions });
    return described && normalize({ ...described }, { hasKeyword: () => true, hasFormat: () => true });
  } catch {
    // Gives no description: the standard has a library throw for what JSON Schema cannot say.
    return undefined;
  }
}

interface ZodType {
  readonly _zod: { readonly def: { readonly type: string; readonly in?: ZodType } };
}

/** Empties the description of a `z.preprocess`. zod describes its output, but its function expects the text as sent. */
function hidePreprocessed(node: { zodSchema: ZodType; jsonSchema: Record<string, unknown> }): void {
  if (node.zodSchema._zod.def.in?._zod.def.type !== 'transform') return;
  for (const key of Object.keys(node.jsonSchema)) delete node.jsonSchema[key];
}

function toFieldError(
  { message, path = [], code, type }: Issue,
  input: unknown,
  location: FieldError['in'],
): FieldError {
  const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step));
  const found = keys.reduce<unknown>(
    (value, key) => (value as Record<PropertyKey, unknown> | null)?.[key],
    input,
  );
  const keyword = code ?? type;
  return {
    in: location,
    field: keys.map(String).join('.'),
    reason: found === undefined ? 'missing' : 'invalid',
    message,
    ...(typeof keyword === 'string' && { keyword }),
  };
}
