import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { AppState } from '../app/app-state.js';

/** The options of `app.listen`. */
export interface ListenOptions {
  /** Default: 3000. With 0 the system picks a free one. */
  readonly port?: number;
  /** Default: 127.0.0.1. */
  readonly host?: string;
  /** Whether to print the tables. Default: unless `NODE_ENV` is `production`. */
  readonly tables?: boolean;
}

export class Listener {
  #server: Server | undefined;

  constructor(
    readonly app: AppState,
    readonly handler: RequestListener,
  ) {}

  async listen({ port = 3000, host = '127.0.0.1', tables }: ListenOptions): Promise<{ url: string }> {
    const server = (this.#server = createServer(this.handler));
    await once(server.listen(port, host), 'listening');
    if (tables ?? process.env['NODE_ENV'] !== 'production') console.log(this.app.graph.dispatcher.table());
    return { url: `http://${host}:${(server.address() as AddressInfo).port}` };
  }

  async close(): Promise<void> {
    const server = this.#server;
    if (server?.listening) await once(server.close(), 'close');
  }
}
