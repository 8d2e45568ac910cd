import type Pino from 'pino';
import type { Logger, LoggerOptions } from 'pino';
import { load } from '../request/load.js';
import { redactor } from './redact.js';
import { batchedStdout } from './stdout.js';

type Hooks = NonNullable<LoggerOptions['hooks']>;

/** The app's logger. Whoever made it, it hides secrets and a failure to write is not the caller's. */
export function createLogger(given: Logger | LoggerOptions | boolean, secrets: readonly string[]): Logger {
  const pino = load('pino') as typeof Pino;
  const { symbols } = pino;
  if (given === false) return pino({ enabled: false }, { write() {} });
  const options = given === true ? {} : given;
  const log =
    'child' in options ? options.child({}) : pino(options, options.transport ? undefined : batchedStdout());

  // Pino takes hooks only for a root logger; `pino.symbols` is its way to set them on a child.
  const inner = log as unknown as Record<symbol, unknown>;
  const hooks = inner[symbols.hooksSym] as Hooks | undefined;
  const redact = redactor(secrets);
  const own = hooks?.streamWrite;
  inner[symbols.hooksSym] = { ...hooks, streamWrite: own ? (line: string) => own(redact(line)) : redact };

  const write = inner[symbols.writeSym] as ((...line: unknown[]) => void) | undefined;
  let warned = false;
  inner[symbols.writeSym] = function (this: Logger, fields: unknown, message: unknown, level: unknown): void {
    try {
      write?.call(this, fields, message, level);
    } catch (thrown) {
      // Only its name: the message may quote the line.
      const cause = thrown instanceof Error ? thrown.name : typeof thrown;
      if (!warned) process.emitWarning(`A log line was lost (${cause}).`, { code: 'CHAINRING_LOG_FAILED' });
      warned = true;
    }
  };
  return log;
}
