import type { Readable, Transform } from 'node:stream';
import type * as Zlib from 'node:zlib';
import { LONGEST_TIMER } from '@chainring/internal';
import type { Exchange } from '../../http/exchange.js';
import { HttpError, quote } from '../../http/http-error.js';
import { load } from '../../runtime/load.js';
import { runtime } from '../../runtime/runtime.js';
import type { BodyLimits } from '../settings.js';
import { badBody, cutShort, overLimit } from './refusals.js';

/** Where a body's bytes go. Exactly one of `end` and `fail` is called, unless the source is stopped first. */
export interface Sink {
  write(chunk: Buffer): void;
  end(): void;
  fail(error: Error): void;
}

/** The most bytes to take, and the setting that says so. */
export interface SizeLimit {
  readonly bytes: number;
  readonly name: keyof BodyLimits;
}

const DECOMPRESSORS = new Map<string, (zlib: typeof Zlib) => Transform>([
  ['gzip', (zlib) => zlib.createGunzip()],
  ['x-gzip', (zlib) => zlib.createGunzip()],
  ['deflate', (zlib) => zlib.createInflate()],
  ['br', (zlib) => zlib.createBrotliDecompress()],
]);

/** The reads that began in this turn of the event loop. Most also end in it, and never need a timer. */
const untimed: BodySource[] = [];

function startClocks(): void {
  for (const source of untimed.splice(0)) source.startClock();
}

/**
 * A body's bytes, decompressed and held to the limits of size and time. It uses plain listeners, where
 * `pipeline` or `for await` would cost a small JSON request several promises, and would destroy the socket
 * that a refusal still has to go out on.
 */
export class BodySource {
  #sink: Sink | undefined;
  #raw: Readable | undefined;
  #decompressor: Transform | undefined;
  #timer: NodeJS.Timeout | undefined;
  #received = 0;
  #delivered = 0;

  constructor(
    readonly limits: Required<BodyLimits>,
    readonly size: SizeLimit,
    sink: Sink,
  ) {
    this.#sink = sink;
  }

  get isReading(): boolean {
    return this.#sink !== undefined;
  }

  start(exchange: Exchange): void {
    const { headers } = exchange;
    const { limits } = this;
    if (Number(headers['content-length']) > this.size.bytes)
      return this.fail(overLimit(limits, this.size.name));
    const coding = headers['content-encoding']?.trim().toLowerCase() || 'identity';
    if (coding !== 'identity' && !DECOMPRESSORS.has(coding)) return this.fail(unsupportedCoding(coding));

    let raw: Readable;
    try {
      raw = this.#raw = exchange.body();
    } catch (thrown) {
      return this.fail(thrown as Error);
    }
    if (raw.readableEnded) return this.#end();
    if (raw.destroyed) return this.fail(cutShort());
    if (limits.bodyTimeoutMs <= LONGEST_TIMER) {
      // On workerd a timer ends with the request that set it, so requests cannot share one.
      if (runtime === 'workerd') this.startClock();
      else if (untimed.push(this) === 1) setImmediate(startClocks);
    }

    const broken = (cause?: unknown): void => {
      if (!raw.readableEnded && this.#sink !== undefined) this.fail(cutShort(cause));
    };
    raw.on('error', broken).on('close', broken);
    if (coding === 'identity') {
      const deliver = (chunk: Buffer): void => this.#deliver(chunk);
      raw.on('data', deliver).on('end', () => {
        // Otherwise Node removes it after the answer, with a `delete` that is slow enough to show in a profile.
        raw.off('data', deliver);
        this.#end();
      });
    } else {
      this.#decompress(raw, coding);
    }
  }

  startClock(): void {
    if (this.#sink === undefined) return;
    const { limits } = this;
    this.#timer = setTimeout(() => this.fail(overLimit(limits, 'bodyTimeoutMs')), limits.bodyTimeoutMs);
  }

  pause(): void {
    if (this.#sink !== undefined) (this.#decompressor ?? this.#raw)?.pause();
  }

  resume(): void {
    if (this.#sink !== undefined) (this.#decompressor ?? this.#raw)?.resume();
  }

  fail(error: Error): void {
    const sink = this.#sink;
    this.stop();
    sink?.fail(error);
  }

  /** Takes no more. What the client still sends is left to the exchange. */
  stop(): void {
    if (this.#sink === undefined) return;
    this.#sink = undefined;
    clearTimeout(this.#timer);
    this.#decompressor?.destroy();
    this.#raw?.pause();
  }

  #decompress(raw: Readable, coding: string): void {
    const decompressor = (this.#decompressor = DECOMPRESSORS.get(coding)!(load('node:zlib') as typeof Zlib));
    decompressor
      .on('data', (chunk: Buffer) => this.#deliver(chunk))
      .on('end', () => this.#end())
      .on('drain', () => raw.resume())
      .on('error', (cause) =>
        this.fail(badBody(`The body is not valid ${coding}: ${cause.message}.`, cause)),
      );
    raw.on('data', (chunk: Buffer) => {
      if (this.#sink === undefined) return;
      // Empty blocks decompress to nothing, so what arrives is counted too.
      this.#received += chunk.length;
      if (this.#received > this.size.bytes) this.fail(overLimit(this.limits, this.size.name));
      else if (!decompressor.write(chunk)) raw.pause();
    });
    raw.on('end', () => (this.#received === 0 ? this.#end() : decompressor.end()));
  }

  #deliver(chunk: Buffer): void {
    if (this.#sink === undefined) return;
    this.#delivered += chunk.length;
    if (this.#delivered > this.size.bytes) this.fail(overLimit(this.limits, this.size.name));
    else this.#sink.write(chunk);
  }

  #end(): void {
    const sink = this.#sink;
    this.#sink = undefined;
    clearTimeout(this.#timer);
    this.#decompressor?.destroy();
    sink?.end();
  }
}

function unsupportedCoding(coding: string): HttpError {
  return new HttpError(
    415,
    `The Content-Encoding ${quote(coding)} is not supported. Use gzip, deflate or br.`,
    {
      code: 'CHAINRING_UNSUPPORTED_ENCODING',
      headers: { 'accept-encoding': 'gzip, deflate, br' },
    },
  );
}
