import type { RateLimitStore } from '../types/rate-limit-store.js';

interface Window {
  count: number;
  readonly endsAt: number;
}

const KEYS_IN_A_GENERATION = 50_000;

/**
 * Counts for one limiter, in two generations, so that it needs no timer and no sweep. A key that is hit
 * moves to the young one, so a flood of new keys pushes out only those that have gone quiet.
 */
export class MemoryRateLimitStore implements RateLimitStore {
  #young = new Map<string, Window>();
  #old = new Map<string, Window>();
  #turnsAt = 0;

  hit(key: string, windowMs: number): { count: number; resetMs: number } {
    const now = Date.now();
    if (now >= this.#turnsAt || this.#young.size >= KEYS_IN_A_GENERATION) {
      [this.#old, this.#young] = [this.#young, new Map<string, Window>()];
      this.#turnsAt = now + windowMs;
    }
    let window = this.#young.get(key) ?? this.#old.get(key);
    if (window === undefined || window.endsAt <= now) window = { count: 0, endsAt: now + windowMs };
    this.#young.set(key, window);
    return { count: ++window.count, resetMs: window.endsAt - now };
  }
}
