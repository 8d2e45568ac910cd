import { ChainringError } from '@chainring/dispatcher';
import { CHECKED_LATER, checkOptions, FLAG, type Rules } from '@chainring/internal';
import type { CookieSigner } from '../request/cookies/signer.js';
import type { HttpRequest } from '../request/http-request.js';
import { cookie } from '../runtime/load.js';

/** The options of `c.res.cookie`. */
export interface CookieOptions {
  /** Its life in seconds. With neither this nor `expires`, it lasts until the browser closes. */
  readonly maxAge?: number | undefined;
  readonly expires?: Date | undefined;
  /** Default: `/`. */
  readonly path?: string | undefined;
  /** Default: only the host that set it. */
  readonly domain?: string | undefined;
  /** Hides it from scripts. Default: true. */
  readonly httpOnly?: boolean | undefined;
  /** Default: true on https, and wherever browsers would drop the cookie without it. */
  readonly secure?: boolean | undefined;
  /** Default: `lax`. */
  readonly sameSite?: 'lax' | 'strict' | 'none' | undefined;
  readonly partitioned?: boolean | undefined;
  /** Signs it with the first of the app's `secrets`. Read it from `c.req.signedCookies`. */
  readonly signed?: boolean | undefined;
}

const RULES: Rules<CookieOptions> = {
  maxAge: CHECKED_LATER,
  expires: CHECKED_LATER,
  path: CHECKED_LATER,
  domain: CHECKED_LATER,
  httpOnly: FLAG,
  secure: FLAG,
  sameSite: ["'lax', 'strict' or 'none'", (value) => /^(?:lax|strict|none)$/i.test(String(value))],
  partitioned: FLAG,
  signed: FLAG,
};

/** Browsers silently drop a cookie whose name and value are longer. */
const MAX_BYTES = 4096;

/** The value of a `Set-Cookie` header. Its errors never hold the cookie's value, which may be a secret. */
export function serializeCookie(
  req: HttpRequest,
  signer: CookieSigner,
  name: string,
  value: string,
  options: CookieOptions = {},
): string {
  checkOptions('`c.res.cookie`', options, RULES);
  const refuse = (problem: string, remedy: string): never => {
    throw new ChainringError('CHAINRING_BAD_COOKIE', `The cookie ${JSON.stringify(name)} ${problem}.`, {
      remedy,
    });
  };
  if (typeof value !== 'string') refuse(`has a value of type ${typeof value}`, 'Pass a string.');

  const { path = '/', httpOnly = true, sameSite = 'lax', maxAge, expires, domain, partitioned } = options;
  const needsSecure = /^none$/i.test(sameSite) || partitioned === true || /^__(?:host|secure)-/i.test(name);
  const secure = options.secure ?? (needsSecure || req.scheme === 'https');
  if (needsSecure && !secure) refuse('is one that browsers take only if secure', 'Leave `secure` out.');
  if (/^__host-/i.test(name) && (path !== '/' || domain !== undefined)) {
    refuse('has a `path` or `domain`, which its prefix forbids', 'Leave them out, or name it `__Secure-…`.');
  }

  const text = options.signed ? signer.sign(name, value) : value;
  let header: string;
  try {
    header = cookie().serialize(name, text, {
      path,
      httpOnly,
      sameSite,
      secure,
      maxAge,
      expires,
      domain,
      partitioned,
    });
  } catch (thrown) {
    return refuse(
      `cannot be written (${JSON.stringify((thrown as Error).message)})`,
      'Keep spaces, `;`, `=` and control characters out of its name and options, and give `maxAge` in whole seconds.',
    );
  }
  const size = `${header};`.indexOf(';') - '='.length;
  if (size > MAX_BYTES) {
    refuse(
      `takes ${size} bytes, and browsers keep ${MAX_BYTES}`,
      'Store the data on the server, and its id here.',
    );
  }
  return header;
}
