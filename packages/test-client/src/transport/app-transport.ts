import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { connect, type AddressInfo, type Socket } from 'node:net';
import type { App, RequestTrace } from '@chainring/core';
import { MemorySocket } from './memory-socket.js';
import type { Connection, Transport } from './transport.js';

/**
 * Ties a trace to its request. It is set on the server's side as a header that is not enumerable, so it
 * is never on the wire, and an app that lists, echoes or forwards its headers does not meet it.
 */
const MARK = 'chainring-test-client-request';
let marks = 0;

interface Visit {
  readonly mark: string;
  readonly secure: boolean;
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
    this.#server = createServer((incoming, outgoing) => {
      this.#prepare(incoming);
      app.handler(incoming, outgoing);
    });
  }

  async open(url: URL): Promise<Connection> {
    const visit = { mark: String(++marks), secure: url.protocol === 'https:' };
    const [socket, key] = this.overSocket ? await this.#dial() : this.#pair();
    this.#visits.set(key, visit);
    let trace: RequestTrace | undefined;
    const stop = this.app.observe((seen) => {
      if (seen.req.header(MARK) === visit.mark) trace = seen;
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

  #prepare({ socket, headers }: IncomingMessage): void {
    const visit = this.#visits.get(this.overSocket ? socket.remotePort : socket);
    if (visit === undefined) return;
    Object.defineProperty(headers, MARK, { value: visit.mark });
    if (visit.secure) Object.defineProperty(socket, 'encrypted', { value: true });
    if (this.address !== undefined) Object.defineProperty(socket, 'remoteAddress', { value: this.address });
  }
}
