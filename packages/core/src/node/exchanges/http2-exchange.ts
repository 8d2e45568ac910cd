import type { IncomingHttpHeaders } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import { pipeline, Transform, type Readable } from 'node:stream';
import { ChainringError } from '@chainring/dispatcher';
import { bodyAborted, endToEnd, hasBody, type HeaderValues } from '../../http/exchange.js';
import { NodeExchange } from './node-exchange.js';
import { writeHead } from './write-head.js';

/**
 * The most bytes of a body to write at once. Node counts what is written and not yet sent against the session's
 * memory, and past 10 MB refuses the connection's other requests.
 */
const SLICE = 16 * 1024;
/** Node resets a stream whose head is over 64 KiB. The rest is for the status and the date. */
const LARGEST_HEAD = 64 * 1024 - 128;

const ignore = (): void => {};

/** A request on an HTTP/2 stream, through Node's compatibility API. */
export class Http2Exchange extends NodeExchange {
  #headers: IncomingHttpHeaders | undefined;
  #body: Readable | undefined;

  override get headers(): IncomingHttpHeaders {
    if (this.#headers !== undefined) return this.#headers;
    const { headers, authority, stream } = this.#request;
    const plain = Object.fromEntries(Object.entries(headers).filter(([name]) => !name.startsWith(':')));
    plain['host'] = authority;
    if (!stream.endAfterHeaders && plain['content-length'] === undefined)
      plain['transfer-encoding'] = 'chunked';
    return (this.#headers = plain as IncomingHttpHeaders);
  }

  override body(): Readable {
    if (this.rawBody !== undefined || !hasBody(this.headers)) return super.body();
    return (this.#body ??= this.#checkedBody());
  }

  /** Node ends the body of a stream that was reset as if it were whole. This one fails, as under HTTP/1. */
  #checkedBody(): Readable {
    const { stream } = this.#request;
    const wasReset = (): boolean => stream.aborted || Boolean(stream.rstCode);
    let due = Number(this.headers['content-length'] ?? 0);
    const checked = new Transform({
      transform(chunk: Buffer, _encoding, done) {
        due -= chunk.length;
        done(null, chunk);
      },
      flush: (done) => done(due > 0 || wasReset() ? bodyAborted() : null),
    }).on('error', ignore);
    if (wasReset()) return checked.destroy(bodyAborted());
    stream.once('aborted', () => checked.destroy(bodyAborted()));
    return super.body().pipe(checked);
  }

  override send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void {
    if (body === undefined || body.length <= SLICE) super.send(status, headers, body);
    else super.stream(status, headers, slicer().end(body)).catch(ignore);
  }

  override stream(status: number, headers: HeaderValues, body: Readable): Promise<void> {
    return super.stream(status, headers, pipeline(body, slicer(), ignore));
  }

  protected override get closed(): boolean {
    const { stream } = this.#request;
    return stream.destroyed || stream.closed;
  }

  protected override writeHead(status: number, headers: HeaderValues): void {
    writeHead(this.outgoing, status, forHttp2(headers));
  }

  /** `writeHead` has sent it. */
  protected override flushHead(): void {}

  /** A stream ends by itself, with no harm to the answer or to the connection. */
  protected override cutsUploadShort(): boolean {
    return false;
  }

  get #request(): Http2ServerRequest {
    return this.incoming as unknown as Http2ServerRequest;
  }
}

function slicer(): Transform {
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      for (let at = 0; at < chunk.length; at += SLICE) this.push(chunk.subarray(at, at + SLICE));
      done();
    },
  });
}

/** Joins lists, since Node refuses one for many headers, and trims values, as HTTP/2 allows no space around one. */
function forHttp2(given: HeaderValues): HeaderValues {
  const headers = endToEnd(given);
  let size = 0;
  for (const [name, value] of Object.entries(headers)) {
    const lines = [value].flat().map((line) => line.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, ''));
    if (lines.length === 0) delete headers[name];
    else headers[name] = name === 'set-cookie' ? lines : lines.join(', ');
    // nghttp2 allows 12 bytes for the lengths of each field.
    for (const line of lines) size += name.length + line.length + 12;
  }
  if (size <= LARGEST_HEAD) return headers;
  throw new ChainringError('CHAINRING_BAD_HEADER', `A head of ${size} bytes is too large for HTTP/2.`, {
    remedy: 'Keep the headers of a response under 64 KiB.',
  });
}
