import type { ValidateFunction } from 'ajv';
import type { FieldError } from '../http/http-error.js';
import { compilesOnDemand } from '../runtime/unsupported.js';
import { toFieldErrors } from './ajv-errors.js';
import { dropBadDefaults } from './bad-defaults.js';
import { withDefaults } from './defaults.js';
import { compileNode, dialect, testerOf } from './engine.js';
import { unsafeIntegers } from './keywords.js';
import { withMemo } from './memo.js';
import { normalize, type Normalized } from './normalize.js';
import { jsonOutline } from './outline/json.js';
import type { Outline } from './outline/outline.js';
import { dropWriteOnly } from './outline/write-only.js';
import { isSmall } from './plain-data.js';
import { isProjected, projectInput, projectSimple } from './project-input.js';
import { projectOutput } from './project.js';
import { readInput } from './read-input.js';
import type { Compiled, Source, Validation } from './schema.js';
import { Shape } from './shape.js';
import type { Vocabulary } from './vocabulary.js';

/**
 * Ajv cannot stop after some number of errors. Half a million bad items would fill the heap with them, and a
 * recursive union multiplies them at each level, so beyond these sizes only the first fault is reported.
 */
const MAX_VALUES_FOR_ALL_ERRORS = 5000;
const MAX_RECURSION_FOR_ALL_ERRORS = 6;

/** For a schema with write-only fields: its twin for results, in which they are not required. */
interface ForResults {
  readonly twin: JsonSchema;
  readonly outline: Outline;
}

export class JsonSchema implements Compiled {
  readonly unchecked: readonly string[];
  readonly knowsFields = true;
  readonly #schema: Normalized;
  readonly #shape: Shape;
  readonly #validate: ValidateFunction;
  /** For input that still has its undeclared fields, which a refinement is not meant to see. */
  readonly #validateUnrefined: ValidateFunction | undefined;
  #validateAll: ValidateFunction | undefined;
  #forResults: ForResults | undefined;

  private constructor(schema: Normalized, excusesWriteOnly: boolean) {
    this.#schema = schema;
    this.unchecked = schema.unchecked;
    this.#validate = compileNode(schema, schema.root, 'first', excusesWriteOnly);
    if (schema.hasRefinements && !excusesWriteOnly)
      this.#validateUnrefined = compileNode(schema, schema.root, 'unrefined');
    this.#shape = Shape.of({ schema, fits: testerOf(schema, excusesWriteOnly), excusesWriteOnly });
    if (compilesOnDemand) return;
    this.#validatorOfAll();
    if (schema.hasWriteOnly && !excusesWriteOnly) this.#twinForResults();
  }

  static of(source: object, vocabulary?: Vocabulary): JsonSchema {
    return new JsonSchema(dropBadDefaults(normalize(source, dialect, vocabulary)), false);
  }

  input(input: unknown, source: Source): Validation {
    if (!source.coerce && input !== undefined) return this.#checkInput(input, source);
    return readInput(input, this.#shape, source, (value) => this.#checkInput(value, source));
  }

  #checkInput(input: unknown, source: Source): Validation {
    unsafeIntegers.wereSeen = false;
    const checked = this.#checkOnce(input, source);
    if (!unsafeIntegers.wereSeen) return checked;
    unsafeIntegers.areRefused = true;
    try {
      const strict = this.#checkOnce(input, source);
      return strict.ok ? checked : strict;
    } finally {
      unsafeIntegers.areRefused = false;
    }
  }

  #checkOnce(input: unknown, source: Source): Validation {
    return this.#schema.isSimple
      ? this.#checkSimple(input, source)
      : withMemo(() => this.#check(input, source));
  }

  /** Ajv fills in the defaults, and what is dropped afterwards cannot change its verdict. */
  #checkSimple(value: unknown, source: Source): Validation {
    if (!this.#validate(value)) return { ok: false, fields: this.#faults(value, source.in) };
    if (source.isParsedJson && isProjected(value, this.#shape)) return { ok: true, value };
    return { ok: true, value: projectSimple(value, this.#shape) };
  }

  /** Fills in the defaults, checks, drops the undeclared fields, and checks what is left. */
  #check(input: unknown, source: Source): Validation {
    const { root, defaults } = this.#schema;
    const { document } = this.#shape;
    const passes = (value: unknown): boolean => this.#validateUnrefined?.(value) || this.#validate(value);
    let filled = defaults.size === 0 ? input : withDefaults(input, root, document);
    if (!passes(filled)) {
      // A branch's defaults can make a value fit a second branch of a `oneOf`, or break a rule beside the union.
      const fewer = filled === input ? input : withMemo(() => withDefaults(input, root, document, false));
      if (filled === input || !passes(fewer)) return this.#verdict(filled, source.in);
      filled = fewer;
    }
    const { value, hasDropped } = this.#declared(filled, source);
    return hasDropped || this.#schema.hasRefinements ? this.#verdict(value, source.in) : { ok: true, value };
  }

  #declared(value: unknown, { isParsedJson }: Source): ReturnType<typeof projectInput> {
    if (isParsedJson && isProjected(value, this.#shape)) return { value, hasDropped: false };
    return projectInput(value, this.#shape);
  }

  #verdict(value: unknown, place: FieldError['in']): Validation {
    return this.#validate(value) ? { ok: true, value } : { ok: false, fields: this.#faults(value, place) };
  }

  output(result: unknown): Validation {
    return this.#schema.isSimple ? this.#output(result) : withMemo(() => this.#output(result));
  }

  #output(result: unknown): Validation {
    if (!this.#schema.hasWriteOnly) return this.#checkResult(result);
    const { twin, outline } = this.#twinForResults();
    const checked = twin.#checkResult(result);
    return checked.ok ? dropWriteOnly(checked.value, checked.value, outline) : checked;
  }

  #twinForResults(): ForResults {
    if (this.#forResults !== undefined) return this.#forResults;
    const twin = new JsonSchema(this.#schema, true);
    return (this.#forResults = { twin, outline: jsonOutline(twin.#shape.document) });
  }

  #validatorOfAll(): ValidateFunction {
    const { schema, excusesWriteOnly } = this.#shape.document;
    return (this.#validateAll ??= compileNode(schema, schema.root, 'all', excusesWriteOnly));
  }

  #checkResult(result: unknown): Validation {
    return this.#verdict(projectOutput(result, this.#shape), 'body');
  }

  #faults(value: unknown, place: FieldError['in']): FieldError[] {
    if (value === undefined) {
      return [{ in: place, field: '', reason: 'missing', message: 'is required', keyword: 'required' }];
    }
    const schema = this.#schema;
    let validate = this.#validate;
    if (
      isSmall(value, MAX_VALUES_FOR_ALL_ERRORS, schema.isRecursive ? MAX_RECURSION_FOR_ALL_ERRORS : Infinity)
    ) {
      validate = this.#validatorOfAll();
      validate(value);
    }
    return toFieldErrors(validate.errors ?? this.#validate.errors!, place);
  }
}
