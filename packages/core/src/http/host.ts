import type { IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';
import { HttpError, quote } from './http-error.js';

/** `uri-host [":" port]` of RFC 3986. A `URL` would take, and correct, much that is not one. */
const HOST = /^(?:\[([\da-f:.]+)\]|(?:[\w.~!$&'()*+,;=-]|%[\da-f]{2})+)(?::(\d*))?$/i;

/** Most requests name the same host as the one before, and skip the RegExp. */
let lastValid = '';

/**
 * The 400 for a request with several `Host` lines or an invalid one (RFC 9112, 3.2). With `required`, an HTTP/1.1
 * request must have one. Someone else's server decides that itself.
 */
export function hostRefusal(incoming: IncomingMessage, required: boolean): HttpError | undefined {
  // Node's `headers` keeps only the first line. An adapter's imitation of a request may have no raw ones.
  const { rawHeaders = [] } = incoming;
  let lines = 0;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at]!;
    if (name === 'Host' || (name.length === 4 && name.toLowerCase() === 'host')) lines++;
    else if (name !== ':authority') continue;
    if (!isHost(rawHeaders[at + 1]!)) return invalid(rawHeaders[at + 1]!);
  }
  if (lines > 1) return badHost('The request has more than one Host header.');
  if (lines === 0 && required && incoming.httpVersion === '1.1')
    return badHost('The request has no Host header.');
  // A target such as `http://host/path` has put its own host here.
  return hostValueRefusal(incoming.headers.host ?? '');
}

/** The 400 for an invalid host. A web `Request` joins repeated lines with a comma and a space, which is invalid too. */
export function hostValueRefusal(host: string): HttpError | undefined {
  return isHost(host) ? undefined : invalid(host);
}

function isHost(value: string): boolean {
  if (value === lastValid || value === '') return true;
  const [whole, literal, port] = HOST.exec(value) ?? [];
  if (whole === undefined || (literal !== undefined && !isIPv6(literal)) || Number(port) > 65_535)
    return false;
  lastValid = value;
  return true;
}

function invalid(value: string): HttpError {
  return badHost(`The host ${quote(value)} is not a name or an address, with or without a port.`);
}

function badHost(message: string): HttpError {
  return new HttpError(400, message, { code: 'CHAINRING_BAD_HOST' });
}
