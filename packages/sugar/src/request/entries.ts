import { inspect } from 'node:util';
import { ChainringError } from '@chainring/core';

/** What `(key, value, …)` or `(object)` sets. All of it is checked first, so a bad call sets nothing. */
export function entriesToSet(caller: string, given: readonly unknown[]): [string, unknown][] {
  const [first] = given;
  if (given.length === 1 && typeof first === 'object' && first !== null && !Array.isArray(first)) {
    return Object.entries(first);
  }
  const entries: [string, unknown][] = [];
  for (let index = 0; index < given.length; index += 2) {
    const key = given[index];
    if (typeof key !== 'string' || index + 1 === given.length) {
      const problem = typeof key === 'string' ? 'with no value' : 'where a key belongs';
      throw new ChainringError(
        'CHAINRING_BAD_KEY',
        `\`${caller}\` got ${inspect(key, { depth: -1 })} ${problem}.`,
        { remedy: 'Pass a key to read it. To set keys, pass each with its value, or one object.' },
      );
    }
    entries.push([key, given[index + 1]]);
  }
  return entries;
}
