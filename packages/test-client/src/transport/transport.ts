import type { RequestTrace } from '@chainring/core';
import type { Client } from 'undici';

/** A connection for one request. As none is shared or left idle, none keeps the process alive. */
export interface Connection {
  /** How undici is to connect. */
  readonly connect: Client.Options['connect'];
  /** What the app did for this request, where that can be seen. */
  readonly trace: RequestTrace | undefined;
  release(): void;
}

/** A way to reach the server. */
export interface Transport {
  open(url: URL): Promise<Connection>;
  close(): Promise<void>;
}

/** Reaches whatever listens at the URL. */
export function networkTransport(ca: string | Buffer | undefined): Transport {
  const connection: Connection = { connect: ca === undefined ? {} : { ca }, trace: undefined, release() {} };
  return { open: () => Promise.resolve(connection), close: () => Promise.resolve() };
}
