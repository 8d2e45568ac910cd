import type { IncomingHttpHeaders } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import { endToEnd, type HeaderValues } from '../../http/exchange.js';
import { NodeExchange } from './node-exchange.js';

/** A request on an HTTP/2 stream, through Node's compatibility API. */
export class Http2Exchange extends NodeExchange {
  #headers: IncomingHttpHeaders | undefined;

  override get headers(): IncomingHttpHeaders {
    if (this.#headers !== undefined) return this.#headers;
    const { headers, authority, stream } = this.#request;
    const plain = Object.fromEntries(Object.entries(headers).filter(([name]) => !name.startsWith(':')));
    plain['host'] = authority;
    if (!stream.endAfterHeaders && plain['content-length'] === undefined)
      plain['transfer-encoding'] = 'chunked';
    return (this.#headers = plain as IncomingHttpHeaders);
  }

  protected override get closed(): boolean {
    const { stream } = this.#request;
    return stream.destroyed || stream.closed;
  }

  protected override writeHead(status: number, headers: HeaderValues): void {
    super.writeHead(status, endToEnd(headers));
  }

  /** A stream ends by itself, with no harm to the answer or to the connection. */
  protected override cutsUploadShort(): boolean {
    return false;
  }

  get #request(): Http2ServerRequest {
    return this.incoming as unknown as Http2ServerRequest;
  }
}
