export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** Copies arrays and plain objects. Uploads, dates and the like stay themselves. */
export function copyData(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyData);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, copyData(child)]));
}

/** What `JSON.stringify` would write in place of a value: what its `toJSON` gives, if it has one. */
export function asJson(value: unknown): unknown {
  const toJSON = typeof value === 'object' ? (value as { toJSON?: unknown } | null)?.toJSON : undefined;
  return typeof toJSON === 'function' ? toJSON.call(value) : value;
}

/** How many values there are in a value, itself included. */
export function weigh(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 1;
  return Object.values(value).reduce((sum: number, child) => sum + weigh(child), 1);
}

/** Whether a value holds at most `maxValues` values, in at most `maxDepth` levels. */
export function isSmall(root: unknown, maxValues: number, maxDepth: number): boolean {
  let budget = maxValues;
  const visit = (value: unknown, depth: number): boolean => {
    if (--budget < 0) return false;
    if (typeof value !== 'object' || value === null) return true;
    if (depth >= maxDepth) return false;
    if (Array.isArray(value)) return value.every((item) => visit(item, depth + 1));
    for (const name in value) if (!visit(value[name as keyof object], depth + 1)) return false;
    return true;
  };
  return visit(root, 0);
}
