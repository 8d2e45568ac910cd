import { preconditionStatus } from '../http/conditional.js';
import type { HeaderValues } from '../http/exchange.js';
import { HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';

/** The status and headers of a response that is about to be sent. */
export interface Head {
  status: number;
  readonly headers: HeaderValues;
}

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const HTML_TYPE = 'text/html; charset=utf-8';

export function hasNoBody(status: number): boolean {
  return status === 204 || status === 205 || status === 304;
}

export function isEventStream(type: unknown): boolean {
  return /^text\/event-stream\b/i.test(String(type));
}

/** Answers a conditional read with 304 or 412. A write has happened by now, so its handler must check them itself. */
export function applyPreconditions(req: HttpRequest, head: Head): void {
  if (head.status !== 200 || (req.method !== 'GET' && req.method !== 'HEAD')) return;
  const status = preconditionStatus(req.headers, head.headers);
  if (status === 412) throw new HttpError(412);
  if (status === 304) head.status = 304;
}
