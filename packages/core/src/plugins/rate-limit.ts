import { checkOptions, FUNCTION, TEXT, wholeNumber, within, type Rules } from '@chainring/internal';
import { STORE } from '../app/options.js';
import { frameOf } from '../dispatch/frame.js';
import type { AppHost } from '../dispatch/host.js';
import { isThenable } from '../dispatch/results.js';
import { HttpError } from '../http/http-error.js';
import { crypto } from '../runtime/load.js';
import type { Awaitable } from '../types/actions.js';
import type { Context, RequestContext } from '../types/context.js';
import type { RateLimitStore } from '../types/rate-limit-store.js';
import { clientKey } from './client-key.js';
import { MemoryRateLimitStore } from './memory-store.js';

/** The options of `rateLimit`. */
export interface RateLimitOptions<C = RequestContext> {
  /** How many requests one key may make in a window. */
  readonly limit: number;
  readonly windowMs: number;
  /** Who is counted. Default, also where it gives nothing: the client's address, or its /64 for IPv6. */
  readonly key?: ((c: C) => Awaitable<string | number | undefined>) | undefined;
  /** Default: the app's `rateLimitStore`, or else its memory. */
  readonly store?: RateLimitStore | undefined;
  /** The name of the budget, so that several actions can share one. Default: the action's private path. */
  readonly name?: string | undefined;
}

const RULES: Rules<RateLimitOptions<never>> = {
  limit: wholeNumber(1, Number.MAX_SAFE_INTEGER),
  windowMs: wholeNumber(1, Number.MAX_SAFE_INTEGER),
  key: FUNCTION,
  store: STORE,
  name: TEXT,
};

/**
 * In a call with attributes, the compiler types the handler before it has read them, and has `never` for all
 * that they decide. A handler for that context would fit no link.
 */
type Known<C> = C extends { readonly args: never; readonly stash: infer Stash } ? Context<Stash> : C;

const STORE_TIMEOUT_MS = 2000;
const LONGEST_KEY = 128;

/** A handler for a link or a `before`. It refuses with 429 past the limit, and with 503 if its store fails. */
export function rateLimit<C extends RequestContext = RequestContext>(
  options: RateLimitOptions<Known<C>>,
  // Spelt out, since a user's declaration file could not name `Awaitable`.
): (c: Known<C>) => void | PromiseLike<void>;
export function rateLimit(options: RateLimitOptions): (c: RequestContext) => Awaitable<void> {
  checkOptions<RateLimitOptions<never>>('`rateLimit`', options, RULES, ['limit', 'windowMs']);
  const { limit, windowMs, key, store, name } = options;
  // One controller can be in several apps, which share nothing.
  const memories = new WeakMap<AppHost, RateLimitStore>();
  const memoryOf = (app: AppHost): RateLimitStore =>
    memories.get(app) ?? memories.set(app, new MemoryRateLimitStore()).get(app)!;

  const judge = (c: RequestContext, hit: Awaited<ReturnType<RateLimitStore['hit']>>): void => {
    if (!Number.isFinite(hit?.count) || !Number.isFinite(hit.resetMs)) {
      return storeFailed(c, new TypeError('`hit` must give the numbers `count` and `resetMs`.'));
    }
    const seconds = String(Math.max(1, Math.ceil(hit.resetMs / 1000)));
    c.res.header('ratelimit-limit', String(limit));
    c.res.header('ratelimit-remaining', String(Math.max(0, limit - hit.count)));
    c.res.header('ratelimit-reset', seconds);
    if (hit.count <= limit) return;
    const details = { code: 'CHAINRING_RATE_LIMITED', headers: { 'retry-after': seconds } };
    c.fail(429, new HttpError(429, `Too many requests. Try again in ${seconds} s.`, details));
  };

  const count = (c: RequestContext, given: string | number | undefined): Awaitable<void> => {
    const { action, cycle } = frameOf(c);
    const { app } = cycle.request;
    const budget = name ?? action?.key ?? '';
    // The marks keep a key that a client chose from being another client's address.
    const who = given === undefined ? `@${clientKey(c.req.address)}` : `=${bounded(String(given))}`;
    let hit: ReturnType<RateLimitStore['hit']>;
    try {
      hit = (store ?? app.rateLimitStore ?? memoryOf(app)).hit(
        `${budget} ${limit}/${windowMs} ${who}`,
        windowMs,
      );
    } catch (cause) {
      return storeFailed(c, cause);
    }
    if (!isThenable(hit)) return judge(c, hit);
    return within(STORE_TIMEOUT_MS, hit).then(
      (settled) => judge(c, settled),
      (cause: unknown) => storeFailed(c, cause),
    );
  };

  return (c) => {
    const given = key?.(c);
    return isThenable(given) ? given.then((settled) => count(c, settled)) : count(c, given);
  };
}

function bounded(key: string): string {
  return key.length <= LONGEST_KEY ? key : crypto().createHash('sha256').update(key).digest('base64url');
}

function storeFailed(c: RequestContext, cause: unknown): never {
  const details = { code: 'CHAINRING_RATE_LIMIT_STORE_DOWN', headers: { 'retry-after': '1' }, cause };
  return c.fail(503, new HttpError(503, 'Requests cannot be counted just now. Try again shortly.', details));
}
