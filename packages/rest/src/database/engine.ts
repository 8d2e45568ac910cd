import { ChainringError, HttpError } from '@chainring/core';
import type { Dialect, Kysely } from 'kysely';

/** Runs SQL text of any number of statements. */
export type RunScript = (script: string) => Promise<unknown>;

/** All that differs between the databases. */
export interface Engine {
  readonly name: 'sqlite' | 'postgres';
  /** The definition of an integer primary key that counts up from 1 and is never reused. */
  readonly serial: string;
  readonly dialect: Dialect;
  /** Runs `work` in a transaction, with no time limit, that no other process can be in at the same time. */
  exclusively(
    db: Kysely<unknown>,
    work: (trx: Kysely<unknown>, run: RunScript) => Promise<void>,
  ): Promise<void>;
}

/** The driver's error names hosts and users, so it goes to the log only. */
export function unavailable(cause: unknown): HttpError {
  return new HttpError(503, 'The database is not available.', {
    code: 'CHAINRING_DATABASE_UNAVAILABLE',
    headers: { 'retry-after': '1' },
    cause,
  });
}

/** Drivers are the application's dependencies, so only the one in use is loaded. */
export async function loadDriver<Driver>(
  name: string,
  loading: Promise<{ default: Driver }>,
): Promise<Driver> {
  try {
    return (await loading).default;
  } catch (cause) {
    if ((cause as { code?: unknown }).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new ChainringError('CHAINRING_DATABASE_NO_DRIVER', `The driver \`${name}\` is not installed.`, {
      remedy: `Run \`npm install ${name}\`.`,
    });
  }
}
