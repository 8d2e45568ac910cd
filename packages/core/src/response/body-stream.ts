import { Readable } from 'node:stream';
import { ChainringError } from '@chainring/dispatcher';
import { Html } from '../html/html.js';
import { ChunkJoiner } from './chunk-joiner.js';

/** Any kind of stream, as far as sending needs it. */
interface Source {
  next(): Promise<{ done?: boolean; value?: unknown }>;
  cancel(): void;
}

/** The start of a body. */
export interface Peeked {
  readonly bytes: Buffer;
  /** Whether nothing follows. */
  readonly isWhole: boolean;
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
  readonly #batches: ChunkJoiner;
  /** The bytes still due, if a length is declared. */
  #due: number | undefined;
  #peeked: Buffer | undefined;
  #ended = false;

  constructor(stream: AsyncIterable<unknown>, length: number | undefined) {
    super({ highWaterMark: 64 * 1024 });
    const source = (this.#source = sourceOf(stream));
    this.#due = length;
    // A stream gives its chunks away, but a generator may fill the same buffer again once it is resumed.
    const mustCopy = !('pipe' in stream || 'getReader' in stream);
    this.#batches = new ChunkJoiner({
      next: () => source.next(),
      toBytes: (value) => this.#count(chunkOf(value, mustCopy)),
      end: () => this.#end(),
    });
    this.on('error', ignore);
  }

  /** Waits for more bytes, and gives all that it has seen. They are left to be read, which must not have begun. */
  async peek(): Promise<Peeked> {
    const more = await this.#batches.next();
    if (this.errored) throw this.errored;
    if (more !== null) this.#peeked = this.#peeked ? Buffer.concat([this.#peeked, more]) : more;
    return { bytes: this.#peeked ?? Buffer.alloc(0), isWhole: more === null || this.#batches.isDrained };
  }

  override _read(): void {
    const next = this.#peeked ? Promise.resolve(this.#peeked) : this.#batches.next();
    this.#peeked = undefined;
    next.then(
      (chunk) => this.destroyed || this.push(chunk),
      (thrown: unknown) => this.destroy(thrown instanceof Error ? thrown : badBody('failed', thrown)),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#batches.stop();
    if (!this.#ended) this.#source.cancel();
    done(error);
  }

  #count(chunk: Buffer): Buffer {
    if (this.#due !== undefined && (this.#due -= chunk.length) < 0) {
      throw badBody('is longer than its Content-Length');
    }
    return chunk;
  }

  #end(): void {
    this.#ended = true;
    if (this.#due) throw badBody(`ended ${this.#due} bytes short of its Content-Length`);
  }
}

function chunkOf(value: unknown, mustCopy: boolean): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) {
    return mustCopy ? Buffer.from(toBuffer(value)) : toBuffer(value);
  }
  if (value instanceof Html) return Buffer.from(value.toString());
  throw badBody(`gave a chunk of type ${typeof value}`);
}

function badBody(fault: string, cause?: unknown): ChainringError {
  return new ChainringError('CHAINRING_BAD_ANSWER', `The streamed body ${fault}.`, {
    cause,
    remedy: 'Stream strings, bytes or `html`, and set Content-Length only to their exact size in bytes.',
  });
}
