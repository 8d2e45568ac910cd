import { pipeline, type Readable, type Transform } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Zlib } from 'node:zlib';
import { checkOptions, wholeNumber, type Rules } from '@chainring/internal';
import { frameOf } from '../dispatch/frame.js';
import { addVary } from '../http/headers.js';
import type { HttpRequest } from '../request/http-request.js';
import type { Compressor } from '../response/compressor.js';
import { hasNoBody, isEventStream, type Head } from '../response/head.js';
import { load } from '../runtime/load.js';
import type { Plugin } from '../types/plugin.js';
import { flushSoonAfterData } from './flush-soon.js';

type Encoding = 'br' | 'gzip';

/** The published types of the negotiator package lack `preferred`, which settles ties. */
type Negotiator = new (request: { headers: object }) => {
  encodings(offers: string[], options: { preferred: string[] }): string[];
};

/** The options of `compression`. */
export interface CompressionOptions {
  /** The fewest bytes that are worth compressing. A stream of unknown length always is. Default: 1024. */
  readonly threshold?: number | undefined;
  /** What to offer, the preferred first. Default: `['br', 'gzip']`. */
  readonly encodings?: readonly Encoding[] | undefined;
}

const RULES: Rules<CompressionOptions> = {
  threshold: wholeNumber(0, Number.MAX_SAFE_INTEGER),
  encodings: [
    "a list of one or both of 'br' and 'gzip'",
    (list) => Array.isArray(list) && list.length > 0 && list.every((one) => one === 'br' || one === 'gzip'),
  ],
};

const COMPRESSIBLE =
  /^(?:text\/|font\/[ot]tf|[^;]*\+(?:json|xml|yaml)\b|application\/(?:json|x-ndjson|javascript|xml|yaml|wasm)\b)/i;

/** A plugin that compresses text, JSON and the like for clients that accept it. */
export function compression(options: CompressionOptions = {}): Plugin {
  checkOptions('`compression`', options, RULES);
  const { threshold = 1024, encodings = ['br', 'gzip'] } = options;
  const compressor = new Compression(threshold, [...encodings]);
  return {
    name: 'compression',
    onResponse: (c) => void (frameOf(c).cycle.request.res.compressor = compressor),
  };
}

class Compression implements Compressor {
  readonly #zlib = load('node:zlib') as typeof import('node:zlib');
  readonly #Negotiator = load('negotiator') as Negotiator;

  constructor(
    readonly threshold: number,
    readonly encodings: Encoding[],
  ) {}

  negotiate(req: HttpRequest, { headers, status }: Head, size?: number): Encoding | undefined {
    const type = String(headers['content-type']);
    if (!COMPRESSIBLE.test(type) || isEventStream(type) || headers['content-encoding'] !== undefined) return;
    if (/\bno-transform\b/i.test(String(headers['cache-control']))) return;
    addVary(headers, 'Accept-Encoding');
    if (status === 206 || Number(size ?? headers['content-length']) < this.threshold) return;
    const offers = [...this.encodings, 'identity'];
    const [chosen] = new this.#Negotiator(req).encodings(offers, { preferred: offers });
    if (chosen !== 'br' && chosen !== 'gzip') return;

    headers['content-encoding'] = chosen;
    delete headers['content-length'];
    // A range is always of the plain bytes, so it must never be joined to these.
    if (headers['accept-ranges'] !== undefined && headers['etag'] !== undefined) {
      headers['etag'] = String(headers['etag']).replace(/^"/, 'W/"');
    }
    delete headers['accept-ranges'];
    return hasNoBody(status) ? undefined : chosen;
  }

  whole(req: HttpRequest, head: Head, payload: string | Buffer): Promise<Buffer> | undefined {
    const encoding = this.negotiate(req, head);
    if (encoding === undefined) return undefined;
    return buffer(this.#encoder(encoding).end(payload)).then((bytes) => {
      head.headers['content-length'] = String(bytes.length);
      return bytes;
    });
  }

  stream(req: HttpRequest, head: Head, body: Readable, size?: number): Readable {
    const isLive = head.headers['content-length'] === undefined;
    const encoding = this.negotiate(req, head, size);
    if (encoding === undefined) return body;
    const encoder = pipeline(body, this.#encoder(encoding), () => {});
    const { BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = this.#zlib.constants;
    const kind = encoding === 'br' ? BROTLI_OPERATION_FLUSH : Z_SYNC_FLUSH;
    if (isLive) flushSoonAfterData(body, () => encoder.writable && encoder.flush(kind));
    return encoder;
  }

  #encoder(encoding: Encoding): Transform & Zlib {
    const { constants, createBrotliCompress, createGzip } = this.#zlib;
    if (encoding === 'gzip') return createGzip();
    return createBrotliCompress({
      // The default, 11, is for compressing ahead of time.
      params: { [constants.BROTLI_PARAM_QUALITY]: 4 },
    });
  }
}
