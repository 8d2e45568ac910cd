import type { AppType } from '@chainring/core';
import type { Keyed } from '../types/keyed.js';
import { entriesToSet } from './entries.js';
import { running } from './running.js';

/**
 * Reads or sets keys of the stash, typed by `AppTypes['stash']`. Setting returns nothing, so that a
 * one-line handler does not serve the stash.
 */
export const stash = ((...given: unknown[]): unknown => {
  const values = running('stash').stash;
  if (given.length === 0) return values;
  const key = given[0];
  if (typeof key === 'string' && given.length === 1)
    return Object.hasOwn(values, key) ? values[key] : undefined;
  if (typeof key === 'string' && given.length === 2) set(values, key, given[1]);
  else for (const [name, value] of entriesToSet('stash', given)) set(values, name, value);
  return undefined;
}) as Keyed<AppType<'stash'>, never>;

function set(values: Record<string, unknown>, key: string, value: unknown): void {
  // Assigning to `__proto__` would let a client's data supply every key that is missing.
  if (key !== '__proto__') values[key] = value;
  else Object.defineProperty(values, key, { value, writable: true, enumerable: true, configurable: true });
}
