import type { HeaderValues } from '../http/exchange.js';
import type { IncomingRequest } from '../request/request.js';
import type { HttpError } from './http-error.js';
import type { Redirect } from './redirect.js';

/** `c.res`. Nothing is sent until `end` has run. */
export interface HttpResponse {
  /** Default: 200, or 204 if there is no body. */
  status: number;
  body: unknown;
  header(name: string): string | readonly string[] | undefined;
  header(name: string, value: string | readonly string[] | undefined): void;
}

export class OutgoingResponse implements HttpResponse {
  /** Counts assignments of the status and the body, so that the cycle can tell which action made one. */
  writes = 0;
  headers: HeaderValues = {};
  /** 0 until someone sets it. */
  givenStatus = 0;
  #body: unknown = undefined;

  constructor(readonly req: IncomingRequest) {}

  get status(): number {
    return this.givenStatus || 200;
  }

  set status(status: number) {
    this.writes++;
    this.givenStatus = status;
  }

  get body(): unknown {
    return this.#body;
  }

  set body(body: unknown) {
    if (body === this.#body) return;
    this.writes++;
    this.#body = body;
    if (
      typeof body === 'object' &&
      body !== null &&
      body.constructor !== Object &&
      body instanceof Response
    ) {
      this.givenStatus = body.status;
    }
  }

  header(name: string): string | readonly string[] | undefined;
  header(name: string, value: string | readonly string[] | undefined): void;
  header(
    name: string,
    ...given: [(string | readonly string[] | undefined)?]
  ): string | readonly string[] | undefined | void {
    const key = name.toLowerCase();
    if (given.length === 0) return this.headers[key];
    const [value] = given;
    if (value === undefined) delete this.headers[key];
    else this.headers[key] = typeof value === 'string' ? value : [...value];
  }

  redirect({ status, location }: Redirect): void {
    this.status = status;
    this.body = undefined;
    this.headers['location'] = location;
  }

  /** Drops the answer that was being made, and what described it, for an error's. */
  replaceWith(error: HttpError): void {
    this.body = error.body;
    this.status = error.status;
    delete this.headers['location'];
    delete this.headers['content-type'];
    Object.assign(this.headers, error.headers);
  }

  /** Gives a function that puts the answer back as it is now. */
  checkpoint(): () => void {
    const { givenStatus, body } = this;
    const headers = { ...this.headers };
    return () => {
      this.body = body;
      this.givenStatus = givenStatus;
      this.headers = headers;
    };
  }
}
