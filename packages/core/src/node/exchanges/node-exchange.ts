import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { finished, Readable } from 'node:stream';
import { hasBody, requireUnread, type Exchange, type HeaderValues } from '../../http/exchange.js';
import { isEventStream } from '../../response/head.js';
import { runtime } from '../../runtime/runtime.js';
import { flushSoonAfterData } from '../flush-soon.js';
import { BODY_ENCODING, endInOneWrite } from './one-write.js';
import { afterUpload, discard } from './unread-body.js';
import { checkTrailer, writeHead } from './write-head.js';

const SLASH = 47;
const ABSOLUTE_FORM = /^https?:\/\/([^/?#@\\]+)(?=[/?]|$)/i;
/** Up to this many unread bytes cost less to skip than a new connection does. */
const WORTH_SKIPPING = 64 * 1024;

/** A request on an HTTP/1 socket. It adds no listener unless the request needs one. */
export class NodeExchange implements Exchange {
  readonly method: string;
  target: string;
  basePath: string = '';
  readonly encrypted: boolean;
  readonly remoteAddress: string | undefined;
  /** The body, if someone else's server has read it already. */
  rawBody: Buffer | undefined = undefined;
  /** Whether the client waits for `100 Continue` before it sends the body. */
  awaitsContinue = false;
  /** False in someone else's server, whose middleware may wrap `end` and must be given the body. */
  ownServer = false;
  #answered = false;
  #bodyTaken = false;
  #replayed: Readable | undefined;
  #streamed: Readable | undefined;

  constructor(
    readonly incoming: IncomingMessage,
    readonly outgoing: ServerResponse,
  ) {
    this.method = incoming.method!;
    const url = incoming.url!;
    this.target = url.charCodeAt(0) === SLASH ? url : toOriginForm(url, incoming.headers);
    // Taken at once, since a socket that has closed cannot tell them.
    const socket = incoming.socket as { encrypted?: boolean; remoteAddress?: string } | null;
    this.encrypted = socket?.encrypted === true;
    this.remoteAddress = socket?.remoteAddress;
  }

  get headers(): IncomingHttpHeaders {
    return this.incoming.headers;
  }

  header(name: string): string | string[] | undefined {
    return this.headers[name];
  }

  /** Whether the server listens on a path, so that the peer has no address. */
  get onUnixSocket(): boolean {
    const socket = this.incoming.socket as { server?: { address?(): unknown } } | null;
    return typeof socket?.server?.address?.() === 'string';
  }

  get aborted(): boolean {
    return !this.#answered && this.closed;
  }

  protected get closed(): boolean {
    return this.outgoing.destroyed || this.incoming.socket?.destroyed === true;
  }

  body(): Readable {
    const { incoming } = this;
    if (this.rawBody !== undefined)
      return (this.#replayed ??= Readable.from([this.rawBody], { objectMode: false }));
    if (this.#bodyTaken) return incoming;
    requireUnread(incoming, this.headers);
    if (incoming.readableEnded) return Readable.from([], { objectMode: false });
    this.#bodyTaken = true;
    this.sendContinue();
    return incoming;
  }

  sendContinue(): void {
    if (this.awaitsContinue && !this.outgoing.headersSent) this.outgoing.writeContinue();
    this.awaitsContinue = false;
  }

  /** For an answer that a mounted Node handler has sent by itself. */
  markAnswered(): void {
    this.#answered = true;
  }

  hasOuterHeader(name: string): boolean {
    return this.outgoing.hasHeader(name);
  }

  send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void {
    if (this.closed) return;
    const lingers = this.method !== 'GET' && this.cutsUploadShort(status);
    if (lingers) this.closeAfterwards();
    this.writeHead(status, headers);
    this.#answered = true;
    if (lingers) this.#endAfterUpload(body);
    else this.#end(body, headers['content-length']);
  }

  #endAfterUpload(body: string | Uint8Array | undefined): void {
    const { outgoing } = this;
    // Its length tells the client that the answer is whole. Ending it is what would close the socket.
    if (body === undefined) outgoing.flushHeaders();
    else outgoing.write(body, BODY_ENCODING);
    afterUpload(this.incoming, () => outgoing.end());
  }

  stream(status: number, headers: HeaderValues, body: Readable): Promise<void> {
    const { outgoing } = this;
    if (!this.closed) this.writeHead(status, headers);
    return new Promise((resolve, reject) => {
      this.#streamed = body;
      finished(body, { writable: false }, (error) => {
        if (this.closed || outgoing.writableEnded) return resolve();
        if (error) {
          // A turn later, so that the chunks before the failure still leave.
          setImmediate(() => outgoing.destroy(error));
          return reject(error);
        }
        this.#answered = true;
        this.#end(undefined);
        resolve();
      });
      this.onAbort(() => body.destroy());
      if (this.closed) return;
      if (isEventStream(headers['content-type'])) this.flushHead();
      outgoing.on('drain', () => body.resume());
      body.on('data', (chunk: Uint8Array) => {
        if (!this.closed && !outgoing.writableEnded && !outgoing.write(chunk)) body.pause();
      });
      // Express's `compression` adds this method, and holds chunks back until it is called.
      const { flush } = outgoing as { flush?: () => void };
      if (typeof flush === 'function' && headers['content-length'] === undefined) {
        flushSoonAfterData(body, () => this.closed || outgoing.writableEnded || flush.call(outgoing));
      }
      body.resume();
    });
  }

  onAbort(listener: () => void): void {
    if (this.#answered) return;
    if (this.closed) return listener();
    const { incoming, outgoing } = this;
    // An answer that waits behind another on its connection has no socket yet, and hears of no close.
    const shared = outgoing.socket === null ? incoming.socket : undefined;
    const check = (): void => {
      shared?.off('close', check);
      outgoing.off('close', check);
      if (!this.#answered) listener();
    };
    shared?.on('close', check);
    outgoing.on('close', check);
  }

  closeAfterwards(): void {
    this.outgoing.shouldKeepAlive = false;
  }

  endStream(): void {
    if (this.#streamed === undefined || this.closed) return;
    this.outgoing.end();
    this.#streamed.destroy();
  }

  protected writeHead(status: number, headers: HeaderValues): void {
    const { outgoing } = this;
    writeHead(
      outgoing,
      status,
      headers['trailer'] === undefined ? headers : checkTrailer(outgoing, status, headers),
    );
  }

  /** Sends the head ahead of the body. */
  protected flushHead(): void {
    // By `flushHeaders` alone, some versions of Node send it as UTF-8 and not as Latin-1.
    if (runtime === 'node' && this.method !== 'HEAD') this.outgoing.write(Buffer.alloc(0));
    this.outgoing.flushHeaders();
  }

  /** Whether the connection is to end with this answer, while the client may still be sending. */
  protected cutsUploadShort(status: number): boolean {
    const { complete, headers } = this.incoming;
    if (complete !== false || !hasBody(headers)) return false;
    if (this.awaitsContinue || !this.outgoing.shouldKeepAlive || status === 408) return true;
    return status >= 400 && !(Number(headers['content-length']) <= WORTH_SKIPPING);
  }

  #end(body: string | Uint8Array | undefined, byteLength?: unknown): void {
    if (typeof body !== 'string') this.outgoing.end(body);
    else if (this.ownServer) endInOneWrite(this.outgoing, body, byteLength);
    else this.outgoing.end(body, BODY_ENCODING);
    // Node skips a body that nobody touched, but not one that was left half read.
    if (this.#bodyTaken && !this.incoming.readableEnded) discard(this.incoming);
  }
}

/** A target such as `http://host/path` names the host, in place of the Host header (RFC 9112, 3.2.2). */
function toOriginForm(url: string, headers: IncomingHttpHeaders): string {
  const [origin, host] = ABSOLUTE_FORM.exec(url) ?? [];
  if (origin === undefined) return url;
  headers.host = host;
  return url[origin.length] === '/' ? url.slice(origin.length) : `/${url.slice(origin.length)}`;
}
