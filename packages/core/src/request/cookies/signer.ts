import { ChainringError } from '@chainring/dispatcher';
import { crypto } from '../../runtime/load.js';

/** A signed value is `s1.<value>.<mac>`. A change of format takes a new prefix, and this one stays readable. */
const VERSION = 's1.';
/** HMAC-SHA256 in base64url. */
const MAC_LENGTH = 43;

/** Signs and verifies cookies. The secrets are in a private field, so that printing what holds this shows none. */
export class CookieSigner {
  readonly #secrets: readonly string[];

  constructor(secrets: readonly string[]) {
    this.#secrets = [...secrets];
  }

  requireSecrets(): void {
    if (this.#secrets.length > 0) return;
    throw new ChainringError('CHAINRING_NO_SECRETS', 'Signed cookies need a secret, and this app has none.', {
      remedy: 'Pass `secrets: [secret]`, from the environment, to `createApp`.',
    });
  }

  sign(name: string, value: string): string {
    this.requireSecrets();
    return `${VERSION}${value}.${mac(this.#secrets[0]!, name, value)}`;
  }

  /** The value, if one of the secrets signed it for a cookie of this name. */
  unsign(name: string, signed: string): string | undefined {
    const dot = signed.length - MAC_LENGTH - 1;
    if (!signed.startsWith(VERSION) || dot < VERSION.length || signed[dot] !== '.') return undefined;
    const value = signed.slice(VERSION.length, dot);
    const given = Buffer.from(signed.slice(dot + 1));
    if (given.length !== MAC_LENGTH) return undefined;
    const genuine = this.#secrets.some((secret) =>
      crypto().timingSafeEqual(given, Buffer.from(mac(secret, name, value))),
    );
    return genuine ? value : undefined;
  }
}

/** No cookie name holds `=`, so no other name and value give the same text. */
function mac(secret: string, name: string, value: string): string {
  return crypto().createHmac('sha256', secret).update(`${VERSION}${name}=${value}`).digest('base64url');
}
