import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';

/** Response headers by lower-case name. */
export type HeaderValues = Record<string, string | string[]>;

/** One request and the way to answer it, be it a socket or `app.fetch`. Nothing above this knows which. */
export interface Exchange {
  readonly method: string;
  /** The path and query as sent, less `basePath`. */
  readonly target: string;
  /** The prefix that the app is mounted under, or `''`. */
  readonly basePath: string;
  readonly headers: IncomingHttpHeaders;
  readonly encrypted: boolean;
  readonly remoteAddress: string | undefined;
  /** The body's bytes as sent. */
  body(): Readable;
  /** Sends a whole answer. */
  send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void;
  /** Sends a streamed answer. It rejects if the stream fails, and resolves if the client leaves. */
  stream(status: number, headers: HeaderValues, body: Readable): Promise<void>;
  /** Calls back if the client leaves before the answer is complete; at once if it has left. */
  onAbort(listener: () => void): void;
}
