import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { Redis } from 'ioredis';
import { Kysely, PostgresDialect, sql, SqliteDialect } from 'kysely';
import pg from 'pg';
import { createClient } from 'redis';
import { onTestFinished } from 'vitest';
import { postgresUrl, redisUrl } from '../../../test/support/services.js';

export const unique = () => `session_test_${randomBytes(6).toString('hex')}`;
const ignore = () => {};

export function sqliteFile() {
  const folder = mkdtempSync(join(tmpdir(), 'chainring-session-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'app.db');
}

export function sqlite(file = ':memory:', plugins = []) {
  const db = new Kysely({ dialect: new SqliteDialect({ database: new Database(file) }), plugins });
  onTestFinished(() => db.destroy());
  return db;
}

export function postgres(url = postgresUrl, settings = {}) {
  const pool = new pg.Pool({ connectionString: url, max: 4, ...settings });
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  onTestFinished(() => db.destroy());
  return db;
}

/** The name of a table in a schema that is dropped after the test. */
export async function postgresTable() {
  const [db, schema] = [postgres(), unique()];
  await sql`create schema ${sql.id(schema)}`.execute(db);
  onTestFinished(() => sql`drop schema ${sql.id(schema)} cascade`.execute(db));
  return `${schema}.sessions`;
}

export async function nodeRedis(url = redisUrl, settings = {}) {
  const client = createClient({ url, socket: { reconnectStrategy: 20 }, ...settings }).on('error', ignore);
  onTestFinished(() => client.destroy());
  return client.connect();
}

export function ioRedis(url = redisUrl) {
  const client = new Redis(url, { retryStrategy: () => 20 }).on('error', ignore);
  onTestFinished(() => client.disconnect());
  return client;
}

/** A prefix whose keys are deleted after the test. */
export async function redisPrefix() {
  const [client, prefix] = [await nodeRedis(), `${unique()}:`];
  onTestFinished(async () => {
    for (const key of await client.keys(`${prefix}*`)) await client.del(key);
  });
  return prefix;
}
