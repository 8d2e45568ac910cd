import type { Plugin } from '@chainring/core';
import { Kysely, sql } from 'kysely';
import { joining } from './joining.js';
import { migrate } from './migrate.js';
import { checkDatabaseOptions, fileOf, type DatabaseOptions } from './options.js';
import { postgres } from './postgres.js';
import { sqlite } from './sqlite.js';

/** An open database, with the parts that tie it to an app. */
export interface Database<Tables> {
  readonly db: Kysely<Tables>;
  readonly dialect: 'sqlite' | 'postgres';
  /** Closes the database with the app. List it first, so that it closes after the plugins that use it. */
  readonly plugin: Plugin;
  /** Rejects unless the database answers: a check for `health`. */
  readonly check: () => Promise<void>;
}

/**
 * Opens Kysely on a SQLite file or a PostgreSQL URL, and runs the migrations that it lacks, once however many
 * processes start. A query that cannot reach the database throws an `HttpError` of 503.
 */
export async function openDatabase<Tables>(
  url: string,
  options: DatabaseOptions = {},
): Promise<Database<Tables>> {
  checkDatabaseOptions(options);
  const { migrations, timeoutMs = 3000, poolSize = 10, plugins, log } = options;
  const file = fileOf(url);
  const engine = await (file === undefined ? postgres(url, timeoutMs, poolSize) : sqlite(file, timeoutMs));
  const db = new Kysely<Tables>({ dialect: joining(engine.dialect), plugins, log });
  const check = async (): Promise<void> => void (await sql`select 1`.execute(db));
  try {
    await check();
    if (migrations) await migrate(db as Kysely<unknown>, engine, migrations);
  } catch (error) {
    await db.destroy();
    throw error;
  }
  return { db, dialect: engine.name, plugin: { name: 'database', close: () => db.destroy() }, check };
}
