import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { badOption, describe } from '@chainring/internal';
import { bodyAborted, bodyConsumed, type Exchange, type HeaderValues } from '../http/exchange.js';
import { hostValueRefusal } from '../http/host.js';
import { isEventStream } from '../response/head.js';
import { runtime } from '../runtime/runtime.js';
import type { AppState } from './app-state.js';
import { clientAddress } from './client-address.js';
import { serve } from './serve.js';

const BODILESS = new Set([204, 205, 304]);
const PLAIN_NAME = /^[a-z\d-]+$/;
const READ_AHEAD = new ByteLengthQueuingStrategy({ highWaterMark: 64 * 1024 });

/** `app.fetch`. It makes a promise to wait on only if the response is not there at once. */
export function serveFetch(app: AppState, request: Request, env: unknown): Promise<Response> {
  try {
    if (typeof request?.headers !== 'object') {
      throw badOption(
        `\`app.fetch\` got ${describe(request)}.`,
        "Pass `new Request('http://localhost/path')`.",
      );
    }
    const exchange = new FetchExchange(request, env, app.logs);
    // Bun and Deno build the URL from this header, so `x/?k=v` would change the path and the query.
    serve(app, exchange, hostValueRefusal(request.headers.get('host') ?? ''));
    return exchange.response();
  } catch (thrown) {
    return Promise.reject(thrown as Error);
  }
}

/** A web `Request`, answered with no socket. It copies the headers only if someone asks for all of them. */
class FetchExchange implements Exchange {
  readonly method: string;
  readonly target: string;
  readonly basePath: string = '';
  readonly remoteAddress: string | undefined;
  readonly #webHeaders: Headers;
  readonly #hasBody: boolean;
  #headers: IncomingHttpHeaders | undefined;
  #body: Readable | undefined;
  #response: Response | undefined;
  #onResponse: ((response: Response) => void) | undefined;
  #answered = false;
  #cancelled = false;
  #ending = false;
  #listeners: (() => void)[] | undefined;

  constructor(
    readonly request: Request,
    readonly env: unknown,
    /** Whether the request's log line will ask if its client left. */
    readonly isLogged: boolean,
  ) {
    const { method } = request;
    this.method = method === 'GET' ? method : method.toUpperCase();
    this.target = targetOf(request.url);
    // Taken at once for work that outlives the response: by then Bun has dropped these, and Deno throws for them.
    this.#webHeaders = request.headers;
    this.#hasBody = method !== 'GET' && request.body !== null;
    this.remoteAddress = clientAddress(request, env);
  }

  response(): Promise<Response> {
    return this.#response === undefined ? this.#laterResponse() : Promise.resolve(this.#response);
  }

  #laterResponse(): Promise<Response> {
    return new Promise((resolve) => (this.#onResponse = resolve));
  }

  get headers(): IncomingHttpHeaders {
    if (this.#headers !== undefined) return this.#headers;
    const { host } = new URL(this.request.url);
    const all: IncomingHttpHeaders = { host, ...Object.fromEntries(this.#webHeaders) };
    if (this.#hasBody && all['content-length'] === undefined) all['transfer-encoding'] = 'chunked';
    return (this.#headers = all);
  }

  header(name: string): string | string[] | undefined {
    // `Headers.get` throws for what is no header's name, and `headers` adds these two.
    const isPlain =
      this.#headers === undefined && PLAIN_NAME.test(name) && name !== 'host' && name !== 'transfer-encoding';
    return isPlain ? (this.#webHeaders.get(name) ?? undefined) : this.headers[name];
  }

  get encrypted(): boolean {
    return this.request.url.startsWith('https:');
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
    this.onAbort(() => stream.destroy(bodyAborted()));
    return (this.#body = stream);
  }

  hasOuterHeader(): boolean {
    return false;
  }

  send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void {
    // Given a string and no content type, `Response` would add one that a socket does not.
    const isUntyped = typeof body === 'string' && headers['content-type'] === undefined;
    this.#respond(status, headers, isUntyped ? Buffer.from(body) : body);
    this.#finish();
  }

  stream(status: number, headers: HeaderValues, body: Readable): Promise<void> {
    if (this.method === 'HEAD' || BODILESS.has(status)) {
      body.destroy();
      return Promise.resolve(this.send(status, headers, undefined));
    }
    // Bun's server closes a connection that is quiet for 10 seconds, which is less than the time between heartbeats.
    if (runtime === 'bun' && isEventStream(headers['content-type'])) {
      const server = this.env as { timeout?: unknown } | null | undefined;
      if (typeof server?.timeout === 'function') server.timeout(this.request, 0);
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
          this.handleEvent();
        }
      };
      const start = (controller: ReadableStreamDefaultController<Uint8Array>): void =>
        this.onAbort(() => {
          resolve();
          if (this.#ending) controller.close();
          else controller.error(this.request.signal.reason);
          body.on('error', () => {}).destroy();
        });
      this.#respond(
        status,
        headers,
        new ReadableStream({ start, pull, cancel: () => this.handleEvent() }, READ_AHEAD),
      );
    });
  }

  onAbort(listener: () => void): void {
    if (this.#answered) return;
    if (this.aborted) return listener();
    if (this.#listeners === undefined) this.request.signal.addEventListener('abort', this);
    (this.#listeners ??= []).push(listener);
  }

  /** Called when the request's signal aborts, and when the reader of a streamed response cancels it. */
  handleEvent(): void {
    if (this.#answered) return;
    this.#cancelled = true;
    this.request.signal.removeEventListener('abort', this);
    for (const listener of this.#listeners?.splice(0) ?? []) listener();
  }

  closeAfterwards(): void {}

  endStream(): void {
    this.#ending = true;
    this.handleEvent();
  }

  #respond(
    status: number,
    headers: HeaderValues,
    body: string | Uint8Array | ReadableStream | undefined,
  ): void {
    this.#response = toResponse(
      status,
      headers,
      this.method === 'HEAD' || BODILESS.has(status) ? undefined : body,
    );
    this.#onResponse?.(this.#response);
  }

  #finish(): void {
    // Bun makes a request's signal at its first use, so it is read only if someone will hear of it.
    this.#answered = (this.#listeners === undefined && !this.isLogged) || !this.aborted;
    // Cancels an upload that was refused half way.
    this.#body?.destroy();
    if (this.#listeners !== undefined) this.request.signal.removeEventListener('abort', this);
  }
}

/** The path and query of a `Request`'s URL. It is in its normal form already, except that Deno's server gives it as sent. */
function targetOf(url: string): string {
  const slash = runtime === 'deno' ? -1 : url.indexOf('/', 'https://'.length);
  if (slash !== -1 && url.startsWith('http') && !url.endsWith('?') && !url.includes('#'))
    return url.slice(slash);
  const { pathname, search } = new URL(url);
  return pathname + search;
}

function toResponse(
  status: number,
  headers: HeaderValues,
  body: string | Uint8Array | ReadableStream | undefined,
): Response {
  const response = new Response(body, initFor(status, headers));
  // Setting them one by one takes Bun half the time that `Response`'s own `headers` option does.
  const sent = response.headers;
  for (const name in headers) {
    const value = headers[name]!;
    if (typeof value === 'string') sent.set(name, value);
    else value.forEach((one, index) => (index === 0 ? sent.set(name, one) : sent.append(name, one)));
  }
  return response;
}

function initFor(status: number, headers: HeaderValues): ResponseInit | undefined {
  // Unless it is told that the body is encoded already, workerd encodes it again.
  const isEncoded = runtime === 'workerd' && headers['content-encoding'] !== undefined;
  if (isEncoded) return { status, encodeBody: 'manual' } as ResponseInit;
  return status === 200 ? undefined : { status };
}
