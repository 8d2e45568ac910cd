import { STATUS_CODES } from 'node:http';
import { inspect } from 'node:util';
import { ChainringError } from '@chainring/dispatcher';
import { checkHeader } from './headers.js';

/** One bad field of a request. */
export interface FieldError {
  readonly in: 'body' | 'query';
  /** Such as `user.email` or `tags.0`; empty for the whole. */
  readonly field: string;
  readonly reason: 'missing' | 'invalid';
  readonly message: string;
  /** The rule that failed: a JSON Schema keyword such as `minLength`, or a Standard Schema library's own code. */
  readonly keyword?: string;
  /** What that rule asks for, where it is one value: the 8 of `minLength: 8`, the `email` of `format`. */
  readonly expected?: string | number;
}

/** The options of `HttpError`. */
export interface HttpErrorOptions {
  /** A stable name for the error, which is sent. */
  readonly code?: string | undefined;
  /** Sent with the error, such as `Retry-After`. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** The bad fields of the request, which are sent as `errors`. */
  readonly fields?: readonly FieldError[] | undefined;
  /** Sent in place of the default error page. */
  readonly body?: object | undefined;
  /** Logged for a status of 500 or more, and never sent. */
  readonly cause?: unknown;
}

/** A refusal or an error, as the client is told of it. Its message is sent, so it must hold no secret. */
export class HttpError extends Error {
  override readonly name = 'HttpError';
  /** From 400 to 599. Any other that was given becomes 500. */
  readonly status: number;
  readonly code: string | undefined;
  readonly headers: Readonly<Record<string, string>> | undefined;
  readonly fields: readonly FieldError[] | undefined;
  readonly body: object | undefined;

  constructor(status: number, message?: string, options: HttpErrorOptions = {}) {
    if (!isErrorStatus(status)) {
      // Throwing here would let a `catch` around a mistaken `c.fail` carry on as if nothing was refused.
      options = { cause: badStatus(status, 'An error', '400 to 599') };
      [status, message] = [500, undefined];
    }
    const text = String(message ?? statusText(status));
    // A stack is most of an error's cost, and says nothing about a client's mistake.
    const { stackTraceLimit } = Error;
    if (status < 500) Reflect.set(Error, 'stackTraceLimit', 0);
    super(text, 'cause' in options ? { cause: options.cause } : undefined);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    this.status = status;
    this.code = options.code;
    this.headers = options.headers && checkedHeaders(options.headers);
    this.fields = options.fields;
    this.body = options.body;
  }
}

function checkedHeaders(headers: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, String(checkHeader(name, value))]),
  );
}

function isErrorStatus(status: unknown): status is number {
  return typeof status === 'number' && Number.isInteger(status) && status >= 400 && status <= 599;
}

export function statusText(status: number): string {
  return STATUS_CODES[status] ?? 'Error';
}

export function badStatus(status: unknown, what: string, allowed: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_STATUS', `${what} cannot have the status ${inspect(status)}.`, {
    remedy: `Give one of ${allowed}.`,
  });
}

/** The error of `c.fail(status, detail)`. It never throws, so that a mistaken call still refuses. */
export function refusal(status: number, detail: string | object | undefined): HttpError {
  if (detail instanceof HttpError) return detail;
  // A caught error's own fields, such as a driver's SQL, are not for the client.
  if (detail instanceof Error) return new HttpError(status, undefined, { cause: detail });
  return typeof detail === 'object'
    ? new HttpError(status, undefined, { body: detail ?? undefined })
    : new HttpError(status, detail);
}

/**
 * What the client is told of something thrown. A `status` alone is not believed, since an HTTP client's
 * errors carry that of another server: it takes `expose`, as the http-errors package sets it.
 */
export function toHttpError(thrown: unknown): HttpError {
  try {
    if (thrown instanceof HttpError) return thrown;
    if (thrown instanceof Error) {
      const { expose, status, headers } = thrown as Error & Record<string, unknown>;
      if (typeof expose === 'boolean' && isErrorStatus(status)) {
        return new HttpError(status, expose ? thrown.message : undefined, {
          cause: thrown,
          headers: expose ? (headers as HttpErrorOptions['headers']) : undefined,
        });
      }
    }
  } catch {
    // Its headers are not valid, or a getter threw: it is a foreign error like any other.
  }
  return new HttpError(500, undefined, { cause: thrown });
}

/** Text of the client's, for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
