import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { ChainringError } from '@chainring/dispatcher';
import type { HeaderValues } from '../../http/exchange.js';
import { joinedHeader } from '../../http/headers.js';

/** Sets headers on a Node response. Those that add up, such as cookies, join what it has. */
export function addHeaders(outgoing: ServerResponse, headers: OutgoingHttpHeaders): void {
  for (const [name, value] of Object.entries(headers)) {
    if (value !== undefined) outgoing.setHeader(name, joinedHeader(name, outgoing.getHeader(name), value));
  }
}

/** Makes `headers` the only ones that a Node response has. */
export function resetHeaders(outgoing: ServerResponse, headers: OutgoingHttpHeaders): void {
  for (const name of outgoing.getHeaderNames()) {
    if (headers[name] === undefined) outgoing.removeHeader(name);
  }
  for (const [name, value] of Object.entries(headers)) {
    if (value !== undefined && outgoing.getHeader(name) !== value) outgoing.setHeader(name, value);
  }
}

/**
 * Writes a head, joined to what an outer server's middleware has set. If Node refuses it, this throws and leaves
 * the response as it was, so that an error can be sent.
 */
export function writeHead(outgoing: ServerResponse, status: number, headers: HeaderValues): void {
  const outer = outgoing.getHeaderNames().length === 0 ? undefined : outgoing.getHeaders();
  if (outer !== undefined) headers = joinOuter(outgoing, outer, headers);
  if (headers['content-disposition'] !== undefined) headers = withLengthLast(headers);
  try {
    outgoing.writeHead(status, headers);
  } catch (thrown) {
    if (!outgoing.headersSent) {
      resetHeaders(outgoing, outer ?? {});
      // Node keeps the reason phrase of the first try, and would send `500 OK`.
      if (outgoing.req.httpVersionMajor === 1) outgoing.statusMessage = '';
    }
    throw thrown;
  }
}

function joinOuter(outgoing: ServerResponse, outer: OutgoingHttpHeaders, own: HeaderValues): HeaderValues {
  // How the body is framed is for its sender to say.
  for (const name of ['content-length', 'trailer']) if (name in outer) outgoing.removeHeader(name);
  const headers = { ...own };
  for (const name in own) headers[name] = joinedHeader(name, outer[name], own[name]!);
  return headers;
}

/** Once Node has seen a Content-Length, it decodes a Content-Disposition as UTF-8, and so refuses an `é` in it. */
function withLengthLast({ 'content-length': length, ...rest }: HeaderValues): HeaderValues {
  return length === undefined ? rest : { ...rest, 'content-length': length };
}

/**
 * Node refuses a `Trailer` header unless the body is chunked, but only once an outer server's middleware has
 * acted on the head. So this throws first, or drops the header where the request is why there are no chunks.
 */
export function checkTrailer({ req }: ServerResponse, status: number, headers: HeaderValues): HeaderValues {
  if (headers['content-length'] !== undefined) {
    throw new ChainringError('CHAINRING_BAD_HEADER', 'A body of known length cannot have a Trailer header.', {
      remedy: 'Leave it out: no trailers are sent.',
    });
  }
  if (req.method !== 'HEAD' && req.httpVersion !== '1.0' && status !== 204 && status !== 304) return headers;
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name !== 'trailer'));
}
