import { PassThrough, type Readable } from 'node:stream';

/** A stream from before async iterators: a classic `Stream`, or one of readable-stream 2, as JSZip makes. */
export interface Pipeable {
  pipe(destination: PassThrough): unknown;
  on(event: 'error' | 'close', listener: (error?: unknown) => void): unknown;
  readonly read?: unknown;
  readonly destroy?: () => void;
  readonly _readableState?: { readonly flowing?: boolean | null };
}

/** It takes `on` as well, since schemas and observables have a `pipe` too. */
export function isPipeable(value: object): value is Pipeable {
  return typeof (value as Pipeable).pipe === 'function' && typeof (value as Pipeable).on === 'function';
}

/** Makes a `Pipeable` iterable. It listens from the start, since such a stream does not keep its error. */
export class PipeSource extends PassThrough {
  readonly #source: Pipeable;
  #isPiped = false;

  constructor(source: Pipeable) {
    super({ objectMode: true, highWaterMark: 1 });
    this.#source = source;
    source.on('error', (error) =>
      this.destroy(error instanceof Error ? error : new Error('The stream failed.', { cause: error })),
    );
    source.on('close', () => this.#isPiped && !this.writableEnded && this.destroy());
    this.on('error', () => {});
    // A classic stream does not wait for a reader. Any other is left unread, as it may yet feed a replacement.
    if (typeof source.read !== 'function') this.#connect();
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
      if (!this.writableEnded) this.#source.destroy?.();
    } finally {
      done(error);
    }
  }

  #connect(): void {
    if (this.#isPiped) return;
    this.#isPiped = true;
    this.#source.pipe(this);
  }
}
