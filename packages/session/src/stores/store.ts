import type { Awaitable } from '../deadline.js';

/**
 * Where sessions are kept. A session is a set of text fields under a key, which is the hash of its id.
 * Each call must be atomic, and must throw if it cannot be sure that it was done.
 */
export interface SessionStore {
  /** The fields of a session, unless it is unknown, expired or destroyed. */
  read(key: string): Awaitable<ReadonlyMap<string, string> | undefined>;
  /** Adds a session, with at least one field, under a new key. It expires after `ttlMs`. */
  create(key: string, fields: ReadonlyMap<string, string>, ttlMs: number): Awaitable<void>;
  /**
   * Sets the given fields, deletes those given as `undefined`, leaves all others, and makes the session
   * expire after `ttlMs`. If the session is gone, it writes nothing and gives `false`.
   */
  update(key: string, changes: ReadonlyMap<string, string | undefined>, ttlMs: number): Awaitable<boolean>;
  /** Removes a session, if there is one. */
  destroy(key: string): Awaitable<void>;
  /** Called when the app closes. It must leave open a connection that the app passed in. */
  close?(): Awaitable<void>;
}

/** `fields` with `changes` applied. */
export function withChanges(
  fields: Iterable<readonly [string, string]>,
  changes: ReadonlyMap<string, string | undefined>,
): Map<string, string> {
  const result = new Map(fields);
  for (const [field, value] of changes) {
    if (value === undefined) result.delete(field);
    else result.set(field, value);
  }
  return result;
}

/** The size of some fields in UTF-8. */
export function sizeOf(fields: ReadonlyMap<string, string>): number {
  let bytes = 0;
  for (const [field, value] of fields) bytes += Buffer.byteLength(field) + Buffer.byteLength(value);
  return bytes;
}
