import { inspect } from 'node:util';
import { ChainringError } from '@chainring/core';

/** The longest delay that `setTimeout` takes. Past it, a timer fires at once. */
const MAX_DELAY = 2 ** 31 - 1;

/** The error for a setting that cannot be used. */
export function badSetting(name: string, value: unknown, wanted: string): ChainringError {
  // An object may be a client that holds a password, so its contents are not shown.
  const shown = inspect(value, { depth: Array.isArray(value) ? 0 : -1 });
  return new ChainringError('CHAINRING_BAD_SESSION_OPTION', `\`${name}\` cannot be ${shown}.`, {
    remedy: `Pass ${wanted}.`,
  });
}

/** A setting that must be a whole number from 1. */
export function wholeNumber(name: string, value: number, max: number = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= 1 && value <= max) return value;
  throw badSetting(name, value, `a whole number from 1 to ${max}`);
}

/** The `timeoutMs` setting, with its default. */
export function timeoutSetting(timeoutMs: number = 3000): number {
  return wholeNumber('timeoutMs', timeoutMs, MAX_DELAY);
}

/** Refuses a misspelt option, which would otherwise leave a default silently in force. */
export function checkKeys(owner: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new ChainringError('CHAINRING_BAD_SESSION_OPTION', `\`${owner}\` has no option "${unknown}".`, {
    remedy: `Its options are ${known.join(', ')}.`,
  });
}
