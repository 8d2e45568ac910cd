import type { LRUCache } from 'lru-cache';
import { load } from './load.js';

/** Makes a cache that drops the least recently used entries past `maxEntries`. The first call loads lru-cache. */
export function lruCache<Value extends object>(maxEntries: number): LRUCache<string, Value> {
  const library = load('lru-cache') as typeof import('lru-cache');
  // Counts entries as sizes of 1, since `max` would allocate room for all of them at once.
  return new library.LRUCache<string, Value>({ maxSize: maxEntries, sizeCalculation: () => 1 });
}
