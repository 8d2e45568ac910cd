import { inspect } from 'node:util';
import { ChainringError } from '@chainring/core';

/** What `(key, value, …)` or `(object)` sets. All of it is checked first, so a bad call sets nothing. */
export function entriesToSet(caller: string, given: readonly unknown[]): [string, unknown][] {
  const [first] = given;
  if (given.length === 1 && holdsKeys(first)) return Object.entries(first);
  const entries: [string, unknown][] = [];
  for (let index = 0; index < given.length; index += 2) {
    const key = given[index];
    // The error below fails the request, so a later rejection must not end the process too.
    if (key instanceof Promise) key.catch(() => undefined);
    if (typeof key !== 'string' || index + 1 === given.length) {
      const problem = typeof key === 'string' ? 'with no value' : 'where a key belongs';
      throw new ChainringError(
        'CHAINRING_BAD_KEY',
        `\`${caller}\` got ${key instanceof Promise ? 'a promise' : inspect(key, { depth: -1 })} ${problem}.`,
        {
          remedy:
            'Pass a key to read it. To set keys, pass each with its value, or one object. Await a promise first.',
        },
      );
    }
    entries.push([key, given[index + 1]]);
  }
  return entries;
}

/** What a promise, a list or a `Map` holds is not in its properties, so it would set nothing. */
function holdsKeys(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (value instanceof Promise || Array.isArray(value)) return false;
  return !(Symbol.iterator in value) || Object.keys(value).length > 0;
}
