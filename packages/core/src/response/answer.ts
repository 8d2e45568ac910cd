import { Readable } from 'node:stream';
import { Html } from '../views/html.js';

/** What is sent as it is. Anything else that an endpoint returns is data, and is sent as JSON. */
export type Answer = string | Html | Uint8Array | Readable | ReadableStream | Response;

export function isAnswer(value: unknown): value is Answer {
  if (typeof value !== 'object' || value === null) return typeof value === 'string';
  // What links return is nearly always a plain object, which one comparison settles.
  if (value.constructor === Object) return false;
  return (
    value instanceof Html ||
    value instanceof Uint8Array ||
    value instanceof Readable ||
    value instanceof ReadableStream ||
    value instanceof Response
  );
}
