import { ChainringError } from '@chainring/core';
import { sql, type Kysely, type RawBuilder } from 'kysely';

type Database = Kysely<unknown>;

/** All that differs between the databases. */
export interface Dialect {
  /** The statements that take the table from each version to the next. Released steps never change. */
  migrations(table: string): readonly (readonly RawBuilder<unknown>[])[];
  /** Runs `work` in a transaction that no other process can be in at the same time. */
  exclusively(db: Database, table: string, work: (trx: Database) => Promise<void>): Promise<void>;
  /** The column `fields`, with a JSON object merged in whose nulls delete. */
  patched(patch: string): RawBuilder<unknown>;
  /** Ends a `select`, so that two sweeps neither wait for each other nor deadlock. */
  readonly skipLocked: RawBuilder<unknown>;
}

const bareName = (table: string): string => table.slice(table.indexOf('.') + 1);

const postgres: Dialect = {
  migrations: (table) => [
    [
      sql`create table ${sql.table(table)} (id text primary key, fields jsonb not null, expires_at bigint not null)`,
      sql`create index ${sql.id(`${bareName(table)}_expiry`)} on ${sql.table(table)} (expires_at)`,
    ],
  ],
  exclusively: (db, table, work) =>
    db
      .transaction()
      // A stricter default would hide what the process before us did while we waited for the lock.
      .setIsolationLevel('read committed')
      .execute(async (trx) => {
        await sql`select pg_advisory_xact_lock(hashtext(${`chainring:${bareName(table)}`}))`.execute(trx);
        await work(trx);
      }),
  patched: (patch) => sql`jsonb_strip_nulls(fields || ${patch}::jsonb)`,
  skipLocked: sql`for update skip locked`,
};

const sqlite: Dialect = {
  migrations: (table) => [
    [
      sql`create table ${sql.table(table)} (id text primary key, fields text not null, expires_at integer not null)`,
      sql`create index ${sql.table(`${table}_expiry`)} on ${sql.id(bareName(table))} (expires_at)`,
    ],
  ],
  // Kysely's plain `begin` takes the write lock late, and then fails at once where this one waits.
  exclusively: (db, _table, work) =>
    db.connection().execute(async (trx) => {
      await sql`begin immediate`.execute(trx);
      try {
        await work(trx);
        await sql`commit`.execute(trx);
      } catch (error) {
        // Some errors end the transaction themselves, and the first error is the one to report.
        await sql`rollback`.execute(trx).catch(() => {});
        throw error;
      }
    }),
  patched: (patch) => sql`json_patch(fields, ${patch})`,
  skipLocked: sql``,
};

/** Tells by the SQL that it writes, since `instanceof` fails if the app has its own copy of Kysely. */
export function dialectOf(db: Database): Dialect {
  const sample = sql`${sql.id('a')} ${1}`.compile(db).sql;
  if (sample === '"a" $1') return postgres;
  if (sample === '"a" ?') return sqlite;
  throw new ChainringError('CHAINRING_BAD_SESSION_OPTION', '`sqlStore` got a database of an unknown kind.', {
    remedy: 'Use SQLite or PostgreSQL, or write a `SessionStore` for this one.',
  });
}
