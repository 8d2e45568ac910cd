import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { ChainringError } from '@chainring/dispatcher';
import { HttpError } from './http-error.js';

/** Response headers by lower-case name. */
export type HeaderValues = Record<string, string | string[]>;

/** One request and the way to answer it, be it a socket or `app.fetch`. Nothing above this knows which. */
export interface Exchange {
  readonly method: string;
  /** The path and query as sent, less `basePath`. */
  readonly target: string;
  /** The prefix that the app is mounted under, or `''`. */
  readonly basePath: string;
  /** As HTTP/1.1 has them: with `host`, and with `content-length` or `transfer-encoding` for a body. */
  readonly headers: IncomingHttpHeaders;
  /** One of `headers`, by its name in lower case. It may be cheaper than reading them all. */
  header(name: string): string | string[] | undefined;
  /** What the caller of `app.fetch` passed after the request. */
  readonly env?: unknown;
  readonly encrypted: boolean;
  readonly remoteAddress: string | undefined;
  /** Whether the client left before the answer was complete. */
  readonly aborted: boolean;
  /** The body's bytes as sent. It throws if something else has read them. Do not destroy the stream. */
  body(): Readable;
  /** Whether a server or app around this one has set a header of the response, by its name in lower case. */
  hasOuterHeader(name: string): boolean;
  /** Sends a whole answer. It throws, with nothing sent, if the head is refused. */
  send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void;
  /**
   * Sends a streamed answer. It throws as `send` does, rejects if the stream fails, and resolves if the client
   * leaves. The stream itself must fail rather than differ from a declared `content-length`, as `BodyStream` and
   * Node's HTTP parser do.
   */
  stream(status: number, headers: HeaderValues, body: Readable): Promise<void>;
  /** Calls back if the client leaves before the answer is complete; at once if it has left. */
  onAbort(listener: () => void): void;
  /** Makes this answer the last on its connection. */
  closeAfterwards(): void;
  /** Ends a streamed answer cleanly where it stands. To the app, it is as if the client had left. */
  endStream(): void;
}

const OF_CONNECTION =
  /^(?:connection|keep-alive|proxy-connection|te|transfer-encoding|upgrade|http2-settings)$/;

/** The headers less those that are about one HTTP/1 connection. */
export function endToEnd(headers: HeaderValues | IncomingHttpHeaders): HeaderValues {
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !OF_CONNECTION.test(name)),
  ) as HeaderValues;
}

export function hasBody(headers: IncomingHttpHeaders): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** What Node's request stream fails with when the client leaves in the middle of a body. */
export function bodyAborted(): Error {
  return Object.assign(new Error('aborted'), { code: 'ECONNRESET' });
}

export function bodyConsumed(): HttpError {
  const cause = new ChainringError(
    'CHAINRING_BODY_USED',
    'The body of the request was read before it reached this app.',
    { remedy: 'Mount the app ahead of body parsers such as `express.json()`, or keep them off its prefix.' },
  );
  return new HttpError(500, undefined, { code: cause.code, cause });
}

/** A stream that has been read would never end again, or would give only a part. */
export function requireUnread(body: Readable, headers: IncomingHttpHeaders): void {
  if ((body.readableDidRead || body.readableEnded) && hasBody(headers)) throw bodyConsumed();
}
