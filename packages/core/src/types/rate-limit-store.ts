import type { Awaitable } from './actions.js';

/** Where `rateLimit` counts. Processes that share a store share their limits. */
export interface RateLimitStore {
  /**
   * Counts one request, atomically, in the key's window, which the first one opens. It gives the count
   * with this request, and the milliseconds that are left of the window.
   */
  hit(key: string, windowMs: number): Awaitable<{ readonly count: number; readonly resetMs: number }>;
}
