import type { StandardSchemaV1 } from '@standard-schema/spec';
import { MAX_FIELD_ERRORS } from '../schema.js';

/** What we use of an ArkType type. */
interface ArkType {
  readonly $?: { type(definition: 'unknown'): { pipe(...steps: unknown[]): StandardSchemaV1 } };
}

/** What we use of the state of one validation. */
interface Traversal {
  readonly path: PropertyKey[];
  /** The branches of unions that are being tried. */
  readonly branches: readonly unknown[];
  /** The number of issues so far. */
  readonly errN: number;
  readonly errors: StandardSchemaV1.FailureResult;
}

/** Ends a validation that has issues enough. */
class Stopped extends Error {
  constructor(readonly issues: readonly StandardSchemaV1.Issue[]) {
    super();
  }
}

/**
 * A type like this one that stops at its first issue. ArkType's own `errors: 'first'` is a setting of a whole scope, so
 * a step before the type tells the traversal to fail fast, as it does within a union.
 */
export function failingFast(schema: object): StandardSchemaV1.Props | undefined {
  const standard = (schema as ArkType).$?.type('unknown').pipe(failFast, schema)['~standard'];
  if (standard === undefined) return undefined;
  const validate: StandardSchemaV1.Props['validate'] = (value) => {
    try {
      return standard.validate(value);
    } catch (thrown) {
      if (thrown instanceof Stopped) return { issues: thrown.issues };
      throw thrown;
    }
  };
  return { version: 1, vendor: standard.vendor, validate };
}

function failFast(value: unknown, traversal: Traversal): unknown {
  if (!Array.isArray(traversal?.path) || !Array.isArray(traversal.branches)) return value;
  Object.defineProperty(traversal, 'failFast', { value: true, configurable: true });
  // Morphs go on after a failure all the same, so they are stopped on the way to the next item or field.
  const push = (...keys: PropertyKey[]): number => {
    if (traversal.branches.length === 0 && traversal.errN > MAX_FIELD_ERRORS)
      throw new Stopped(traversal.errors.issues);
    return Array.prototype.push.apply(traversal.path, keys);
  };
  Object.defineProperty(traversal.path, 'push', { value: push, configurable: true });
  return value;
}
