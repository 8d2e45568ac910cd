import { ChainringError } from '@chainring/dispatcher';
import { crypto } from '../request/load.js';

/** A signed value is `s1.<value>.<mac>`. A change of format takes a new prefix, and this one stays readable. */
const VERSION = 's1.';
/** HMAC-SHA256 in base64url. */
const MAC_LENGTH = 43;

/** No cookie name holds `=`, so no other name and value give the same text. */
function mac(secret: string, name: string, value: string): string {
  return crypto().createHmac('sha256', secret).update(`${VERSION}${name}=${value}`).digest('base64url');
}

export function requireSecrets(secrets: readonly string[]): void {
  if (secrets.length > 0) return;
  throw new ChainringError('CHAINRING_NO_SECRETS', 'Signed cookies need a secret, and this app has none.', {
    remedy: 'Pass `secrets: [process.env.SECRET]` to `createApp`.',
  });
}

export function sign(secrets: readonly string[], name: string, value: string): string {
  requireSecrets(secrets);
  return `${VERSION}${value}.${mac(secrets[0]!, name, value)}`;
}

/** The value, if one of the secrets signed it for a cookie of this name. */
export function unsign(secrets: readonly string[], name: string, signed: string): string | undefined {
  const dot = signed.length - MAC_LENGTH - 1;
  if (!signed.startsWith(VERSION) || dot < VERSION.length || signed[dot] !== '.') return undefined;
  const value = signed.slice(VERSION.length, dot);
  const given = Buffer.from(signed.slice(dot + 1));
  if (given.length !== MAC_LENGTH) return undefined;
  const genuine = secrets.some((secret) =>
    crypto().timingSafeEqual(given, Buffer.from(mac(secret, name, value))),
  );
  return genuine ? value : undefined;
}
