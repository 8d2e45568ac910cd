import { LRUCache } from 'lru-cache';
import { checkKeys, countSetting } from '../settings.js';
import { sizeOf, withChanges, type SessionStore } from './store.js';

const SWEEP_EVERY_MS = 60_000;

interface MemoryStoreOptions {
  /** Default: 100,000. */
  readonly maxSessions?: number | undefined;
  /** The stored text of all sessions together. Default: 64 MiB. */
  readonly maxBytes?: number | undefined;
}

interface Entry {
  readonly fields: ReadonlyMap<string, string>;
  readonly bytes: number;
  readonly expiresAt: number;
}

/**
 * Keeps sessions in this process, until it ends. Past either limit, the sessions that were used least
 * recently are dropped.
 */
export function memoryStore(options: MemoryStoreOptions = {}): SessionStore {
  checkKeys('memoryStore', options, ['maxSessions', 'maxBytes']);
  const maxSessions = countSetting('maxSessions', options.maxSessions ?? 100_000);
  const maxBytes = countSetting('maxBytes', options.maxBytes ?? 64 * 1024 * 1024);
  let bytes = 0;
  let sweeper: NodeJS.Timeout | undefined;
  // Counts sessions as sizes of 1, since `max` would allocate room for all of them at once. They expire by
  // `Date`, as in the other stores, and not by the cache's `ttl`, which has a clock of its own.
  const entries = new LRUCache<string, Entry>({
    maxSize: maxSessions,
    sizeCalculation: () => 1,
    dispose: (entry) => void (bytes -= entry.bytes),
  });

  function destroy(key: string): void {
    entries.delete(key);
  }

  function read(key: string): ReadonlyMap<string, string> | undefined {
    const entry = entries.get(key);
    if (entry === undefined) return undefined;
    if (entry.expiresAt <= Date.now()) return void destroy(key);
    return entry.fields;
  }

  function put(key: string, fields: ReadonlyMap<string, string>, ttlMs: number): void {
    const entry = { fields, bytes: sizeOf(fields), expiresAt: Date.now() + ttlMs };
    if (entry.bytes > maxBytes) {
      throw new Error(`A session of ${entry.bytes} bytes is over the store's \`maxBytes\` of ${maxBytes}.`);
    }
    entries.set(key, entry);
    bytes += entry.bytes;
    while (bytes > maxBytes) entries.pop();
    if (sweeper !== undefined) return;
    sweeper = setInterval(sweep, SWEEP_EVERY_MS);
    // On workerd a timer may be a plain number.
    sweeper.unref?.();
  }

  function sweep(): void {
    const now = Date.now();
    for (const [key, { expiresAt }] of [...entries]) if (expiresAt <= now) destroy(key);
    // Stops the timer of an empty store, since it would keep an abandoned one from being collected.
    if (entries.size === 0) close();
  }

  function close(): void {
    clearInterval(sweeper);
    sweeper = undefined;
  }

  return {
    read,
    create: (key, fields, ttlMs) => put(key, new Map(fields), ttlMs),
    update(key, changes, ttlMs) {
      const fields = read(key);
      if (fields !== undefined) put(key, withChanges(fields, changes), ttlMs);
      return fields !== undefined;
    },
    destroy,
    close,
  };
}
