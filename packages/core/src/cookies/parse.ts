import { cookie } from '../request/load.js';
import { requireSecrets, unsign } from './signing.js';

/** Cookies by name. It has no prototype, so `constructor` and `__proto__` are names like any other. */
export type Cookies = Readonly<Record<string, string | undefined>>;

export function parseCookies(header: string | undefined): Cookies {
  return cookie().parse(header ?? '');
}

/** Those whose signature holds, without it. */
export function verifyCookies(cookies: Cookies, secrets: readonly string[]): Cookies {
  requireSecrets(secrets);
  const verified = Object.create(null) as Record<string, string>;
  for (const name in cookies) {
    const value = unsign(secrets, name, cookies[name]!);
    if (value !== undefined) verified[name] = value;
  }
  return verified;
}
