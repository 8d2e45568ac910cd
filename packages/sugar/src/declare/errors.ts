import { inspect } from 'node:util';
import { callSite, ChainringError } from '@chainring/core';

/** The error for a call that fits none of the forms. */
export function badDeclaration(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_DECLARATION', message, { source: callSite(), remedy });
}

/** A value, briefly, for a message. */
export function show(value: unknown): string {
  return inspect(value, { depth: 0, breakLength: Infinity });
}
