import { checkKeys, countSetting } from '../settings.js';
import { sizeOf, withChanges, type SessionStore } from './store.js';

const SWEEP_EVERY_MS = 60_000;

interface MemoryStoreOptions {
  /** Default: 100,000. */
  readonly maxSessions?: number;
  /** The stored text of all sessions together. Default: 64 MiB. */
  readonly maxBytes?: number;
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
  // In order of use, the latest last.
  const entries = new Map<string, Entry>();
  let bytes = 0;
  let sweeper: NodeJS.Timeout | undefined;

  function destroy(key: string): void {
    bytes -= entries.get(key)?.bytes ?? 0;
    entries.delete(key);
  }

  function read(key: string): ReadonlyMap<string, string> | undefined {
    const entry = entries.get(key);
    if (entry === undefined) return undefined;
    if (entry.expiresAt <= Date.now()) return void destroy(key);
    entries.delete(key);
    entries.set(key, entry);
    return entry.fields;
  }

  function put(key: string, fields: ReadonlyMap<string, string>, ttlMs: number): void {
    const entry = { fields, bytes: sizeOf(fields), expiresAt: Date.now() + ttlMs };
    if (entry.bytes > maxBytes) {
      throw new Error(`A session of ${entry.bytes} bytes is over the store's \`maxBytes\` of ${maxBytes}.`);
    }
    destroy(key);
    entries.set(key, entry);
    bytes += entry.bytes;
    while (entries.size > maxSessions || bytes > maxBytes) destroy(entries.keys().next().value!);
    sweeper ??= setInterval(sweep, SWEEP_EVERY_MS).unref();
  }

  function sweep(): void {
    const now = Date.now();
    for (const [key, { expiresAt }] of entries) if (expiresAt <= now) destroy(key);
    // A running timer would keep an abandoned store from being collected.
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
