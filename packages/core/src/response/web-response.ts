import { ChainringError } from '@chainring/dispatcher';
import type { HeaderValues } from '../http/exchange.js';
import { addCookie, addVary, checkHeader } from '../http/headers.js';

const HOP_BY_HOP = /^(?:connection|keep-alive|proxy-connection|te|trailer|transfer-encoding|upgrade)$/;
const DECODED_BY_FETCH = /^(?:(?:x-gzip|gzip|deflate|br)(?:\s*,\s*|$))+$/i;

/** The headers of a web `Response` that still hold when its body is sent on another connection. */
export function headersOf(response: Response): HeaderValues {
  if (response.bodyUsed) {
    throw new ChainringError('CHAINRING_BAD_ANSWER', 'The body of this Response has been read already.', {
      remedy: 'Make a new Response for each request, or read a `clone()` of it.',
    });
  }
  const ofConnection =
    response.headers
      .get('connection')
      ?.toLowerCase()
      .split(/\s*,\s*/) ?? [];
  const headers: HeaderValues = {};
  for (const [name, value] of response.headers) {
    if (HOP_BY_HOP.test(name) || ofConnection.includes(name)) continue;
    checkHeader(name, value);
    if (name === 'set-cookie') addCookie(headers, value);
    else headers[name] = value;
  }
  // `fetch` decodes a body, but leaves the headers that described it as it came.
  const encoding = response.headers.get('content-encoding');
  if (encoding !== null) {
    delete headers['content-length'];
    if (response.type !== 'default' && DECODED_BY_FETCH.test(encoding)) delete headers['content-encoding'];
  }
  return headers;
}

/** Merges `added` into `headers`, and gives a function that takes out again what nobody has changed since. */
export function mergeHeaders(headers: HeaderValues, added: HeaderValues): (from: HeaderValues) => void {
  const before = { ...headers };
  const { vary, 'set-cookie': cookies = [], ...plain } = added;
  Object.assign(headers, plain);
  if (vary !== undefined) addVary(headers, String(vary));
  for (const line of cookies) addCookie(headers, line);

  return (from) => {
    for (const name in plain) {
      if (from[name] !== plain[name]) continue;
      if (Object.hasOwn(before, name)) from[name] = before[name]!;
      else delete from[name];
    }
  };
}
