import { fileURLToPath } from 'node:url';
import { ChainringError } from '@chainring/core';
import type { KyselyConfig } from 'kysely';
import type { Migration } from './migrate.js';

/** The options of `openDatabase`. `plugins` and `log` are Kysely's own. */
export interface DatabaseOptions extends Pick<KyselyConfig, 'plugins' | 'log'> {
  /** The steps from an empty database to today's, oldest first. Add to the end, and never change a released one. */
  readonly migrations?: readonly Migration[];
  /** The longest wait for a connection, for SQLite's write lock, or for a PostgreSQL statement. Default: 3,000. */
  readonly timeoutMs?: number;
  /** The most connections that this process opens to PostgreSQL. Default: 10. */
  readonly poolSize?: number;
}

const isCount = (value: unknown): boolean =>
  Number.isInteger(value) && Number(value) > 0 && Number(value) <= 1e9;

const RULES: Record<string, [expected: string, fits: (value: unknown) => boolean]> = {
  migrations: [
    'a list of functions',
    (value) => Array.isArray(value) && value.every((step) => typeof step === 'function'),
  ],
  timeoutMs: ['a whole number from 1 to 1,000,000,000', isCount],
  poolSize: ['a whole number from 1 to 1,000,000,000', isCount],
  plugins: ['a list of Kysely plugins', Array.isArray],
  log: ['a function or a list of levels', (value) => typeof value === 'function' || Array.isArray(value)],
};

function refuse(message: string, remedy: string): never {
  throw new ChainringError('CHAINRING_DATABASE_BAD_OPTION', message, { remedy });
}

export function checkOptions(options: DatabaseOptions): void {
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(RULES, name) ? RULES[name] : undefined;
    if (!rule) refuse(`\`openDatabase\` has no option \`${name}\`.`, `Use ${Object.keys(RULES).join(', ')}.`);
    if (value !== undefined && !rule[1](value)) {
      refuse(`The option \`${name}\` of \`openDatabase\` is ${String(value)}.`, `Give ${rule[0]}.`);
    }
  }
}

/** The SQLite file that `url` names, or nothing if it names a PostgreSQL database. */
export function fileOf(url: string): string | undefined {
  const remedy = "Give a SQLite file's path, `:memory:`, or a URL that starts with `postgres://`.";
  if (typeof url !== 'string' || url.trim() === '') refuse('`openDatabase` was given no database.', remedy);
  if (/^postgres(?:ql)?:\/\//i.test(url)) return undefined;
  if (url.startsWith('file://')) return fileURLToPath(url);
  // One letter is a Windows drive. The rest of a URL is not shown, as it may hold a password.
  const scheme = /^\W*([a-z][a-z\d+.-]+):(?!$)/i.exec(url)?.[1];
  if (scheme) refuse(`\`openDatabase\` cannot open a \`${scheme}:\` URL of this form.`, remedy);
  return url;
}
