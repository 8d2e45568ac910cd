import { Readable } from 'node:stream';
import { ChainringError } from '@chainring/dispatcher';
import { Html } from '../html/html.js';

/** Any kind of stream, as far as sending needs it. */
interface Source {
  next(): Promise<{ done?: boolean; value?: unknown }>;
  cancel(): void;
}

const ignore = (): void => {};

/** An iterator's `return` waits for the chunk under way, so streams are ended by their own means. */
export function sourceOf(stream: AsyncIterable<unknown>): Source {
  if ('getReader' in stream) {
    const reader = (stream as ReadableStream<unknown>).getReader();
    return { next: () => reader.read(), cancel: () => void reader.cancel().catch(ignore) };
  }
  const iterator = stream[Symbol.asyncIterator]();
  const end = async (): Promise<unknown> =>
    'pipe' in stream && 'destroy' in stream ? (stream as Readable).destroy() : iterator.return?.();
  return { next: () => iterator.next(), cancel: () => void end().catch(ignore) };
}

export function toBuffer(bytes: ArrayBufferView | ArrayBufferLike): Buffer {
  return ArrayBuffer.isView(bytes)
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : Buffer.from(bytes);
}

/**
 * A streamed body as the exchange gets it: bytes only, read no faster than they are taken, and of the
 * length that the head declares, since any other would corrupt the next answer on the connection.
 */
export class BodyStream extends Readable {
  readonly #source: Source;
  /** The bytes still due, if a length is declared. */
  #due: number | undefined;
  #first: Promise<Buffer | null> | undefined;
  #ended = false;

  constructor(stream: AsyncIterable<unknown>, length: number | undefined) {
    super({ highWaterMark: 64 * 1024 });
    this.#source = sourceOf(stream);
    this.#due = length;
    this.on('error', ignore);
  }

  /** Waits for the first chunk, and leaves it to be read. It gives `null` if there is none. */
  peek(): Promise<Buffer | null> {
    const first = (this.#first = this.#next());
    return new Promise((resolve, reject) => {
      // Once it is destroyed, the source fails only because it was cancelled.
      first.then(resolve, (thrown: Error) => this.destroyed || reject(thrown));
      this.once('close', () => (this.errored ? reject(this.errored) : resolve(null)));
    });
  }

  override _read(): void {
    const next = this.#first ?? this.#next();
    this.#first = undefined;
    next.then(
      (chunk) => this.push(chunk),
      (thrown: unknown) => this.destroy(thrown instanceof Error ? thrown : badBody('failed', thrown)),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.#ended) this.#source.cancel();
    done(error);
  }

  async #next(): Promise<Buffer | null> {
    for (;;) {
      const { done, value } = await this.#source.next();
      if (done || this.destroyed) {
        this.#ended = true;
        if (this.#due) throw badBody(`ended ${this.#due} bytes short of its Content-Length`);
        return null;
      }
      const chunk = chunkOf(value);
      if (this.#due !== undefined && (this.#due -= chunk.length) < 0) {
        throw badBody('is longer than its Content-Length');
      }
      if (chunk.length > 0) return chunk;
    }
  }
}

function chunkOf(value: unknown): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return toBuffer(value);
  if (value instanceof Html) return Buffer.from(value.toString());
  throw badBody(`gave a chunk of type ${typeof value}`);
}

function badBody(fault: string, cause?: unknown): ChainringError {
  return new ChainringError('CHAINRING_BAD_ANSWER', `The streamed body ${fault}.`, {
    cause,
    remedy: 'Stream strings, bytes or `html`, and set Content-Length only to their exact size in bytes.',
  });
}
