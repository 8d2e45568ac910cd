type Fields = Record<string, unknown>;

/** What pino's serialiser takes for an error. */
function isErrorLike(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && typeof (value as Fields)['message'] === 'string';
}

/**
 * An error that pino can serialise: itself, or a copy if it or an error in it is frozen or has a getter that
 * throws. Pino marks each error that it visits, and the whole line is lost if it cannot.
 */
export function loggable(error: unknown, above: readonly unknown[] = []): unknown {
  if (!isErrorLike(error)) return error;
  if (above.includes(error)) return '[circular]';
  const inner = (value: unknown): unknown => loggable(value, [...above, error]);
  let mustCopy = !Object.isExtensible(error);
  const copy = Object.create(Object.getPrototypeOf(error) as object | null) as Fields;
  const enumerable = new Set<string>();
  for (const key in error) enumerable.add(key);
  for (const key of new Set([...enumerable, 'name', 'message', 'stack', 'cause', 'errors'])) {
    let value: unknown;
    try {
      const held = error[key];
      const isList = key === 'errors' && Array.isArray(held);
      value = isList ? held.map(inner) : inner(held);
      mustCopy ||= isList
        ? held.some((one, at) => one !== (value as unknown[])[at])
        : !Object.is(value, held);
    } catch {
      [value, mustCopy] = ['[unreadable]', true];
    }
    Object.defineProperty(copy, key, { value, enumerable: enumerable.has(key), writable: true });
  }
  return mustCopy ? copy : error;
}
