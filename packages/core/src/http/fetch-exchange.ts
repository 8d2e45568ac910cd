import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { Exchange, HeaderValues } from './exchange.js';

export class FetchExchange implements Exchange {
  readonly method: string;
  readonly target: string;
  readonly basePath: string = '';
  readonly headers: IncomingHttpHeaders;
  readonly encrypted: boolean;
  readonly remoteAddress = undefined;

  constructor(
    readonly request: Request,
    readonly respond: (response: Response) => void,
  ) {
    const url = new URL(request.url);
    this.method = request.method;
    this.target = url.pathname + url.search;
    this.headers = { host: url.host, ...Object.fromEntries(request.headers) };
    this.encrypted = url.protocol === 'https:';
  }

  body(): Readable {
    const { body } = this.request;
    return body === null ? Readable.from([]) : Readable.fromWeb(body);
  }

  send(status: number, headers: HeaderValues, body: string | Uint8Array | ReadableStream | undefined): void {
    const pairs = Object.entries(headers).flatMap(([name, value]) =>
      [value].flat().map((one) => [name, one]),
    );
    this.respond(new Response(body, { status, headers: pairs }));
  }

  async stream(status: number, headers: HeaderValues, body: Readable): Promise<void> {
    this.send(status, headers, Readable.toWeb(body));
    await finished(body);
  }

  onAbort(listener: () => void): void {
    const { signal } = this.request;
    if (signal.aborted) listener();
    else signal.addEventListener('abort', listener, { once: true });
  }
}
