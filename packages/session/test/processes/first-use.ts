// Uses a new SQL store, twice at once, as soon as the parent says so.
import { once } from 'node:events';
import { sqlStore } from '@chainring/session';
import Database from 'better-sqlite3';
import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import pg from 'pg';

const [url, table, key] = process.argv.slice(2);
const dialect = url.startsWith('postgres')
  ? new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) })
  : new SqliteDialect({ database: new Database(url) });
const db = new Kysely({ dialect });
const store = sqlStore(db, { table });

process.send('ready');
await once(process, 'message');
await Promise.all([0, 1].map((n) => store.create(key + n, new Map([['a', '1']]), 600_000)));
await db.destroy();
process.disconnect();
