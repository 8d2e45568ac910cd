import { ChainringError } from '@chainring/dispatcher';
import type { HeaderValues } from '../http/exchange.js';
import {
  addCookie,
  addVary,
  checkHeader,
  dropAnswerHeaders,
  dropContentHeaders,
  type HeaderValue,
} from '../http/headers.js';
import { badStatus, type HttpError } from '../http/http-error.js';
import type { CookieSigner } from '../request/cookies/signer.js';
import type { HttpRequest } from '../request/http-request.js';
import { DESCRIBE, kindOf, type BodyKind, type LateAnswer } from './answer.js';
import type { Compressor } from './compressor.js';
import { serializeCookie, type CookieOptions } from './cookie.js';
import { HeldStreams } from './held-streams.js';
import type { Redirect } from './redirect.js';
import { OutgoingResponse, type HttpResponse } from './response.js';
import { headersOf, mergeHeaders } from './web-response.js';

/** The response that is being made. Handlers see it through `forHandlers`. */
export class ResponseState implements HttpResponse {
  /** Counts assignments of the status and the body, so that the cycle can tell which action made one. */
  writes = 0;
  headers: HeaderValues = {};
  /** 0 until someone sets it. */
  givenStatus = 0;
  kind: BodyKind | 'text' | 'none' = 'none';
  /** Every stream that has been the body. */
  streams: HeldStreams | undefined = undefined;
  /** Set by the `compression` plugin. */
  compressor: Compressor | undefined = undefined;
  #body: unknown = undefined;
  /** Takes out the headers that came with the body, if any did. */
  #unmerge: ((headers: HeaderValues) => void) | undefined = undefined;
  #forHandlers: HttpResponse | undefined = undefined;

  constructor(
    readonly req: HttpRequest,
    readonly signer: CookieSigner,
  ) {}

  /** `c.res`. */
  get forHandlers(): HttpResponse {
    return (this.#forHandlers ??= new OutgoingResponse(this));
  }

  get status(): number {
    return this.givenStatus || 200;
  }

  set status(status: number) {
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw badStatus(status, 'A response', '200 to 599');
    }
    this.writes++;
    this.givenStatus = status;
  }

  get body(): unknown {
    return this.#body;
  }

  set body(body: unknown) {
    if (body === this.#body) return;
    let kind: this['kind'] = body === undefined ? 'none' : typeof body === 'string' ? 'text' : 'data';
    if (typeof body === 'object' && body !== null) kind = kindOf(body);
    if (kind === 'error') throw body;
    if (body instanceof Promise) throw notAwaited(body);
    this.#unmerge?.(this.headers);
    this.#unmerge = undefined;
    if (kind === 'stream') this.#hold(body as AsyncIterable<unknown>);
    else if (kind === 'response') this.#adopt(body as Response);
    else if (kind === 'late') this.#adoptLate(body as LateAnswer);
    this.writes++;
    this.#body = body;
    this.kind = kind;
  }

  #hold(stream: AsyncIterable<unknown> | null | undefined): void {
    if (stream) (this.streams ??= new HeldStreams()).add(stream);
  }

  /** At once, so that `end` and plugins see its status and headers, and can change them. */
  #adopt(response: Response): void {
    this.#hold(response.body);
    const headers = headersOf(response);
    this.status = response.status;
    this.#unmerge = mergeHeaders(this.headers, headers);
  }

  #adoptLate(answer: LateAnswer): void {
    this.#hold(answer.source);
    this.#unmerge = mergeHeaders(this.headers, answer[DESCRIBE](this.headers));
  }

  header(name: string): string | readonly string[] | undefined;
  header(name: string, value: HeaderValue | undefined): void;
  header(
    name: string,
    ...given: [(HeaderValue | undefined)?]
  ): string | readonly string[] | undefined | void {
    const key = String(name).toLowerCase();
    if (given.length === 0) return Object.hasOwn(this.headers, key) ? this.headers[key] : undefined;
    const [value] = given;
    if (value === undefined) delete this.headers[key];
    // How a body is framed is the connection's business; a second opinion would corrupt it.
    else if (key !== 'transfer-encoding') this.headers[key] = checkHeader(name, value);
  }

  vary(name: string): void {
    addVary(this.headers, String(checkHeader('vary', name)));
  }

  cookie(name: string, value: string, options?: CookieOptions): void {
    addCookie(this.headers, serializeCookie(this.req, this.signer, name, value, options));
  }

  clearCookie(name: string, options?: CookieOptions): void {
    this.cookie(name, '', { ...options, signed: false, maxAge: 0, expires: new Date(0) });
  }

  redirect({ status, location }: Redirect): void {
    this.body = undefined;
    this.status = status;
    dropContentHeaders(this.headers);
    this.headers['location'] = location;
  }

  /** Drops the answer that was being made, and what described it, for an error's. It never throws. */
  replaceWith(error: HttpError): void {
    this.body = undefined;
    dropAnswerHeaders(this.headers);
    try {
      this.body = error.body;
    } catch {
      // What cannot be a body leaves the default page, and the refusal stands.
    }
    this.status = error.status;
    for (const [name, value] of Object.entries(error.headers ?? {})) {
      if (name.toLowerCase() === 'set-cookie') addCookie(this.headers, value);
      else if (name.toLowerCase() === 'vary') this.vary(value);
      else this.header(name, value);
    }
  }

  /** Gives a function that puts the answer back as it is now. */
  checkpoint(): () => void {
    const { givenStatus, body, kind } = this;
    const unmerge = this.#unmerge;
    const headers = { ...this.headers };
    return () => {
      if (body !== this.#body) this.writes++;
      this.#body = body;
      this.#unmerge = unmerge;
      this.kind = kind;
      this.givenStatus = givenStatus;
      this.headers = { ...headers };
    };
  }
}

function notAwaited(promise: Promise<unknown>): ChainringError {
  // Nobody else will listen to it, and a rejection would end the process.
  promise.catch(() => {});
  return new ChainringError('CHAINRING_BAD_ANSWER', '`c.res.body` was set to a promise.', {
    remedy: 'Await it, or return it from the endpoint.',
  });
}
