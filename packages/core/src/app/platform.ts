import type { IncomingMessage, ServerResponse } from 'node:http';
import type { DestinationStream } from 'pino';
import type { Exchange } from '../http/exchange.js';
import type { TempFiles } from '../request/body/temp-files.js';
import type { NodeHandler } from '../route/mount.js';
import type { ListenOptions, ShutdownOptions } from '../types/listen.js';
import type { AppState } from './app-state.js';
import type { MountedExchange } from './mounted-exchange.js';

/** What an app needs of the process that it runs in. The entry file passes it in, so that nothing here imports it. */
export interface Platform {
  /** A place for one request's uploads, in this folder or else the system's. */
  tempFiles(folder: string | undefined): TempFiles;
  /** Where log lines go unless the app says otherwise. */
  logDestination(): DestinationStream;
  /** The exchange for a request of someone else's Node server. */
  hostedExchange(incoming: IncomingMessage, outgoing: ServerResponse): Exchange;
  /** Gives the status that a mounted Node handler sent, or nothing if it called `next`. */
  callNode(handler: NodeHandler, exchange: MountedExchange): Promise<number | undefined>;
  /** What starts the app's servers, and stops them and the app. */
  lifecycle(app: AppState): {
    listen(options: ListenOptions): Promise<{ url: string }>;
    close(options: ShutdownOptions): Promise<unknown>;
  };
}
