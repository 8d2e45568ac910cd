import { fileURLToPath } from 'node:url';
import { ChainringError } from '@chainring/core';
import { checkNames, checkValues, wholeNumber, type Rules } from '@chainring/internal';
import type { KyselyConfig } from 'kysely';
import type { Migration } from './migrate.js';

/** The options of `openDatabase`. `plugins` and `log` are Kysely's own. */
export interface DatabaseOptions extends Pick<KyselyConfig, 'plugins' | 'log'> {
  /** The steps from an empty database to today's, oldest first. Add to the end, and never change a released one. */
  readonly migrations?: readonly Migration[] | undefined;
  /** The longest wait for a connection, for SQLite's write lock, or for a PostgreSQL statement. Default: 3,000. */
  readonly timeoutMs?: number | undefined;
  /** The most connections that this process opens to PostgreSQL. Default: 10. */
  readonly poolSize?: number | undefined;
}

const RULES: Rules<DatabaseOptions> = {
  migrations: [
    'a list of functions',
    (value) => Array.isArray(value) && value.every((step) => typeof step === 'function'),
  ],
  timeoutMs: wholeNumber(1, 1e9),
  poolSize: wholeNumber(1, 1e9),
  plugins: ['a list of Kysely plugins', Array.isArray],
  log: ['a function or a list of levels', (value) => typeof value === 'function' || Array.isArray(value)],
};

function badOption(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_DATABASE_BAD_OPTION', message, { remedy });
}

/** Refuses an option of `openDatabase` that is unknown or cannot be used. */
export function checkDatabaseOptions(options: DatabaseOptions): void {
  const names = Object.keys(RULES);
  checkNames(options, names, (name, hint) =>
    badOption(`\`openDatabase\` has no option \`${name}\`.`, `${hint}Use ${names.join(', ')}.`),
  );
  checkValues({ ...options }, RULES, (name, value, expected) =>
    badOption(`The option \`${name}\` of \`openDatabase\` is ${String(value)}.`, `Give ${expected}.`),
  );
}

/** The SQLite file that `url` names, or nothing if it names a PostgreSQL database. */
export function fileOf(url: string): string | undefined {
  const remedy = "Give a SQLite file's path, `:memory:`, or a URL that starts with `postgres://`.";
  if (typeof url !== 'string' || url.trim() === '')
    throw badOption('`openDatabase` was given no database.', remedy);
  if (/^postgres(?:ql)?:\/\//i.test(url)) return undefined;
  if (url.startsWith('file://')) return fileURLToPath(url);
  // Refuses any other scheme; one letter is a Windows drive. The rest of a URL is not shown, as it may hold a password.
  const scheme = /^\W*([a-z][a-z\d+.-]+):(?!$)/i.exec(url)?.[1];
  if (scheme) throw badOption(`\`openDatabase\` cannot open a \`${scheme}:\` URL of this form.`, remedy);
  return url;
}
