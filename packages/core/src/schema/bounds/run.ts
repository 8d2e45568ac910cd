import { isPlainObject } from '../plain-data.js';
import { MAX_FIELD_ERRORS } from '../schema.js';

/** After this many failures of any part, a list or an object stops at its first issue, since lists nest. */
const MAX_FAILURES = 1000;

/** The issues that a list or an object has found so far. */
export interface Parent {
  readonly issues?: readonly object[] | undefined;
}

/** The validation that is running. While `isBounded` is false, every hook in a library's schema passes its call on. */
export const run: { isBounded: boolean; failures: number; parent: Parent | undefined } = {
  isBounded: false,
  failures: 0,
  parent: undefined,
};

/** Whether the list or object being checked has failed and has issues enough, so that the rest of it can be skipped. */
export function hasEnoughIssues(): boolean {
  return (run.parent?.issues?.length ?? 0) > (run.failures > MAX_FAILURES ? 0 : MAX_FIELD_ERRORS);
}

/** Runs one part of a schema. `parent` is where it collects its issues, if it is a list or an object. */
export function within<Result>(parent: Parent | undefined, check: () => Result): Result {
  const outer = run.parent;
  run.parent = parent;
  try {
    const result = check();
    if ((result as Parent).issues?.length) run.failures++;
    return result;
  } finally {
    run.parent = outer;
  }
}

/** Reaches into a library. A version whose insides differ is left to run as it always does. */
export function ifPossible<Result>(reach: () => Result): Result | undefined {
  try {
    return reach();
  } catch {
    return undefined;
  }
}

/** A shallow copy of a result that branches share, since a transform may sort it or set a field in place. */
export function copyTop(value: unknown): unknown {
  if (Object.isFrozen(value)) return value;
  if (Array.isArray(value)) return value.slice();
  return isPlainObject(value)
    ? Object.setPrototypeOf({ ...value }, Object.getPrototypeOf(value) as object | null)
    : value;
}

/** A copy of some issues, whose paths a library extends in place. */
export function copyIssues<Issue extends { path?: unknown[] | undefined }>(
  issues: readonly Issue[],
): Issue[] {
  return issues.map((issue) => (issue.path ? { ...issue, path: [...issue.path] } : { ...issue }));
}
