import { randomUUID } from 'node:crypto';
import Sqlite from 'better-sqlite3';
import { Kysely, PostgresDialect, sql, SqliteDialect } from 'kysely';
import pg from 'pg';
import { afterEach, describe } from 'vitest';
import { controller, createApp } from '@chainring/core';
import { restController } from '@chainring/rest';
import { createClient } from '@chainring/test-client';
import { postgresUrl } from '../../../../test/support/services.js';

/** Tables are written for PostgreSQL, and reworded for SQLite. */
async function open(kind, tables, plugins, cleanups) {
  const queries = [];
  const log = ({ query }) => void queries.push(query);
  if (kind === 'SQLite') {
    const database = new Sqlite(':memory:');
    database.exec(
      tables.replaceAll('serial', 'integer').replace(/\b(uuid|timestamptz|jsonb|date)\b/g, 'text'),
    );
    const db = new Kysely({ dialect: new SqliteDialect({ database }), log, plugins });
    cleanups.push(() => db.destroy());
    return { db, queries };
  }
  const schema = `rest_${randomUUID().slice(0, 8)}`;
  // A zone far from UTC, so that an answer which depends on the session shows it.
  const options = `-c search_path=${schema} -c timezone=Asia/Kathmandu`;
  const pool = new pg.Pool({ connectionString: postgresUrl, options, max: 4 });
  await pool.query(`create schema ${schema}; ${tables}`);
  const db = new Kysely({ dialect: new PostgresDialect({ pool }), log, plugins });
  cleanups.push(async () => {
    await sql.raw(`drop schema ${schema} cascade`).execute(db);
    await db.destroy();
  });
  return { db, queries };
}

/** Runs one suite on each database. `open(tables)` gives a new one that lasts for the test. */
export function onBothDatabases(name, suite) {
  for (const kind of ['SQLite', 'PostgreSQL']) {
    describe.skipIf(kind === 'PostgreSQL' && !postgresUrl)(`${name} on ${kind}`, () => {
      const cleanups = [];
      afterEach(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));
      suite((tables, plugins = []) => open(kind, tables, plugins, cleanups), kind);
    });
  }
}

export const anyone = {
  readRoles: 'anyone',
  createRoles: 'anyone',
  updateRoles: 'anyone',
  deleteRoles: 'anyone',
};
export const readOnly = {
  readRoles: 'anyone',
  without: ['list.post', 'result.put', 'result.patch', 'result.delete'],
};

/** The options of a request by this user. */
export const as = (id, ...roles) => ({ headers: { 'x-user': JSON.stringify({ id, roles }) } });

/** A client of an app whose REST controller `declare` fills. */
export function serve(declare, options = {}) {
  const root = controller('Root');
  root.begin((c) => void (c.user = JSON.parse(c.req.header('x-user') ?? 'null') ?? undefined));
  const api = restController('Api');
  declare(api, root);
  const app = createApp({ controllers: [root, api], logger: false, ...options });
  return Object.assign(createClient(app), { app });
}

export const formErrorOf = (fields) => ({ error: 'form_error', form_error: fields });
