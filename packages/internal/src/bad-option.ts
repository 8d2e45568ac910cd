import { ChainringError } from '@chainring/dispatcher';

/** The error for an option of core's that cannot be used. */
export function badOption(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_OPTION', message, { remedy });
}
