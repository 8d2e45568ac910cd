import type { RequestState } from '../app/request-state.js';
import { preconditionStatus } from './conditional.js';
import { addVary } from './headers.js';
import { HttpError } from './http-error.js';

export type OnHead = (request: RequestState) => void;

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const HTML_TYPE = 'text/html; charset=utf-8';

const PAGE = /^(?:text\/html|application\/xhtml\+xml)\b/i;

export function hasNoBody(status: number): boolean {
  return status === 204 || status === 205 || status === 304;
}

export function isEventStream(type: unknown): boolean {
  return /^text\/event-stream\b/i.test(String(type));
}

/** Adds what follows from the request and the content type: `Vary`, security headers, a 304. */
export function completeHead(request: RequestState): void {
  const { req, res } = request;
  const { headers } = res;
  if (req.varies) addVary(headers, 'Accept');
  const type = headers['content-type'];
  if (type !== JSON_TYPE && type !== undefined && PAGE.test(String(type))) {
    for (const [name, value] of request.app.responseSettings.securityHeaders) headers[name] ??= value;
  }
  if (headers['etag'] !== undefined || headers['last-modified'] !== undefined) applyPreconditions(request);
}

/** Only for reads: a write has happened by now, so its handler must check them itself. */
export function applyPreconditions({ req, res, exchange }: RequestState): void {
  if (res.status !== 200 || (req.method !== 'GET' && req.method !== 'HEAD')) return;
  const status = preconditionStatus(exchange.headers, res.headers);
  if (status === 412) throw new HttpError(412);
  if (status === 304) res.status = 304;
}

/** For HEAD, for a status that has no body, and for an answer that has none. */
export function sendHeadAlone({ req, res, exchange }: RequestState): undefined {
  const { status, headers } = res;
  if (hasNoBody(status)) {
    delete headers['content-type'];
    delete headers['content-length'];
    delete headers['content-encoding'];
  }
  if (status !== 204 && status !== 304) {
    if (req.method !== 'HEAD' || status === 205) headers['content-length'] = '0';
    else if (res.kind === 'none') headers['content-length'] ??= '0';
  }
  return void exchange.send(status, headers, undefined);
}
