import { lruCache } from '../runtime/lru.js';
import type { RateLimitStore } from '../types/rate-limit-store.js';

interface Window {
  count: number;
  readonly endsAt: number;
}

const MAX_KEYS = 100_000;

/** Counts for one limiter. A flood of new keys pushes out only those that have been quiet longest. */
export class MemoryRateLimitStore implements RateLimitStore {
  readonly #windows = lruCache<Window>(MAX_KEYS);

  hit(key: string, windowMs: number): { count: number; resetMs: number } {
    // Windows end by `Date`, not by the cache's `ttl`, whose own clock an app's fake timers would not move.
    const now = Date.now();
    let window = this.#windows.get(key);
    if (window === undefined || window.endsAt <= now) {
      this.#dropEnded(now);
      this.#windows.set(key, (window = { count: 0, endsAt: now + windowMs }));
    }
    return { count: ++window.count, resetMs: window.endsAt - now };
  }

  /** Drops the quietest keys for as long as their windows have ended, so that no timer is needed. */
  #dropEnded(now: number): void {
    while ((this.#windows.rvalues().next().value?.endsAt ?? Infinity) <= now) this.#windows.pop();
  }
}
