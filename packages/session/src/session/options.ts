import type { RequestContext } from '@chainring/core';
import type { Awaitable } from '../deadline.js';
import { badSetting, checkKeys, timeoutSetting, countSetting } from '../settings.js';
import { memoryStore } from '../stores/memory.js';
import type { SessionStore } from '../stores/store.js';
import { SessionCookie, type CookieOptions } from './cookie.js';
import type { Found, User, UserId } from './types.js';

const DAY = 24 * 60 * 60 * 1000;
const CENTURY = 36_500 * DAY;

/** The options of `sessions`. */
export interface SessionOptions {
  /** Default: a `memoryStore()`, which serves one process and is lost when that ends. */
  readonly store?: SessionStore | undefined;
  /** Gives `c.user` for the id that `c.login` stored. Nothing ends the session; an exception is a 503. */
  findUser?(id: UserId, c: RequestContext): Awaitable<Found>;
  /** The id to store for a user. Default: `user.id`. */
  userId?(user: User): UserId;
  /** Something of the user's, such as the password hash, whose change ends all that user's sessions. */
  stamp?(user: User): string | number;
  /** A session ends when it has not been used for this long. Default: 7 days. */
  readonly idleMs?: number | undefined;
  /** A session ends this long after it began or its user logged in. Default: 30 days. */
  readonly lifetimeMs?: number | undefined;
  /** How long each call to the store or `findUser` may take before it is a 503. Default: 3 seconds. */
  readonly timeoutMs?: number | undefined;
  /** The size that one session may grow to. Default: 64 KiB. */
  readonly maxBytes?: number | undefined;
  readonly cookie?: CookieOptions | undefined;
}

/** The options, checked and with their defaults. */
export interface SessionSettings extends SessionOptions {
  readonly store: SessionStore;
  readonly idleMs: number;
  readonly lifetimeMs: number;
  readonly timeoutMs: number;
  readonly maxBytes: number;
  readonly sessionCookie: SessionCookie;
}

const FUNCTIONS = ['findUser', 'userId', 'stamp'] as const;
const OPTIONS = ['store', ...FUNCTIONS, 'idleMs', 'lifetimeMs', 'timeoutMs', 'maxBytes', 'cookie'];

export function sessionSettings(options: SessionOptions): SessionSettings {
  checkKeys('sessions', options, OPTIONS);
  const { store = memoryStore() } = options;
  if (
    !(['read', 'create', 'update', 'destroy'] as const).every((name) => typeof store?.[name] === 'function')
  ) {
    throw badSetting('store', store, 'what `memoryStore`, `sqlStore` or `redisStore` returns');
  }
  for (const name of FUNCTIONS) {
    const given = options[name];
    if (given !== undefined && typeof given !== 'function') throw badSetting(name, given, 'a function');
  }
  return {
    ...options,
    store,
    idleMs: countSetting('idleMs', options.idleMs ?? 7 * DAY, CENTURY),
    lifetimeMs: countSetting('lifetimeMs', options.lifetimeMs ?? 30 * DAY, CENTURY),
    timeoutMs: timeoutSetting(options.timeoutMs),
    maxBytes: countSetting('maxBytes', options.maxBytes ?? 64 * 1024),
    sessionCookie: new SessionCookie(options.cookie ?? {}),
  };
}
