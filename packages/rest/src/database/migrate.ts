import { ChainringError } from '@chainring/core';
import { runMigrations } from '@chainring/internal';
import { sql, type Kysely } from 'kysely';
import type { Engine, RunScript } from './engine.js';

/** What a migration works with. */
export interface MigrationContext {
  /** The migration's transaction. It has no table types, since today's do not describe an older version. */
  readonly db: Kysely<Record<string, Record<string, unknown>>>;
  readonly dialect: 'sqlite' | 'postgres';
  /** This database's SQL for an integer primary key that counts up from 1 and is never reused. */
  readonly serial: string;
}

/** Takes a database one version on. It uses `db`, or returns SQL text of any number of statements, or both. */
export type Migration = (context: MigrationContext) => string | Promise<unknown>;

interface MigrationTransaction {
  readonly trx: Kysely<unknown>;
  readonly run: RunScript;
}

/** Runs the steps that the database lacks, all or none. Each adds a row to `chainring_migrations`. */
export function migrate(db: Kysely<unknown>, engine: Engine, steps: readonly Migration[]): Promise<void> {
  return runMigrations<MigrationTransaction>(
    {
      async readVersion(transaction) {
        const { rows } = await sql<{ version: number | null }>`
          select max(version) as version from chainring_migrations`.execute(
          (transaction?.trx ?? db).withoutPlugins(),
        );
        return rows[0]?.version ?? 0;
      },
      exclusively: (work) => engine.exclusively(db, (trx, run) => work({ trx, run })),
      createVersionTable: ({ run }) =>
        run(
          'create table if not exists chainring_migrations (version integer primary key, applied_at text not null)',
        ),
      writeVersion: ({ trx }, version) =>
        sql`insert into chainring_migrations values (${version}, ${new Date().toISOString()})`.execute(trx),
      tooNew: (version) =>
        new ChainringError(
          'CHAINRING_DATABASE_TOO_NEW',
          `The database is at version ${version}, and this program knows only ${steps.length}.`,
          { remedy: 'Run the release that migrated it, or a later one. Nothing was changed.' },
        ),
    },
    Array.from(steps, (step) => async ({ trx, run }, version) => {
      try {
        const script = await step({
          db: trx as MigrationContext['db'],
          dialect: engine.name,
          serial: engine.serial,
        });
        if (typeof script === 'string') await run(script);
      } catch (cause) {
        throw migrationFailed(version, cause);
      }
    }),
  );
}

function migrationFailed(version: number, cause: unknown): ChainringError {
  const message = `Migration ${version} failed: ${cause instanceof Error ? cause.message : String(cause)}`;
  const remedy = 'Mend that migration and start again. Nothing was changed.';
  return Object.assign(new ChainringError('CHAINRING_DATABASE_MIGRATION_FAILED', message, { remedy }), {
    cause,
  });
}
