import { once } from 'node:events';
import type { Server } from 'node:http';
import type { Http2Session } from 'node:http2';
import { Server as NetServer, type AddressInfo, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ChainringError } from '@chainring/dispatcher';
import type { AppState } from '../../app/app-state.js';
import type { ListenOptions } from '../../types/listen.js';
import { lingering } from '../exchanges/unread-body.js';
import { createAppServer } from './create-server.js';

/** Something that serves an app and can be wound down: one server, or a set of worker processes. */
export interface Serving {
  readonly url: string;
  /** Whether nothing is left of it. */
  readonly done: boolean;
  /** Whether a worker process reported, by its exit code, that it did not stop cleanly. */
  readonly failed?: boolean;
  stopAccepting(): Promise<void>;
  closeIdle(): void;
  destroy(): void;
}

const REMEDIES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'Stop the program that has that port, or give another `port`; 0 picks a free one.',
  EACCES: 'Ports below 1024 need privileges. Use a higher one, behind a proxy.',
};
const HOST_REMEDY = "Give a `host` that is one of this machine's addresses.";
const PATH_REMEDY = 'Give a `path` that no server or file has, in a folder that this user can write to.';

/** One server and its connections. */
export class Listener implements Serving {
  url = '';
  readonly #sockets = new Set<Socket>();
  readonly #sessions = new Set<Http2Session>();
  #accepted = 0;

  static async start(app: AppState, options: ListenOptions): Promise<Listener> {
    const { port = 3000, host = '127.0.0.1', path, tls } = options;
    const listener = new Listener(await createAppServer(app, options));
    const { server } = listener;
    try {
      await once(path === undefined ? server.listen(port, host) : server.listen({ path }), 'listening');
    } catch (cause) {
      const { code = '' } = cause as NodeJS.ErrnoException;
      const taken = code === 'EADDRINUSE';
      throw new ChainringError(
        taken ? 'CHAINRING_PORT_IN_USE' : 'CHAINRING_CANNOT_LISTEN',
        `${path ?? `Port ${port} of ${host}`} ${taken ? 'is in use' : 'cannot be listened on'} (${code}).`,
        { cause, remedy: path === undefined ? (REMEDIES[code] ?? HOST_REMEDY) : PATH_REMEDY },
      );
    }
    // Such as running out of file descriptors, which passes.
    server.on('error', (err) => {
      if (app.logs) app.log.error({ err }, 'The server could not take a connection');
    });
    const scheme = tls ? 'https' : 'http';
    listener.url =
      path === undefined
        ? `${scheme}://${urlHost(host)}:${(server.address() as AddressInfo).port}`
        : `${scheme}+unix://${encodeURIComponent(path)}`;
    return listener;
  }

  private constructor(readonly server: Server) {
    const keep = <Item extends Socket | Http2Session>(set: Set<Item>, item: Item): void => {
      this.#accepted++;
      set.add(item);
      item.once('close', () => set.delete(item));
    };
    server.on('connection', (socket) => keep(this.#sockets, socket));
    server.on('secureConnection', (socket: Socket) => keep(this.#sockets, socket));
    server.on('session', (session: Http2Session) => keep(this.#sessions, session));
  }

  get done(): boolean {
    return this.#sockets.size === 0;
  }

  async stopAccepting(): Promise<void> {
    // Closing the port resets the connections that the kernel has accepted and we have not, one a turn.
    await nextTurn();
    for (let seen = -1, turns = 0; seen !== this.#accepted && turns < 1000; turns++) {
      seen = this.#accepted;
      await nextTurn();
    }
    // The HTTP server's own `close` would also drop idle connections, which a proxy may be writing to.
    NetServer.prototype.close.call(this.server);
    for (const session of this.#sessions) session.close();
  }

  closeIdle(): void {
    let flushing = false;
    for (const socket of this.#sockets) {
      if (socket.writableLength > 0) flushing = true;
      // Node counts a connection that has sent nothing as busy, and browsers open such ones ahead of need.
      else if (socket.bytesRead === 0 || lingering.has(socket)) socket.destroy();
    }
    for (const session of this.#sessions) session.close();
    // And it counts one as idle once its answer has ended, though that may not have left the buffer.
    if (!flushing) (this.server as Partial<Server>).closeIdleConnections?.();
  }

  destroy(): void {
    for (const session of this.#sessions) session.destroy();
    for (const socket of this.#sockets) socket.destroy();
    // Stops the timer with which Node checks its time limits.
    this.server.close();
  }
}

/** An address that a client can use: one for "every interface" is not. */
function urlHost(host: string): string {
  if (host === '0.0.0.0') return '127.0.0.1';
  return host.includes(':') ? `[${host === '::' ? '::1' : host}]` : host;
}
