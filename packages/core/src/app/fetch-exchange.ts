import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { bodyConsumed, type Exchange, type HeaderValues } from '../http/exchange.js';
import { clientAddress } from './client-address.js';

const BODILESS = new Set([204, 205, 304]);
const READ_AHEAD = new ByteLengthQueuingStrategy({ highWaterMark: 64 * 1024 });

/** A web `Request`, answered with no socket. */
export class FetchExchange implements Exchange {
  readonly method: string;
  readonly target: string;
  readonly basePath: string = '';
  readonly headers: IncomingHttpHeaders;
  readonly encrypted: boolean;
  #body: Readable | undefined;
  #answered = false;
  #cancelled = false;
  #ending = false;
  #listeners: (() => void)[] = [];

  constructor(
    readonly request: Request,
    readonly env: unknown,
    readonly respond: (response: Response) => void,
  ) {
    const url = new URL(request.url);
    this.method = request.method.toUpperCase();
    this.target = url.pathname + url.search;
    this.headers = { host: url.host, ...Object.fromEntries(request.headers) };
    this.encrypted = url.protocol === 'https:';
    if (request.body !== null && this.headers['content-length'] === undefined) {
      this.headers['transfer-encoding'] = 'chunked';
    }
  }

  header(name: string): string | string[] | undefined {
    return this.headers[name];
  }

  get remoteAddress(): string | undefined {
    return clientAddress(this.request, this.env);
  }

  get aborted(): boolean {
    return !this.#answered && (this.#cancelled || this.request.signal.aborted);
  }

  body(): Readable {
    if (this.#body !== undefined) return this.#body;
    const { body, bodyUsed } = this.request;
    if (bodyUsed || body?.locked) throw bodyConsumed();
    const stream = body === null ? Readable.from([], { objectMode: false }) : Readable.fromWeb(body);
    // As on a socket: a client that leaves cuts the body short, and that is no error of the process.
    stream.on('error', () => {});
    this.onAbort(() => stream.destroy(Object.assign(new Error('aborted'), { code: 'ECONNRESET' })));
    return (this.#body = stream);
  }

  send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void {
    // Given a string, `Response` would add a content type that a socket does not.
    this.#respond(status, headers, typeof body === 'string' ? Buffer.from(body) : body);
    this.#finish();
  }

  stream(status: number, headers: HeaderValues, body: Readable): Promise<void> {
    if (this.method === 'HEAD' || BODILESS.has(status)) {
      body.destroy();
      return Promise.resolve(this.send(status, headers, undefined));
    }
    return new Promise((resolve, reject) => {
      const chunks = body[Symbol.asyncIterator]() as AsyncIterator<Uint8Array, undefined>;
      const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
        try {
          const { done, value } = await chunks.next();
          if (!done) return controller.enqueue(value);
          controller.close();
          this.#finish();
          resolve();
        } catch (thrown) {
          if (this.#ending) return;
          controller.error(thrown);
          reject(thrown as Error);
          this.#leave();
        }
      };
      const start = (controller: ReadableStreamDefaultController<Uint8Array>): void =>
        this.onAbort(() => {
          resolve();
          if (this.#ending) controller.close();
          else controller.error(this.request.signal.reason);
          body.on('error', () => {}).destroy();
        });
      this.#respond(status, headers, new ReadableStream({ start, pull, cancel: this.#leave }, READ_AHEAD));
    });
  }

  onAbort(listener: () => void): void {
    if (this.#answered) return;
    if (this.aborted) return listener();
    if (this.#listeners.push(listener) === 1) this.request.signal.addEventListener('abort', this.#leave);
  }

  closeAfterwards(): void {}

  endStream(): void {
    this.#ending = true;
    this.#leave();
  }

  #respond(status: number, headers: HeaderValues, body: Uint8Array | ReadableStream | undefined): void {
    const pairs = Object.entries(headers).flatMap(([name, value]) =>
      [value].flat().map((one) => [name, one]),
    );
    const sent = this.method === 'HEAD' || BODILESS.has(status) ? undefined : body;
    this.respond(new Response(sent, { status, headers: pairs }));
  }

  #finish(): void {
    this.#answered = !this.aborted;
    // Cancels an upload that was refused half way.
    this.#body?.destroy();
    if (this.#listeners.length > 0) this.request.signal.removeEventListener('abort', this.#leave);
  }

  readonly #leave = (): void => {
    if (this.#answered) return;
    this.#cancelled = true;
    this.request.signal.removeEventListener('abort', this.#leave);
    for (const listener of this.#listeners.splice(0)) listener();
  };
}
