import { PassThrough, type Readable } from 'node:stream';

/** A stream with no async iterator: a classic `Stream`, one of readable-stream 2 as JSZip makes, or React's. */
export interface Pipeable {
  pipe(destination: PassThrough): unknown;
  on?(event: 'error' | 'close', listener: (error?: unknown) => void): unknown;
  readonly read?: unknown;
  readonly destroy?: () => void;
  readonly destroyed?: boolean;
  readonly abort?: () => void;
  readonly _readableState?: { readonly flowing?: boolean | null };
}

/** It takes `on` or `abort` as well, since schemas and observables have a `pipe` too. */
export function isPipeable(value: object): value is Pipeable {
  const stream = value as Pipeable;
  if (typeof stream.pipe !== 'function') return false;
  return typeof stream.on === 'function' || typeof stream.abort === 'function';
}

/** Makes a `Pipeable` iterable. It listens from the start, since such a stream does not keep its error. */
export class PipeSource extends PassThrough {
  readonly #source: Pipeable;
  #isPiped = false;

  constructor(source: Pipeable) {
    super({ objectMode: true, highWaterMark: 1 });
    this.#source = source;
    source.on?.('error', (error) =>
      this.destroy(error instanceof Error ? error : new Error('The stream failed.', { cause: error })),
    );
    source.on?.('close', () => this.#isPiped && !this.writableEnded && this.destroy());
    this.on('error', () => {});
    // A classic stream does not wait for a reader. Any other is left unread, as it may yet feed a replacement.
    if (source.on !== undefined && typeof source.read !== 'function') this.#connect();
  }

  /** Whether anything has begun to read the source. */
  get isInUse(): boolean {
    return this.#source._readableState?.flowing !== null;
  }

  override [Symbol.asyncIterator](): ReturnType<Readable[typeof Symbol.asyncIterator]> {
    this.#connect();
    return super[Symbol.asyncIterator]();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    try {
      if (!this.writableEnded) (this.#source.destroy ?? this.#source.abort)?.call(this.#source);
    } finally {
      done(error);
    }
  }

  #connect(): void {
    if (this.#isPiped) return;
    this.#isPiped = true;
    // Piped, a destroyed source would end as if it were whole, or never.
    if (this.#source.destroyed) this.destroy();
    else this.#source.pipe(this);
  }
}
