import { addVary } from '../../http/headers.js';
import { applyPreconditions, hasNoBody, JSON_TYPE } from '../../response/head.js';
import type { RequestState } from '../request-state.js';

const PAGE = /^(?:text\/html|application\/xhtml\+xml)\b/i;

/** Adds what follows from the request and the content type: `Vary`, security headers, a 304. */
export function completeHead({ app, exchange, input, req, res }: RequestState): void {
  const { headers } = res;
  if (input.variesByAccept) addVary(headers, 'Accept');
  const type = headers['content-type'];
  if (type !== JSON_TYPE && type !== undefined && PAGE.test(String(type))) {
    for (const [name, value] of app.responseSettings.securityHeaders) {
      // A default must not replace an outer server's policy, such as helmet's.
      if (!exchange.hasOuterHeader(name)) headers[name] ??= value;
    }
  }
  if (headers['etag'] !== undefined || headers['last-modified'] !== undefined) applyPreconditions(req, res);
}

/** For HEAD, for a status that has no body, and for a response that has none. */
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
