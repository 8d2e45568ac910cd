// Each branch of a recursive union visits the same children, which doubles the work at every level. So within one
// check, what was worked out for a value is kept.

/** A result is kept only if it took this many calls. Keeping them all would take more memory than the input. */
const MIN_CALLS = 16;

let tables: Map<object, Map<unknown, unknown>> | undefined;
let isOpen = false;
let calls = 0;

/** Runs one check with a memo of its own. The values that it reads must not change meanwhile. */
export function withMemo<Result>(check: () => Result): Result {
  const outer = tables;
  const wasOpen = isOpen;
  tables = undefined;
  isOpen = true;
  try {
    return check();
  } finally {
    tables = outer;
    isOpen = wasOpen;
  }
}

/** The table of `owner` in the running check. Outside a check it is always empty. */
export function tableOf<Key, Value>(owner: object): Map<Key, Value> {
  if (!isOpen) return new Map();
  let table = (tables ??= new Map<object, Map<unknown, unknown>>()).get(owner);
  if (table === undefined) tables.set(owner, (table = new Map()));
  return table as Map<Key, Value>;
}

/**
 * Returns `compute()`, or what it returned earlier in the running check for this owner and value. `copy` is for a
 * result that its receiver changes.
 */
export function memoized<Result>(
  owner: object,
  value: unknown,
  compute: () => Result,
  copy?: (result: Result) => Result,
): Result {
  if (typeof value !== 'object' || value === null) return compute();
  const start = ++calls;
  const known = tables?.get(owner)?.get(value) as Result | undefined;
  if (known !== undefined) return copy ? copy(known) : known;
  const result = compute();
  if (calls - start >= MIN_CALLS) {
    tableOf(owner).set(value, copy ? copy(result) : result);
    calls = start;
  }
  return result;
}
