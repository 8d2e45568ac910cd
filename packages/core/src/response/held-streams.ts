import { Readable } from 'node:stream';
import { sourceOf } from './body-stream.js';

/**
 * The streams that have been a response's body. One that is replaced may feed its replacement, as in
 * `c.res.body = c.res.body.pipe(transform)`, so none is ended until the answer is over.
 */
export class HeldStreams {
  readonly #streams = new Set<AsyncIterable<unknown>>();

  add(stream: AsyncIterable<unknown>): void {
    this.#streams.add(stream);
    // An `error` event with no listener ends the process. The stream keeps the error for its reader.
    (stream as Partial<Readable>).on?.('error', () => {});
  }

  /** `pipe` does not pass a failure on, so without this the answer would wait for ever. */
  failWithSources(sent: AsyncIterable<unknown>, body: Readable): void {
    this.#streams.delete(sent);
    for (const stream of this.#streams) {
      if (!(stream instanceof Readable) || stream.readableFlowing === null) continue;
      if (stream.errored) body.destroy(stream.errored);
      else stream.once('error', (error) => body.destroy(error));
    }
  }

  release(): void {
    for (const stream of this.#streams) {
      try {
        sourceOf(stream).cancel();
      } catch {
        // It is locked, and so is its reader's to end.
      }
    }
    this.#streams.clear();
  }
}
