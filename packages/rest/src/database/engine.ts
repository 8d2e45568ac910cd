import { ChainringError } from '@chainring/core';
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

/** Says that a driver is missing, for the error of its `import`. Drivers are the application's dependencies. */
export function noDriver(name: string, cause: unknown): never {
  if (!String((cause as { code?: unknown }).code).endsWith('MODULE_NOT_FOUND')) throw cause;
  throw new ChainringError('CHAINRING_DATABASE_NO_DRIVER', `The driver \`${name}\` is not installed.`, {
    remedy: `Run \`npm install ${name}\`.`,
  });
}

/** Throws on a runtime where a driver cannot work. Each is named as its `navigator.userAgent` begins. */
export function refuseOn(runtimes: readonly string[], what: string, remedy: string): void {
  const { navigator } = globalThis as { navigator?: { userAgent?: string } };
  const found = runtimes.find((name) => navigator?.userAgent?.startsWith(name));
  if (found === undefined) return;
  throw new ChainringError('CHAINRING_UNSUPPORTED_RUNTIME', `${what} cannot work on ${found}.`, { remedy });
}
