import { ChainringError } from '@chainring/core';
import { runMigrations } from '@chainring/internal';
import { sql, type Kysely, type QueryResult, type RawBuilder } from 'kysely';
import { dialectOf, type Dialect } from './sql-dialects.js';
import type { SessionStore } from './store.js';

const SWEEP_EVERY_MS = 60_000;
const SWEEP_BATCH = 500;
const MOST_ATTEMPTS = 100;

/** The store over a table that is known to be up to date. */
export type SessionTable = Omit<SessionStore, 'close'>;

/** Migrates the table and returns its store. Each operation is one statement, so none holds a connection across an `await`. */
export async function openTable(db: Kysely<unknown>, name: string): Promise<SessionTable> {
  const dialect = dialectOf(db);
  await migrate(db, dialect, name);
  const table = sql.table(name);
  let nextSweep = 0;

  // Above `read committed`, PostgreSQL fails a statement whose row another has changed. It did nothing, so is repeated.
  async function run<Row>(statement: RawBuilder<Row>): Promise<QueryResult<Row>> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await statement.execute(db);
      } catch (error) {
        if ((error as { code?: unknown }).code !== '40001' || attempt === MOST_ATTEMPTS) throw error;
      }
    }
  }

  // Deletes a batch of expired rows. Only `create` makes the table grow, so sweeping there bounds it with no timer.
  async function sweep(now: number): Promise<void> {
    nextSweep = now + SWEEP_EVERY_MS;
    const { numAffectedRows } = await run(sql`delete from ${table} where id in (
      select id from ${table} where expires_at <= ${now} limit ${sql.lit(SWEEP_BATCH)} ${dialect.skipLocked}
    )`);
    if (Number(numAffectedRows) === SWEEP_BATCH) nextSweep = 0;
  }

  return {
    async read(key) {
      const { rows } = await run(sql<{ fields: string }>`select cast(fields as text) as fields from ${table}
        where id = ${key} and expires_at > ${Date.now()}`);
      return rows[0] && new Map(Object.entries(JSON.parse(rows[0].fields) as Record<string, string>));
    },
    async create(key, fields, ttlMs) {
      const now = Date.now();
      if (now >= nextSweep) await sweep(now);
      await run(sql`insert into ${table} (id, fields, expires_at)
        values (${key}, ${toJson(fields)}, ${now + ttlMs})`);
    },
    async update(key, changes, ttlMs) {
      const now = Date.now();
      const { numAffectedRows } = await run(sql`update ${table}
        set fields = ${dialect.patched(toJson(changes))}, expires_at = ${now + ttlMs}
        where id = ${key} and expires_at > ${now}`);
      return Number(numAffectedRows) === 1;
    },
    async destroy(key) {
      await run(sql`delete from ${table} where id = ${key}`);
    },
  };
}

function toJson(fields: ReadonlyMap<string, string | undefined>): string {
  return JSON.stringify(Object.fromEntries([...fields].map(([field, value]) => [field, value ?? null])));
}

/** Brings the table up to date. Its version is the one row of the table `NAME_version`. */
function migrate(db: Kysely<unknown>, dialect: Dialect, name: string): Promise<void> {
  const steps = dialect.migrations(name);
  const versions = sql.table(`${name}_version`);
  return runMigrations<Kysely<unknown>>(
    {
      async readVersion(from = db) {
        const { rows } = await sql<{ version: unknown }>`select version from ${versions}`.execute(from);
        return Number(rows[0]?.version ?? 0);
      },
      exclusively: (work) => dialect.exclusively(db, name, work),
      createVersionTable: (trx) =>
        sql`create table if not exists ${versions} (version integer not null)`.execute(trx),
      async writeVersion(trx, version) {
        await sql`delete from ${versions}`.execute(trx);
        await sql`insert into ${versions} (version) values (${version})`.execute(trx);
      },
      tooNew: (version) =>
        new ChainringError(
          'CHAINRING_SESSION_FORMAT',
          `The table ${name} is of version ${version}, and this release knows up to ${steps.length}.`,
          { remedy: 'Run the newer release, or name another `table`.' },
        ),
    },
    steps.map((statements) => async (trx) => {
      for (const statement of statements) await statement.execute(trx);
    }),
  );
}
