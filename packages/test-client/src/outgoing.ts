import type { Payload } from './payload.js';
import { destinationOf, type Destination } from './site.js';
import type { HeaderValues } from './types.js';

/** One request, before the jar adds its cookies. */
export interface Outgoing extends Destination {
  readonly method: string;
  /** By lower-case name. */
  readonly headers: HeaderValues;
  readonly payload: Payload | undefined;
}

/** The headers known to hold no credential. Any other might, as `x-api-key` does. */
export const HARMLESS =
  /^(accept(-encoding|-language)?|content-(type|length|encoding|language)|user-agent|range|cache-control|origin|sec-fetch-\w+)$/;

const OF_THE_BODY = /^content-(type|length|encoding|language|location)$/;
const CONDITIONAL = /^(if-.*|range)$/;

export function mergeHeaders(...layers: (HeaderValues | undefined)[]): HeaderValues {
  const entries = layers.flatMap((layer) => Object.entries(layer ?? {}));
  return Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value]));
}

function only(headers: HeaderValues, keeps: (name: string) => boolean): HeaderValues {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => keeps(name)));
}

/** What may go to `to` of the headers that were meant for `from`. */
export function carried(headers: HeaderValues, from: URL, to: URL): HeaderValues {
  return from.origin === to.origin ? headers : only(headers, (name) => HARMLESS.test(name));
}

/** The headers of a call, without those that were about its own body or the version that it expected. */
export function forLoading(headers: HeaderValues): HeaderValues {
  return only(headers, (name) => !OF_THE_BODY.test(name) && !CONDITIONAL.test(name));
}

/** The request that a browser makes after a redirect, by the Fetch standard. */
export function redirected(request: Outgoing, status: number, to: URL): Outgoing {
  const { method, payload } = request;
  const headers = carried(request.headers, request.url, to);
  const toGet = status === 303 ? method !== 'GET' && method !== 'HEAD' : status < 303 && method === 'POST';
  return toGet
    ? {
        ...destinationOf(to),
        method: 'GET',
        headers: only(headers, (name) => !OF_THE_BODY.test(name)),
        payload: undefined,
      }
    : { ...destinationOf(to), method, headers, payload };
}
