export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function'
  );
}

/** Whether a value replaces a result. Numbers and booleans do not: one-line handlers return them by accident. */
export function isRevision(value: unknown): boolean {
  return typeof value === 'string' || (typeof value === 'object' && value !== null);
}
