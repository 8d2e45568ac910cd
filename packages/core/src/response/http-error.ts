import { STATUS_CODES } from 'node:http';

/** One bad field of a request. */
export interface FieldError {
  readonly in: 'body' | 'query';
  /** Such as `user.email` or `tags.0`; empty for the whole. */
  readonly field: string;
  readonly reason: 'missing' | 'invalid';
  readonly message: string;
}

/** The options of `HttpError`. */
export interface HttpErrorOptions {
  readonly code?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly fields?: readonly FieldError[];
  /** Sent in place of the default error page. */
  readonly body?: object;
  readonly cause?: unknown;
}

/** A refusal or an error, as the client is told of it. Its message is sent, so it must hold no secret. */
export class HttpError extends Error {
  override readonly name = 'HttpError';
  readonly code: string | undefined;
  readonly headers: Readonly<Record<string, string>> | undefined;
  readonly fields: readonly FieldError[] | undefined;
  readonly body: object | undefined;

  constructor(
    readonly status: number,
    message: string = STATUS_CODES[status] ?? 'Error',
    options: HttpErrorOptions = {},
  ) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    this.code = options.code;
    this.headers = options.headers;
    this.fields = options.fields;
    this.body = options.body;
  }
}

/** The error of `c.fail(status, detail)`. It never throws, so that a mistaken call still refuses. */
export function refusal(status: number, detail: string | object | undefined): HttpError {
  if (detail instanceof HttpError) return detail;
  return typeof detail === 'object'
    ? new HttpError(status, undefined, { body: detail })
    : new HttpError(status, detail);
}

export function toHttpError(thrown: unknown): HttpError {
  return thrown instanceof HttpError ? thrown : new HttpError(500, undefined, { cause: thrown });
}
