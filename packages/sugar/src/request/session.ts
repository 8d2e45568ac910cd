import { ChainringError, type AppType } from '@chainring/core';
import type { Keyed } from '../types/keyed.js';
import { entriesToSet } from './entries.js';
import { running } from './running.js';

/** What the session plugin puts on the context. It is optional, so this package does not import it. */
interface Session {
  get(key: string): unknown;
  set(key: string, value: unknown): unknown;
  delete(key: string): unknown;
  all(): unknown;
}

/**
 * Reads or sets keys of the session, typed by `AppTypes['session']`. Setting returns nothing, and setting
 * `undefined` deletes the key. It needs the session plugin.
 */
export const session = ((...given: unknown[]): unknown => {
  const held = (running('session') as { readonly session?: unknown }).session as Session | undefined;
  if (held === undefined) {
    throw new ChainringError(
      'CHAINRING_NO_SESSION_PLUGIN',
      '`session()` was called in an app without the session plugin.',
      { remedy: 'Add the plugin from `chainring/session` to the `plugins` of `createApp`.' },
    );
  }
  if (given.length === 0) return held.all();
  if (given.length === 1 && typeof given[0] === 'string') return held.get(given[0]);
  for (const [key, value] of entriesToSet('session', given)) {
    if (value === undefined) held.delete(key);
    else held.set(key, value);
  }
  return undefined;
}) as Keyed<AppType<'session'>, undefined>;
