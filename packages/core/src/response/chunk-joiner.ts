// Imported, so that an app's tests can fake the global timers and still read a stream.
import { setImmediate } from 'node:timers';

/** A batch ends at the first of these bounds. The count is for workerd, whose clock stands still while code runs. */
const BATCH = { bytes: 64 * 1024, ms: 5, chunks: 8192 };

/** Where chunks come from. */
export interface Chunks {
  next(): Promise<{ done?: boolean; value?: unknown }>;
  /** The bytes of an item. It throws for one that cannot be sent. */
  toBytes(value: unknown): Buffer;
  /** Called after the last item. It throws if the body is not complete. */
  end(): void;
}

/**
 * Joins the chunks that a source has ready, and lets the event loop turn between batches. A source that does no
 * I/O would otherwise keep the process to itself, and cost a write for each row. No chunk waits for a later one.
 */
export class ChunkJoiner {
  readonly #source: Chunks;
  #ready: Buffer[] = [];
  #size = 0;
  #state: 'idle' | 'reading' | 'ended' | 'stopped' = 'idle';
  #failure: { readonly thrown: unknown } | undefined;
  #wake: (() => void) | undefined;
  #wakesSoon = false;

  constructor(source: Chunks) {
    this.#source = source;
  }

  /** Whether the source has ended well, and `next` has given all of it. */
  get isDrained(): boolean {
    return this.#state === 'ended' && this.#size === 0;
  }

  /** The next batch, or `null` at the end. A failure comes after the bytes that preceded it. One call at a time. */
  async next(): Promise<Buffer | null> {
    while (this.#state === 'idle' || this.#state === 'reading') {
      const woken = new Promise<void>((resolve) => (this.#wake = resolve));
      if (this.#size > 0) this.#wakeSoon();
      else if (this.#state === 'idle') void this.#read();
      await woken;
      if (this.#size > 0) break;
    }
    if (this.#size > 0) return this.#take();
    if (this.#failure === undefined) return null;
    // A turn later, so that the last batch is written first.
    await new Promise((resolve) => setImmediate(resolve));
    throw this.#failure.thrown;
  }

  /** Asks the source for nothing more. */
  stop(): void {
    if (this.#state !== 'ended') this.#state = 'stopped';
    this.#wake?.();
  }

  #take(): Buffer {
    const ready = this.#ready;
    this.#ready = [];
    this.#size = 0;
    return ready.length === 1 ? ready[0]! : Buffer.concat(ready);
  }

  async #read(): Promise<void> {
    this.#state = 'reading';
    const until = performance.now() + BATCH.ms;
    try {
      for (let count = 1; ; count++) {
        const { done, value } = await this.#source.next();
        if (this.#state !== 'reading') return;
        if (done) {
          this.#source.end();
          this.#state = 'ended';
          return this.#wake?.();
        }
        const chunk = this.#source.toBytes(value);
        if (chunk.length > 0) this.#ready.push(chunk);
        this.#size += chunk.length;
        this.#wakeSoon();
        // Time does not end a batch of one, so a body of one chunk is seen to be whole, even on a busy machine.
        const isLate = count > 1 && performance.now() >= until;
        if (this.#size >= BATCH.bytes || count >= BATCH.chunks || isLate) break;
      }
      this.#state = 'idle';
    } catch (thrown) {
      // Once it is stopped, the source fails only because it was cancelled.
      if (this.#state === 'reading') this.#failure = { thrown };
      this.stop();
    }
  }

  #wakeSoon(): void {
    if (this.#wakesSoon) return;
    this.#wakesSoon = true;
    setImmediate(() => {
      this.#wakesSoon = false;
      this.#wake?.();
    });
  }
}
