import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type Server } from 'node:http';
import { connect, type AddressInfo, type Socket } from 'node:net';
import type { App, RequestTrace } from '@chainring/core';
import { isBelow } from '../site.js';
import { MemorySocket } from './memory-socket.js';
import type { Connection, Transport } from './transport.js';

interface Visit {
  readonly secure: boolean;
  /** The server's object for them. Its identity ties a trace to this request, with nothing on the wire. */
  headers?: IncomingHttpHeaders;
}

/** Serves `app.handler` from a Node server of its own, through memory or through a loopback port. */
export class AppTransport implements Transport {
  readonly #server: Server;
  /** By the server's end of a connection in memory, or by the client's port. */
  readonly #visits = new Map<unknown, Visit>();
  #listening: Promise<unknown> | undefined;

  constructor(
    readonly app: App,
    readonly overSocket: boolean,
    readonly address: string | undefined,
  ) {
    // Generous, so that it is the app's own limit that answers a long target.
    this.#server = createServer({ maxHeaderSize: 2 ** 20 }, (incoming, outgoing) => {
      this.#prepare(incoming);
      app.handler(incoming, outgoing);
    });
  }

  async open(url: URL): Promise<Connection> {
    const visit: Visit = { secure: url.protocol === 'https:' };
    const [socket, key] = this.overSocket ? await this.#dial() : this.#pair();
    this.#visits.set(key, visit);
    let trace: RequestTrace | undefined;
    const stop = this.app.observe((seen) => {
      if (seen.req.headers === visit.headers) trace = seen;
    });
    return {
      connect: (_options, connected) => queueMicrotask(() => connected(null, socket)),
      get trace() {
        return trace;
      },
      release: () => {
        stop();
        if (this.#visits.get(key) === visit) this.#visits.delete(key);
        socket.destroy();
      },
    };
  }

  async close(): Promise<void> {
    await this.#listening;
    if (!this.#server.listening) return;
    const closed = once(this.#server.close(), 'close');
    this.#server.closeAllConnections();
    await closed;
  }

  #pair(): [Socket, unknown] {
    const [near, far] = MemorySocket.pair();
    this.#server.emit('connection', far);
    return [near as unknown as Socket, far];
  }

  async #dial(): Promise<[Socket, unknown]> {
    await (this.#listening ??= once(this.#server.listen(0, '127.0.0.1').unref(), 'listening'));
    const { port } = this.#server.address() as AddressInfo;
    const socket = connect({ port, host: '127.0.0.1', noDelay: true });
    await once(socket, 'connect');
    return [socket, socket.localPort];
  }

  #prepare(incoming: IncomingMessage): void {
    const { socket, headers, url = '/' } = incoming;
    // An app with a base path expects a proxy to have taken it off.
    const { basePath } = this.app;
    if (basePath !== '' && isBelow(url, basePath))
      incoming.url = url.slice(basePath.length).replace(/^(?!\/)/, '/');
    const visit = this.#visits.get(this.overSocket ? socket.remotePort : socket);
    if (visit === undefined) return;
    visit.headers = headers;
    if (visit.secure) Object.defineProperty(socket, 'encrypted', { value: true });
    if (this.address !== undefined) Object.defineProperty(socket, 'remoteAddress', { value: this.address });
  }
}
