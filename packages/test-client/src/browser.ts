import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate } from 'node:zlib';
import { ChainringError } from '@chainring/core';
import { Client, type Dispatcher } from 'undici';
import type { Cookies } from './cookies.js';
import { mergeHeaders, redirected, type Outgoing } from './outgoing.js';
import { failure } from './report.js';
import { locationOf, Received } from './response.js';
import type { Site } from './site.js';
import type { Transport } from './transport/transport.js';

export interface Settings {
  readonly follow: boolean;
  readonly maxRedirects: number;
  readonly timeoutMs: number;
  readonly signal: AbortSignal | undefined;
}

/** The last request of a call as it was sent, and its answer. */
export interface Exchange {
  readonly request: Outgoing;
  readonly response: Received;
}

export const REDIRECTS: ReadonlySet<number> = new Set([301, 302, 303, 307, 308]);

const DECODERS = new Map<string, (bytes: Buffer) => Promise<Buffer>>([
  ['gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
]);

// Taken at import, so that a test which moves a fake clock on does not time its own requests out.
const { setTimeout, clearTimeout } = globalThis;

/** Does what a browser does for a request: cookies, redirects and decompression. It checks no status. */
export class Browser {
  readonly #underWay = new Set<AbortController>();
  #closed = false;

  constructor(
    readonly site: Site,
    readonly transport: Transport,
    readonly cookies: Cookies,
  ) {}

  async go(first: Outgoing, settings: Settings): Promise<Exchange> {
    const redirects: Received[] = [];
    for (let request = first; ;) {
      const exchange = await this.#send(this.#complete(request), settings);
      const { response } = exchange;
      response.redirects = [...redirects];
      const to = settings.follow && REDIRECTS.has(response.status) ? locationOf(response) : undefined;
      if (to === undefined || !this.site.reaches(to)) return exchange;
      if (redirects.length === settings.maxRedirects) {
        throw failure(
          'CHAINRING_CLIENT_REDIRECT',
          `${first.method} ${first.target} was redirected more than ${redirects.length} times.`,
          exchange,
          {
            remedy: 'Break the loop, or raise `maxRedirects`.',
          },
        );
      }
      request = redirected(request, response.status, to);
      if (request.payload !== undefined && !(request.payload.content instanceof Uint8Array)) {
        throw failure(
          'CHAINRING_CLIENT_REDIRECT',
          `A ${response.status} asks for the body again, but it was a stream.`,
          exchange,
          {
            remedy: 'Give the body as text or bytes.',
          },
        );
      }
      redirects.push(response);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const request of this.#underWay) request.abort(closed());
    await this.transport.close();
  }

  /** The caller's own headers come last, so that they can replace or remove these. */
  #complete(request: Outgoing): Outgoing {
    const own = {
      'content-type': request.payload?.type,
      cookie: this.cookies.header(request.url) || undefined,
    };
    return { ...request, headers: mergeHeaders(own, request.headers) };
  }

  async #send(request: Outgoing, { timeoutMs, signal }: Settings): Promise<Exchange> {
    if (this.#closed) throw closed();
    signal?.throwIfAborted();
    const name = `${request.method} ${request.target}`;
    const controller = new AbortController();
    const leave = (): void => controller.abort(signal?.reason);
    const timer = setTimeout(() => {
      const remedy = 'Look for a handler that never returns or a body that never ends, or raise `timeoutMs`.';
      controller.abort(
        failure(
          'CHAINRING_CLIENT_TIMEOUT',
          `${name} had no complete answer in ${timeoutMs} ms.`,
          { request },
          { remedy },
        ),
      );
    }, timeoutMs);
    signal?.addEventListener('abort', leave);
    this.#underWay.add(controller);
    try {
      return { request, response: await this.#transfer(request, controller.signal) };
    } catch (cause) {
      controller.signal.throwIfAborted();
      const { message, code } = Object(cause) as NodeJS.ErrnoException;
      throw failure(
        'CHAINRING_CLIENT_REQUEST_FAILED',
        `${name} failed: ${message || code}`,
        { request },
        {
          remedy: 'Check that the request is valid HTTP, and that the server is up and completes its answer.',
          cause,
        },
      );
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', leave);
      this.#underWay.delete(controller);
    }
  }

  async #transfer(
    { method, url, target, headers, payload }: Outgoing,
    signal: AbortSignal,
  ): Promise<Received> {
    const connection = await this.transport.open(url);
    const client = new Client(url.origin, { connect: connection.connect, headersTimeout: 0, bodyTimeout: 0 });
    // undici heeds a request's signal only once it is connected.
    signal.addEventListener('abort', () => void client.destroy());
    try {
      signal.throwIfAborted();
      const content = payload?.content;
      const body =
        content === undefined || content instanceof Uint8Array
          ? content
          : Readable.from(content, { objectMode: false });
      const answer = await client.request({ method, path: target, headers, body });
      const received = headersOf(answer);
      this.cookies.receive(url, received.getSetCookie());
      const bytes = await decompress(Buffer.from(await answer.body.arrayBuffer()), received);
      return new Received(method, url.origin + target, answer.statusCode, received, bytes, connection.trace);
    } finally {
      await client.destroy();
      connection.release();
    }
  }
}

function closed(): ChainringError {
  return new ChainringError('CHAINRING_CLIENT_CLOSED', 'The client is closed.', {
    remedy: 'Await every call before `close()`, or make a new client.',
  });
}

function headersOf(answer: Dispatcher.ResponseData): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(answer.headers)) {
    for (const value of [values].flat()) headers.append(name, value);
  }
  return headers;
}

async function decompress(bytes: Buffer, headers: Headers): Promise<Buffer> {
  if (bytes.length === 0) return bytes;
  for (const coding of headers.get('content-encoding')?.split(',').reverse() ?? []) {
    const decode = DECODERS.get(coding.trim().toLowerCase());
    if (decode === undefined) break;
    bytes = await decode(bytes);
  }
  return bytes;
}
