type Params<Value> = Readonly<Record<string, Value>>;

const INDEXED = /^([^:]+):(\d+)$/;

function gather<Value>(prefix: string, params: Params<Value>): Record<string, Value>[] {
  // An index is a label, never a position: `name:999999999` makes one object, not a billion.
  const groups = new Map<string, [string, Value][]>();
  for (const [key, value] of Object.entries(params)) {
    const [, name, digits] = (key.startsWith(prefix) && INDEXED.exec(key.slice(prefix.length))) || [];
    if (name === undefined || digits === undefined) continue;
    const index = digits.replace(/^0+/, '');
    if (!groups.has(index)) groups.set(index, []);
    groups.get(index)!.push([name, value]);
  }
  return [...groups]
    .sort(([one], [other]) => one.length - other.length || (one < other ? -1 : 1))
    .map(([, entries]) => Object.fromEntries(entries));
}

/**
 * Gathers `name:1`, `name:2` and so on into one object for each index, in index order.
 *
 * ```ts
 * paramsAsArray({ 'size:1': 'S', 'size:2': 'L', 'count:1': 4 }); // [{ size: 'S', count: 4 }, { size: 'L' }]
 * ```
 */
export function paramsAsArray<Value>(params: Params<Value>): Record<string, Value>[];
/** Gathers the keys `prefix:name:1` and so on, or the keys `name:1` if none has the prefix. */
export function paramsAsArray<Value>(prefix: string, params: Params<Value>): Record<string, Value>[];
export function paramsAsArray<Value>(
  first: string | Params<Value>,
  params: Params<Value> = {},
): Record<string, Value>[] {
  if (typeof first !== 'string') return gather('', first);
  const prefixed = gather(`${first}:`, params);
  return prefixed.length > 0 ? prefixed : gather('', params);
}
