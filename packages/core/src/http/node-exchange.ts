import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Exchange, HeaderValues } from './exchange.js';

export class NodeExchange implements Exchange {
  readonly method: string;
  readonly target: string;
  readonly basePath: string = '';

  constructor(
    readonly incoming: IncomingMessage,
    readonly outgoing: ServerResponse,
  ) {
    this.method = incoming.method!;
    this.target = incoming.url!;
  }

  get headers(): IncomingHttpHeaders {
    return this.incoming.headers;
  }

  get encrypted(): boolean {
    return 'encrypted' in this.incoming.socket;
  }

  get remoteAddress(): string | undefined {
    return this.incoming.socket.remoteAddress;
  }

  body(): Readable {
    return this.incoming;
  }

  send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void {
    this.outgoing.writeHead(status, headers);
    this.outgoing.end(body);
  }

  async stream(status: number, headers: HeaderValues, body: Readable): Promise<void> {
    this.outgoing.writeHead(status, headers);
    await pipeline(body, this.outgoing);
  }

  onAbort(listener: () => void): void {
    const { outgoing } = this;
    const check = (): void => (outgoing.writableFinished ? undefined : listener());
    if (outgoing.destroyed) check();
    else outgoing.once('close', check);
  }
}
