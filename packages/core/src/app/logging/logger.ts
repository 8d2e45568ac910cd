import type Pino from 'pino';
import type { Logger } from 'pino';
import { isBundled } from '../../runtime/libraries.cjs';
import { load } from '../../runtime/load.js';
import { unsupported } from '../../runtime/unsupported.js';
import { loggable } from '../loggable.js';
import type { AppOptions } from '../options.js';
import type { Platform } from '../platform.js';
import { redactor } from './redact.js';

type Method = (...args: unknown[]) => unknown;

/** The app's logger. Whoever made it, it hides secrets and a failure to write is not the caller's. */
export function createLogger(
  {
    logger: given = true,
    secrets = [],
    unredacted = [],
  }: Pick<AppOptions, 'logger' | 'secrets' | 'unredacted'>,
  platform: Platform,
): Logger {
  const pino = load('pino') as typeof Pino;
  if (given === false) return pino({ enabled: false }, { write() {} });
  const options = given === true ? {} : given;
  // A bundler's plugin for pino writes those files, and names them in this global.
  if (
    isBundled &&
    'transport' in options &&
    options.transport &&
    !('__bundlerPathsOverrides' in globalThis)
  ) {
    throw unsupported(
      "The logger's `transport` cannot work in a bundle, which lacks the files that pino runs in a thread.",
      'Log to standard output, or pass a pino logger that writes to a stream.',
    );
  }
  const log =
    'child' in options
      ? options.child({})
      : pino(options, options.transport ? undefined : platform.logDestination());

  // Pino takes a hook for finished lines only on a root logger, and pino 8 has none.
  const redact = redactor(secrets, unredacted);
  if (!wrap(log, 'pino.asJson', (asJson, args) => redact(lineOf(asJson, args)))) {
    process.emitWarning('The `logger` is not a pino logger, so secrets are not redacted from its lines.', {
      code: 'CHAINRING_LOG_UNREDACTED',
      detail: "Pass a pino logger, or pino's options. To write somewhere else, give pino a stream.",
    });
  }

  let warned = false;
  wrap(log, 'pino.write', (write, args) => {
    try {
      write(...args);
    } catch (thrown) {
      // Only its name: the message may quote the line.
      const cause = thrown instanceof Error ? thrown.name : typeof thrown;
      if (!warned) process.emitWarning(`A log line was lost (${cause}).`, { code: 'CHAINRING_LOG_FAILED' });
      warned = true;
    }
  });
  return log;
}

/** Pino throws on an error that it cannot mark or read, so a second try is made with copies of such errors. */
function lineOf(asJson: Method, args: unknown[]): string {
  try {
    return asJson(...args) as string;
  } catch {
    const fields = Object.entries(args[0] as object).map(([key, value]) => [key, loggable(value)]);
    return asJson(Object.fromEntries(fields), ...args.slice(1)) as string;
  }
}

/**
 * Wraps one of the methods that `pino.symbols` names, for a logger and its children, and says whether it has
 * that method. The symbol is found by its description, since each installed copy of pino has its own.
 */
function wrap(log: Logger, description: string, around: (call: Method, args: unknown[]) => unknown): boolean {
  const methods = log as unknown as Record<symbol, Method>;
  for (
    let owner: object | null = log;
    owner !== null;
    owner = Object.getPrototypeOf(owner) as object | null
  ) {
    const symbol = Object.getOwnPropertySymbols(owner).find((one) => one.description === description);
    if (symbol === undefined) continue;
    const method = methods[symbol]!;
    methods[symbol] = function (this: Logger, ...args) {
      return around(method.bind(this), args);
    };
    return true;
  }
  return false;
}
