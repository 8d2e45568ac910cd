import { ChainringError } from '@chainring/dispatcher';

export function badOption(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_OPTION', message, { remedy });
}
