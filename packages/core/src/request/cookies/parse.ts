import { cookie } from '../../runtime/load.js';
import type { CookieSigner } from './signer.js';

/** Cookies by name. It has no prototype, so `constructor` and `__proto__` are names like any other. */
export type Cookies = Readonly<Record<string, string | undefined>>;

/** Of several cookies with one name, it keeps the first. */
export function parseCookies(header: string = ''): Cookies {
  return cookie().parse(header);
}

/**
 * Those whose signature holds, without it. A browser sends one name several times if it was set for several
 * paths or domains; the first that holds counts, so that a stale one does not hide it.
 */
export function verifyCookies(signer: CookieSigner, header: string = ''): Cookies {
  signer.requireSecrets();
  const verified = Object.create(null) as Record<string, string>;
  for (const pair of header.split(';')) {
    for (const [name, signed] of Object.entries(cookie().parse(pair))) {
      const value = verified[name] ?? signer.unsign(name, signed!);
      if (value !== undefined) verified[name] = value;
    }
  }
  return verified;
}
