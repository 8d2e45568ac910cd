import { inspect } from 'node:util';
import { ChainringError } from '@chainring/core';
import { printf } from './printf.js';
import { running } from './running.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;

/**
 * Logs a printf-style message. `undefined` and `null` print as `__UNDEF__`, and objects are flattened to one
 * line. Nothing is formatted when the level is off.
 */
export function report(level: (typeof LEVELS)[number], format: string, ...values: unknown[]): void {
  const c = running('report');
  if (!LEVELS.includes(level)) {
    throw new ChainringError('CHAINRING_BAD_LOG_LEVEL', `\`report\` got the level ${inspect(level)}.`, {
      remedy: `Start with one of ${LEVELS.join(', ')}.`,
    });
  }
  // The app's logger is asked, because reading `c.log` makes a child logger for the request.
  if (c.app.log.isLevelEnabled(level)) c.log[level](printf(format, values));
}
