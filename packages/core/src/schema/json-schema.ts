import type { ValidateFunction } from 'ajv';
import type { FieldError } from '../http/http-error.js';
import { compilesOnDemand } from '../runtime/unsupported.js';
import { toFieldErrors } from './ajv-errors.js';
import { compileNode, testerOf, vocabulary } from './engine.js';
import { normalize, type Normalized } from './normalize.js';
import { jsonOutline } from './outline/json.js';
import type { Outline } from './outline/outline.js';
import { dropWriteOnly } from './outline/write-only.js';
import { isProjected, projectInput, projectOutput } from './project.js';
import { readInput } from './read-input.js';
import type { Compiled, Source, Validation } from './schema.js';
import { Shape } from './shape.js';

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
  #validateAll: ValidateFunction | undefined;
  #forResults: ForResults | undefined;

  private constructor(schema: Normalized, excusesWriteOnly: boolean) {
    this.#schema = schema;
    this.unchecked = schema.unchecked;
    this.#validate = compileNode(schema, schema.root, 'first', excusesWriteOnly);
    this.#shape = Shape.of({ schema, fits: testerOf(schema, excusesWriteOnly), excusesWriteOnly });
    if (compilesOnDemand) return;
    this.#validatorOfAll();
    if (schema.hasWriteOnly && !excusesWriteOnly) this.#twinForResults();
  }

  static of(source: object): JsonSchema {
    return new JsonSchema(normalize(source, vocabulary), false);
  }

  input(input: unknown, source: Source): Validation {
    if (!source.coerce && input !== undefined) return this.#checkInput(input, source);
    return readInput(input, this.#shape, source, (value) => this.#checkInput(value, source));
  }

  #checkInput(value: unknown, source: Source): Validation {
    if (!this.#validate(value)) return { ok: false, fields: this.#faults(value, source.in) };
    if (source.isParsedJson && isProjected(value, this.#shape)) return { ok: true, value };
    return { ok: true, value: projectInput(value, this.#shape) };
  }

  output(result: unknown): Validation {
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
    const value = projectOutput(result, this.#shape);
    return this.#validate(value) ? { ok: true, value } : { ok: false, fields: this.#faults(value, 'body') };
  }

  #faults(value: unknown, place: FieldError['in']): FieldError[] {
    if (value === undefined) {
      return [{ in: place, field: '', reason: 'missing', message: 'is required', keyword: 'required' }];
    }
    const schema = this.#schema;
    let validate = this.#validate;
    if (isSmall(value, schema.isRecursive ? MAX_RECURSION_FOR_ALL_ERRORS : Infinity)) {
      validate = this.#validatorOfAll();
      validate(value);
    }
    return toFieldErrors(validate.errors ?? this.#validate.errors!, place);
  }
}

function isSmall(root: unknown, maxDepth: number): boolean {
  let budget = MAX_VALUES_FOR_ALL_ERRORS;
  const visit = (value: unknown, depth: number): boolean => {
    if (--budget < 0) return false;
    if (typeof value !== 'object' || value === null) return true;
    const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
    return depth < maxDepth && children.every((child) => visit(child, depth + 1));
  };
  return visit(root, 0);
}
