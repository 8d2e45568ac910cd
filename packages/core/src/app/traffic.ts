import type { Exchange } from '../http/exchange.js';

/** What an app has under way, for `close()` to wait for or to end. */
export class Traffic {
  /** From the start of `close()`: readiness fails. */
  draining = false;
  /** From when no new connection is taken: each answer is the last on its own. */
  closing = false;
  /** The requests whose actions have not finished, also those whose client has left. */
  working = 0;
  readonly #endless = new Set<Exchange>();

  /** Notes an answer that would never end by itself, such as an event stream. */
  hold(exchange: Exchange): void {
    if (this.closing) exchange.endStream();
    else this.#endless.add(exchange);
  }

  release(exchange: Exchange): void {
    if (this.#endless.size > 0) this.#endless.delete(exchange);
  }

  close(): void {
    this.closing = true;
    for (const exchange of this.#endless) exchange.endStream();
  }
}
