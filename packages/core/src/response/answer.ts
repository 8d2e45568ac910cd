import { Html } from '../html/html.js';
import type { HeaderValues } from '../http/exchange.js';
import type { HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';
import type { Head } from './head.js';
import { isPipeable } from './pipe-source.js';

// The methods of a `LateAnswer`, under keys that keep them out of the public API.
export const DESCRIBE = Symbol('describe');
export const OPEN = Symbol('open');

/** What `file` and `sse` give: an answer that takes hold of nothing until it is sent. */
export abstract class LateAnswer {
  /** For the compiler only, so that no plain object passes for one. */
  declare readonly '~late': true;

  /** @internal A stream that it was given, which must be ended even if the answer is never sent. */
  readonly source: AsyncIterable<unknown> | undefined;

  /** @internal The headers to set as it becomes the body, so that `end` and plugins have the last word on them. */
  abstract [DESCRIBE](held: Readonly<HeaderValues>): HeaderValues;

  /** @internal Sets the status and the remaining headers, and gives the body, if the request needs one. */
  abstract [OPEN](req: HttpRequest, head: Head): Promise<AsyncIterable<unknown> | undefined>;
}

/**
 * What is sent as it is, and ends the chain when a link returns it. Anything else that an endpoint returns
 * is data, and is sent as JSON. An error that is returned counts as thrown.
 */
export type Answer =
  | string
  | Html
  | ArrayBufferView
  | ArrayBuffer
  | Blob
  | ReadableStream
  | AsyncIterable<unknown>
  | Response
  | LateAnswer
  | HttpError;

export type BodyKind = 'data' | 'html' | 'bytes' | 'blob' | 'stream' | 'response' | 'late' | 'error';

export function kindOf(body: object): BodyKind {
  if ((body as Partial<AsyncIterable<unknown>>)[Symbol.asyncIterator] !== undefined) return 'stream';
  if (isPipeable(body)) return 'stream';
  // Nearly every body, and nearly all that links return, is settled here.
  if (body.constructor === Object || Array.isArray(body)) return 'data';
  if (body instanceof Html) return 'html';
  if (ArrayBuffer.isView(body)) return 'bytes';
  if (body instanceof LateAnswer) return 'late';
  if (body instanceof Error) return 'error';
  // By tag, since the undici package has classes of its own, and naming the global one loads all of fetch.
  switch ((body as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag]) {
    case 'Response':
      return 'response';
    case 'Blob':
    case 'File':
      return 'blob';
    case 'ArrayBuffer':
    case 'SharedArrayBuffer':
      return 'bytes';
    default:
      return 'data';
  }
}

export function isAnswer(value: unknown): value is Answer {
  return typeof value === 'object' && value !== null ? kindOf(value) !== 'data' : typeof value === 'string';
}
