import { cookie } from '../request/load.js';
import { requireSecrets, unsign } from './signing.js';

/** Cookies by name. It has no prototype, so `constructor` and `__proto__` are names like any other. */
export type Cookies = Readonly<Record<string, string | undefined>>;

/** The header that cookies were read from, which may hold further values of a name. */
const headers = new WeakMap<Cookies, string>();

/** Of several cookies with one name, it keeps the first. */
export function parseCookies(header: string = ''): Cookies {
  const cookies = cookie().parse(header);
  headers.set(cookies, header);
  return cookies;
}

/**
 * Those whose signature holds, without it. A browser sends one name several times if it was set for several
 * paths or domains; the first that holds counts, so that a stale one does not hide it.
 */
export function verifyCookies(cookies: Cookies, secrets: readonly string[]): Cookies {
  requireSecrets(secrets);
  const verified = Object.create(null) as Record<string, string>;
  for (const pair of headers.get(cookies)!.split(';')) {
    for (const [name, signed] of Object.entries(cookie().parse(pair))) {
      const value = verified[name] ?? unsign(secrets, name, signed!);
      if (value !== undefined) verified[name] = value;
    }
  }
  return verified;
}
