import { Cookie, CookieJar } from 'tough-cookie';
import { ChainringError } from '@chainring/core';

/** A client's cookies. Domain, path, expiry, `Secure` and the name prefixes work as in a browser. */
export class Cookies {
  /** A browser shares cookies between the ports of a host; here another port is another party. */
  readonly #jars = new Map<string, CookieJar>();
  readonly #home: URL;

  constructor(home: URL) {
    this.#home = home;
  }

  /** The value that a request for `path` would carry, percent-decoded. */
  get(name: string, path?: string): string | undefined {
    return this.all(path)[name];
  }

  /** Every cookie that a request for `path` would carry, percent-decoded. */
  all(path?: string): Record<string, string> {
    const url = new URL(path ?? '', this.#home);
    const cookies = this.#jar(url).getCookiesSync(url.href, { sort: true });
    // The cookie with the longest path comes first, and is the one that a server reads.
    const entries = cookies.reverse().map(({ key, value }) => [key, decode(value)] as const);
    return Object.assign(Object.create(null) as Record<string, string>, Object.fromEntries(entries));
  }

  /** Sets a cookie for the whole site, percent-encoded. */
  set(name: string, value: string): void {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) {
      throw new ChainringError('CHAINRING_CLIENT_OPTION', `${JSON.stringify(name)} is not a cookie name.`, {
        remedy: 'Use letters, digits, `-`, `_` and `.`.',
      });
    }
    const secure = /^__(host|secure)-/i.test(name);
    const cookie = new Cookie({ key: name, value: encodeURIComponent(value), path: '/', secure });
    this.#jar(this.#home).setCookieSync(cookie, this.#home.href);
  }

  /** Forgets every cookie. */
  clear(): void {
    this.#jars.clear();
  }

  header(url: URL): string {
    return this.#jar(url).getCookieStringSync(url.href);
  }

  receive(url: URL, lines: readonly string[]): void {
    for (const line of lines) {
      const cookie = Cookie.parse(line);
      if (cookie === undefined) continue;
      // tough-cookie counts Max-Age from the last use, so a cookie in use would never expire.
      if (typeof cookie.maxAge === 'number' && cookie.maxAge > 0) {
        cookie.expires = new Date(Date.now() + Math.min(cookie.maxAge, LONGEST_LIFE) * 1000);
        cookie.maxAge = null;
      }
      this.#jar(url).setCookieSync(cookie, url.href, { ignoreError: true });
    }
  }

  #jar({ port }: URL): CookieJar {
    const jar = this.#jars.get(port) ?? new CookieJar();
    this.#jars.set(port, jar);
    return jar;
  }
}

/** In seconds: the 400 days to which browsers cut a cookie's life. */
const LONGEST_LIFE = 400 * 24 * 60 * 60;

function decode(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
