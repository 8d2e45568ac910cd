import { Readable } from 'node:stream';
import { sourceOf } from './body-stream.js';
import { PipeSource, type Pipeable } from './pipe-source.js';

/**
 * The streams that have been a response's body. One that is replaced may feed its replacement, as in
 * `c.res.body = c.res.body.pipe(transform)`, so none is ended until the answer is over.
 */
export class HeldStreams {
  /** Each stream as it was given, and as it is read. */
  readonly #streams = new Map<object, AsyncIterable<unknown>>();

  /** Holds a stream, once, and gives the way to read it. */
  add(given: AsyncIterable<unknown> | Pipeable): AsyncIterable<unknown> {
    let stream = this.#streams.get(given);
    if (stream !== undefined) return stream;
    stream = Symbol.asyncIterator in given ? given : new PipeSource(given);
    this.#streams.set(given, stream);
    // An `error` event with no listener ends the process. The stream keeps the error for its reader.
    (stream as Partial<Readable>).on?.('error', () => {});
    return stream;
  }

  /** `pipe` does not pass a failure on, so without this the answer would wait for ever. */
  failWithSources(sent: AsyncIterable<unknown>, body: Readable): void {
    for (const [given, stream] of this.#streams) {
      if (stream === sent) this.#streams.delete(given);
      if (stream === sent || !(stream instanceof Readable)) continue;
      if (stream instanceof PipeSource ? !stream.isInUse : stream.readableFlowing === null) continue;
      if (stream.errored) body.destroy(stream.errored);
      else stream.once('error', (error) => body.destroy(error));
    }
  }

  release(): void {
    for (const stream of this.#streams.values()) {
      try {
        if (stream instanceof PipeSource) stream.destroy();
        else sourceOf(stream).cancel();
      } catch {
        // It is locked, and so is its reader's to end.
      }
    }
    this.#streams.clear();
  }
}
