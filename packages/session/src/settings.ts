import { inspect } from 'node:util';
import { ChainringError } from '@chainring/core';
import { checkNames, checkValues, LONGEST_TIMER, wholeNumber } from '@chainring/internal';

/** The error for a setting that cannot be used. */
export function badSetting(name: string, value: unknown, wanted: string): ChainringError {
  // Hides an object's contents, since it may be a client that holds a password.
  const shown = inspect(value, { depth: Array.isArray(value) ? 0 : -1 });
  return new ChainringError('CHAINRING_BAD_SESSION_OPTION', `\`${name}\` cannot be ${shown}.`, {
    remedy: `Pass ${wanted}.`,
  });
}

/** Returns a setting that is a whole number from 1 to `max`, and refuses any other. */
export function countSetting(name: string, value: number, max: number = Number.MAX_SAFE_INTEGER): number {
  checkValues({ [name]: value }, { [name]: wholeNumber(1, max) }, badSetting, [name]);
  return value;
}

/** The `timeoutMs` setting, with its default. */
export function timeoutSetting(timeoutMs: number = 3000): number {
  return countSetting('timeoutMs', timeoutMs, LONGEST_TIMER);
}

/** Refuses a misspelt option, which would otherwise leave a default silently in force. */
export function checkKeys(owner: string, options: object, known: readonly string[]): void {
  checkNames(
    options,
    known,
    (name, hint) =>
      new ChainringError('CHAINRING_BAD_SESSION_OPTION', `\`${owner}\` has no option "${name}".`, {
        remedy: `${hint}Its options are ${known.join(', ')}.`,
      }),
  );
}
