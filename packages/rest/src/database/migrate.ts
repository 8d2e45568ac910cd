import { ChainringError } from '@chainring/core';
import { sql, type Kysely } from 'kysely';
import type { Engine } from './engine.js';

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

async function versionOf(db: Kysely<unknown>, known: number): Promise<number> {
  const { rows } = await sql<{ version: number | null }>`
    select max(version) as version from chainring_migrations`.execute(db.withoutPlugins());
  const version = rows[0]?.version ?? 0;
  if (version <= known) return version;
  const message = `The database is at version ${version}, and this program knows only ${known}.`;
  throw new ChainringError('CHAINRING_DATABASE_TOO_NEW', message, {
    remedy: 'Run the release that migrated it, or a later one. Nothing was changed.',
  });
}

/** Runs the steps that the database lacks, all or none. */
export async function migrate(
  db: Kysely<unknown>,
  engine: Engine,
  steps: readonly Migration[],
): Promise<void> {
  // Most starts have nothing to do, and take no lock. Whatever fails here is met again below.
  if ((await versionOf(db, steps.length).catch(() => undefined)) === steps.length) return;

  await engine.exclusively(db, async (trx, run) => {
    await run(
      'create table if not exists chainring_migrations (version integer primary key, applied_at text not null)',
    );
    const context = { db: trx as MigrationContext['db'], dialect: engine.name, serial: engine.serial };
    let version = await versionOf(trx, steps.length);
    for (const step of steps.slice(version)) {
      version += 1;
      try {
        const script = await step(context);
        if (typeof script === 'string') await run(script);
      } catch (cause) {
        const message = `Migration ${version} failed: ${cause instanceof Error ? cause.message : String(cause)}`;
        const remedy = 'Mend that migration and start again. Nothing was changed.';
        throw Object.assign(new ChainringError('CHAINRING_DATABASE_MIGRATION_FAILED', message, { remedy }), {
          cause,
        });
      }
      await sql`insert into chainring_migrations values (${version}, ${new Date().toISOString()})`.execute(
        trx,
      );
    }
  });
}
