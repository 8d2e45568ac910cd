import type { ErrorObject, ValidateFunction } from 'ajv';
import { memoized } from './memo.js';
import { MAX_FIELD_ERRORS } from './schema.js';

/** More than are reported, since some only sum up others. */
const MAX_ERRORS = 4 * MAX_FIELD_ERRORS;

/**
 * Memoizes the validators that a compiled schema's `$ref`s lead to. Ajv's code looks up a validator that was still
 * being compiled in its `SchemaEnv`, so every cycle passes through at least one of these.
 */
export function memoizeRefs(root: ValidateFunction): void {
  for (const target of Object.values(root.schemaEnv.refs)) {
    if (typeof target === 'object' && 'localRefs' in target && target.validate !== undefined)
      target.validate = memoizing(target.validate as ValidateFunction);
  }
}

function memoizing(validate: ValidateFunction): ValidateFunction {
  const wrapper = ((data, context) => {
    const { errors, evaluated } = memoized(validate, data, () => ({
      errors: validate(data, context) ? undefined : distinct(validate.errors!),
      evaluated: validate.evaluated && { ...validate.evaluated },
    }));
    // Ajv adds to the list and to the names that it is given.
    wrapper.errors = errors?.slice() ?? null;
    const props = evaluated?.props;
    wrapper.evaluated = typeof props === 'object' ? { ...evaluated!, props: { ...props } } : evaluated;
    return errors === undefined;
  }) as ValidateFunction;
  return wrapper;
}

/** Two branches report the same errors of a child, which would double their number at every level. */
function distinct(errors: readonly ErrorObject[]): readonly ErrorObject[] {
  return errors.length === 1 ? errors : [...new Set(errors)].slice(0, MAX_ERRORS);
}
