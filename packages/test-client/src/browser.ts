import { Readable } from 'node:stream';
import { ChainringError } from '@chainring/core';
import { Client } from 'undici';
import type { Cookies } from './cookies.js';
import { mergeHeaders, redirected, type Outgoing } from './outgoing.js';
import { headersOf, readBody, type Reading } from './read.js';
import { failure } from './report.js';
import { locationOf, Received } from './response.js';
import type { Site } from './site.js';
import type { Transport } from './transport/transport.js';

/** The options of one call, with the client's and the defaults filled in. */
export interface CallSettings extends Reading {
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

const TIMED_OUT = Symbol('timed out');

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

  async go(first: Outgoing, settings: CallSettings): Promise<Exchange> {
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

  async #send(request: Outgoing, settings: CallSettings): Promise<Exchange> {
    const { timeoutMs, signal } = settings;
    if (this.#closed) throw closed();
    signal?.throwIfAborted();
    const name = `${request.method} ${request.target}`;
    const controller = new AbortController();
    const leave = (): void => controller.abort(signal?.reason);
    const timer = setTimeout(() => controller.abort(TIMED_OUT), timeoutMs);
    signal?.addEventListener('abort', leave);
    this.#underWay.add(controller);
    try {
      return { request, response: await this.#transfer(request, settings, controller.signal) };
    } catch (cause) {
      if (controller.signal.reason === TIMED_OUT) {
        throw failure(
          'CHAINRING_CLIENT_TIMEOUT',
          `${name} had no complete answer in ${timeoutMs} ms.`,
          { request },
          {
            remedy:
              'Look for a handler that never returns, or raise `timeoutMs`. For an endless body, pass `until`.',
          },
        );
      }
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
    reading: Reading,
    signal: AbortSignal,
  ): Promise<Received> {
    const connection = await this.transport.open(url);
    const client = new Client(url.origin, {
      connect: connection.connect,
      maxHeaderSize: 256 * 1024,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
    // Destroys the client on abort, since undici heeds a request's signal only once it is connected.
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
      const bytes = await readBody(answer.body, received, reading);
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
