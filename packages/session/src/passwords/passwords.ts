import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { HttpError } from '@chainring/core';
import { badSetting, checkKeys } from '../settings.js';
import {
  formatHash,
  isUsable,
  KEY_BYTES,
  MAX_MEMORY,
  readHash,
  SALT_BYTES,
  unknownFormat,
  type Cost,
  type PasswordCost,
} from './format.js';
import { PasswordCheck } from './password-check.js';

const MAX_LENGTH = 1024;

/**
 * Hashes a password with scrypt and a random salt. The result names its own format and cost. A password
 * that is empty, over 1,024 characters or not valid text is refused with a 400.
 */
export async function hashPassword(password: string, cost?: PasswordCost): Promise<string> {
  const wanted = toCost(cost);
  const fault = faultOf(password);
  if (fault !== undefined)
    throw new HttpError(400, `The password ${fault}.`, { code: 'CHAINRING_BAD_PASSWORD' });
  const salt = randomBytes(SALT_BYTES);
  return formatHash({ cost: wanted, salt, key: await derive(password, salt, wanted) });
}

/**
 * Whether a password is the one that was hashed. Call it for an unknown user too, with no hash: it then
 * does the work of `cost` and gives `false`, so that the time does not tell who has an account.
 */
export function verifyPassword(
  password: string,
  hash: string | null | undefined,
  cost?: PasswordCost,
): Promise<boolean> {
  return new PasswordCheck(matches(password, hash, cost));
}

async function matches(
  password: string,
  hash: string | null | undefined,
  cost?: PasswordCost,
): Promise<boolean> {
  const usual = toCost(cost);
  const stored = hash ? readHash(hash) : undefined;
  if (hash && stored === undefined) throw unknownFormat();
  if (faultOf(password) !== undefined) return false;
  const key = await derive(password, stored?.salt ?? Buffer.alloc(SALT_BYTES), stored?.cost ?? usual);
  return stored !== undefined && timingSafeEqual(key, stored.key);
}

/** Whether a hash is of another format or cost than `hashPassword` would now give it. */
export function needsRehash(hash: string, cost?: PasswordCost): boolean {
  const { ln, r, p } = toCost(cost);
  const held = readHash(hash)?.cost;
  return held?.ln !== ln || held.r !== r || held.p !== p;
}

function toCost(given: PasswordCost = {}): Cost {
  checkKeys('cost', given, ['ln', 'r', 'p']);
  const { ln = 15, r = 8, p = 3 } = given;
  if (isUsable({ ln, r, p })) return { ln, r, p };
  throw badSetting(
    'cost',
    `ln=${ln},r=${r},p=${p}`,
    'whole numbers with r ≤ 32, p ≤ 16, ln < 16r and 128 × 2^ln × r ≤ 1 GiB',
  );
}

function faultOf(password: unknown): string | undefined {
  if (typeof password !== 'string') return 'is not text';
  if (password === '') return 'is empty';
  // Counted in the form that is hashed, so that every spelling of a password is on the same side of the
  // limit. No character is composed of so many others that the first test could refuse one that fits.
  if (password.length > 8 * MAX_LENGTH || [...password.normalize('NFKC')].length > MAX_LENGTH) {
    return `is longer than ${MAX_LENGTH} characters`;
  }
  // Either would give two passwords one hash: HMAC pads with NUL, and UTF-8 has no lone surrogates.
  return /[\0\p{Cs}]/u.test(password) ? 'holds a NUL or half a surrogate pair' : undefined;
}

function derive(password: string, salt: Buffer, { ln, r, p }: Cost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they spell one letter, such as é. NFKC makes the spellings the same.
    const options = { N: 2 ** ln, r, p, maxmem: 2 * MAX_MEMORY };
    scrypt(password.normalize('NFKC'), salt, KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
