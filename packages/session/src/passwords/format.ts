import { ChainringError } from '@chainring/core';

/** The work that scrypt does for one password. */
export interface PasswordCost {
  /** The base-2 logarithm of N. One more doubles the time and the memory. Default: 15. */
  readonly ln?: number;
  /** The block size. Default: 8. */
  readonly r?: number;
  /** The number of passes. Default: 3. */
  readonly p?: number;
}

export type Cost = Required<PasswordCost>;

export interface PasswordHash {
  readonly cost: Cost;
  readonly salt: Buffer;
  readonly key: Buffer;
}

export const SALT_BYTES = 16;
export const KEY_BYTES = 32;
export const MAX_MEMORY = 2 ** 30;

const HASH = /^\$scrypt\$v=1\$ln=(\d{1,2}),r=(\d{1,2}),p=(\d{1,2})\$([A-Za-z\d+/]{22})\$([A-Za-z\d+/]{43})$/;

/** Whether scrypt takes the cost (N < 2^16r), within bounds that keep a damaged hash from stalling the server. */
export function isUsable({ ln, r, p }: Cost): boolean {
  const whole = [ln, r, p].every((value) => Number.isInteger(value) && value >= 1);
  return whole && r <= 32 && p <= 16 && ln < 16 * r && 128 * 2 ** ln * r <= MAX_MEMORY;
}

/** In the PHC string format. */
export function formatHash({ cost: { ln, r, p }, salt, key }: PasswordHash): string {
  const base64 = (bytes: Buffer): string => bytes.toString('base64').replaceAll('=', '');
  return `$scrypt$v=1$ln=${ln},r=${r},p=${p}$${base64(salt)}$${base64(key)}`;
}

export function readHash(hash: string): PasswordHash | undefined {
  const [, ln, r, p, salt, key] = HASH.exec(hash) ?? [];
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  if (!isUsable(cost)) return undefined;
  return { cost, salt: Buffer.from(salt!, 'base64'), key: Buffer.from(key!, 'base64') };
}

/** It does not show the value, which is the password itself if the arguments were swapped. */
export function unknownFormat(): ChainringError {
  return new ChainringError('CHAINRING_BAD_PASSWORD_HASH', 'The stored value is not a `$scrypt$v=1$` hash.', {
    remedy: 'Call `verifyPassword(password, hash)` with the whole string that `hashPassword` gave.',
  });
}
