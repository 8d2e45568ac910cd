import type { IncomingMessage, ServerResponse } from 'node:http';
import { asBasePath } from '../../http/target.js';
import { Http2Exchange } from './http2-exchange.js';
import { NodeExchange } from './node-exchange.js';
import { takeRawBody } from './raw-body.js';

/** What Express, Connect and their like add when they take a prefix off `url`. */
interface Routed {
  readonly baseUrl?: unknown;
  readonly originalUrl?: unknown;
}

export function exchangeFor(incoming: IncomingMessage, outgoing: ServerResponse): NodeExchange {
  return incoming.httpVersionMajor === 2
    ? new Http2Exchange(incoming, outgoing)
    : new NodeExchange(incoming, outgoing);
}

/** For a request from someone else's server, whose router may have put the app under a prefix. */
export function hostedExchange(incoming: IncomingMessage, outgoing: ServerResponse): NodeExchange {
  const exchange = exchangeFor(incoming, outgoing);
  exchange.rawBody = takeRawBody(incoming);
  const { baseUrl, originalUrl } = incoming as Routed;
  if (typeof baseUrl === 'string') {
    exchange.basePath = asBasePath(baseUrl);
  } else if (typeof originalUrl === 'string' && originalUrl.startsWith('/')) {
    const [whole, rest] = [originalUrl, exchange.target].map((url) => url.split('?')[0]!.replace(/\/$/, ''));
    if (whole!.endsWith(rest!)) exchange.basePath = asBasePath(whole!.slice(0, whole!.length - rest!.length));
  }
  return exchange;
}
