import type { HeaderValue } from '../http/headers.js';
import type { CookieOptions } from './cookie.js';

/** `c.res`. Nothing is sent until `end` has run. */
export interface HttpResponse {
  /** From 200 to 599. Default: 200, or 204 if there is no body. */
  status: number;
  /** Anything that an endpoint can return. */
  body: unknown;
  /** The value that a header has been set to. */
  header(name: string): string | readonly string[] | undefined;
  /** Sets a header, or with `undefined` removes it. It throws for a name or value that HTTP cannot carry. */
  header(name: string, value: HeaderValue | undefined): void;
  /** Adds a request header's name to `Vary`. */
  vary(name: string): void;
  /** Sets a cookie. */
  cookie(name: string, value: string, options?: CookieOptions): void;
  /** Tells the client to drop a cookie. `path` and `domain` must be those that it was set with. */
  clearCookie(name: string, options?: CookieOptions): void;
}

/** `c.res`: the public members of a response, and no others. */
export class OutgoingResponse implements HttpResponse {
  readonly #state: HttpResponse;

  constructor(state: HttpResponse) {
    this.#state = state;
  }

  get status(): number {
    return this.#state.status;
  }

  set status(status: number) {
    this.#state.status = status;
  }

  get body(): unknown {
    return this.#state.body;
  }

  set body(body: unknown) {
    this.#state.body = body;
  }

  header(name: string): string | readonly string[] | undefined;
  header(name: string, value: HeaderValue | undefined): void;
  header(
    name: string,
    ...given: [(HeaderValue | undefined)?]
  ): string | readonly string[] | undefined | void {
    return given.length === 0 ? this.#state.header(name) : this.#state.header(name, given[0]);
  }

  vary(name: string): void {
    this.#state.vary(name);
  }

  cookie(name: string, value: string, options?: CookieOptions): void {
    this.#state.cookie(name, value, options);
  }

  clearCookie(name: string, options?: CookieOptions): void {
    this.#state.clearCookie(name, options);
  }
}
