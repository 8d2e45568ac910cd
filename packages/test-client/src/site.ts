import { ChainringError } from '@chainring/core';
import { badOption, httpUrl } from './options.js';

/** Where a request goes. */
export interface Destination {
  readonly url: URL;
  /** The path and query for the wire. A `URL` would tidy away the odd spellings that tests need to send. */
  readonly target: string;
}

export function destinationOf(url: URL): Destination {
  return { url, target: url.pathname + url.search };
}

export function isBelow(target: string, prefix: string): boolean {
  return `${target.replace(/\?.*/, '')}/`.startsWith(`${prefix}/`);
}

export function withQuery(destination: Destination, query: string): Destination {
  if (query === '') return destination;
  const target = destination.target + (destination.target.includes('?') ? '&' : '?') + query;
  return { url: new URL(destination.url.origin + target), target };
}

/** The origins that a client may reach, and the path that its own paths are below. */
export class Site {
  readonly #origins: ReadonlySet<string>;
  readonly #prefix: string;

  constructor(
    readonly home: URL,
    otherOrigins: readonly string[],
  ) {
    this.#origins = new Set([home, ...otherOrigins.map(httpUrl)].map(({ origin }) => origin));
    this.#prefix = home.pathname.replace(/\/+$/, '');
  }

  reaches(url: URL): boolean {
    return this.#origins.has(url.origin) && url.protocol.startsWith('http');
  }

  locate(to: string | URL): Destination {
    if (typeof to === 'string' && to.startsWith('/')) {
      if (/\p{Cs}/u.test(to)) {
        throw badOption(
          `The path ${JSON.stringify(to)} holds half of a surrogate pair.`,
          'Write odd bytes as escapes, such as `%ED`.',
        );
      }
      const path = to.replace(/#.*/s, '').replace(/[^\x21-\x7e]+/g, (text) => encodeURIComponent(text));
      const target = isBelow(path, this.#prefix) ? path : this.#prefix + path;
      return { url: new URL(this.home.origin + target), target };
    }
    const url = httpUrl(to);
    if (this.reaches(url)) return destinationOf(url);
    throw new ChainringError(
      'CHAINRING_CLIENT_OTHER_ORIGIN',
      `${url.origin} is not this client's origin, ${this.home.origin}.`,
      {
        remedy: 'List it in `otherOrigins` if the test is meant to go there.',
      },
    );
  }
}
