// What a page of a REST list costs at the start, in the middle and at the end of a million rows.
//   npx tsx apps/bench/src/rest-paging.ts [--quick]
// It runs on SQLite in memory and, if DATABASE_URL is a PostgreSQL URL, there too, in a schema that it drops.
import { deepEqual } from 'node:assert/strict';
import Sqlite from 'better-sqlite3';
import { Kysely, PostgresDialect, sql, SqliteDialect, type Dialect } from 'kysely';
import pg from 'pg';
import { createApp } from '@chainring/core';
import { restController, simpleCrud } from '@chainring/rest';

interface Tables {
  items: { id: number; name: string; score: number | null; shelf: number };
}

const QUICK = process.argv.includes('--quick');
const ROWS = QUICK ? 2000 : 1_000_000;
const PAGE = 100;
const WARM_UP = QUICK ? 1 : 20;
const ROUNDS = QUICK ? 2 : 100;

const ORDERS = [
  { label: 'by key', column: 'id', way: 'asc' },
  { label: 'by text', column: 'name', way: 'asc' },
  { label: 'a tenth null', column: 'score', way: 'asc' },
  { label: 'a tenth null, descending', column: 'score', way: 'desc' },
  { label: 'three values only', column: 'shelf', way: 'asc' },
] as const;

async function fill(db: Kysely<Tables>): Promise<void> {
  const statements = [
    'create table items (id integer primary key, name text not null, score integer, shelf integer not null)',
    `insert into items with recursive numbers(n) as (select cast(1 as bigint) union all select n + 1 from numbers where n < ${ROWS})
     select n, 'item ' || (n * 7919 % 1000003), case when n % 10 > 0 then n * 31 % 5003 end, n % 3 from numbers`,
    ...['name', 'score', 'shelf'].map((column) => `create index by_${column} on items (${column}, id)`),
    'analyze items',
  ];
  for (const statement of statements) await sql.raw(statement).execute(db);
}

/** The URL of the page at this depth, with a cursor in the documented format, and the ids that it must give. */
async function pageAt(
  db: Kysely<Tables>,
  { column, way }: (typeof ORDERS)[number],
  depth: number,
): Promise<{ url: string; ids: number[] }> {
  const columns = column === 'id' ? (['id'] as const) : ([column, 'id'] as const);
  const rows = await db
    .selectFrom('items')
    .selectAll()
    .orderBy(sql.raw(`${column} ${way} nulls ${way === 'asc' ? 'last' : 'first'}, id ${way}`))
    .limit(depth === 0 ? PAGE : PAGE + 1)
    .offset(Math.max(depth - 1, 0))
    .execute();
  const url = new URL(`http://localhost/items?${column}:order=${way}`);
  if (depth > 0) {
    const before = rows.shift()!;
    const order = columns.map((name) => (way === 'desc' ? `-${name}` : name)).join();
    const cursor = JSON.stringify([1, order, columns.map((name) => before[name])]);
    url.searchParams.set('cursor', Buffer.from(cursor).toString('base64url'));
  }
  return { url: url.href, ids: rows.map(({ id }) => id) };
}

async function measure(title: string, dialect: Dialect): Promise<void> {
  let queries = 0;
  const db = new Kysely<Tables>({ dialect, log: () => void queries++ });
  const api = restController('Api');
  simpleCrud(api, {
    db,
    result: 'items',
    columns: { id: 'Int', name: 'Str', score: 'Int?', shelf: 'Int' },
    orderOk: ['id', 'name', 'score', 'shelf'],
    readRoles: 'anyone',
    without: ['list.post', 'result.put', 'result.patch', 'result.delete'],
  });
  const app = createApp({ controllers: [api], logger: false });
  await fill(db);

  console.log(`${title}, ${ROWS} rows: the median milliseconds for a page of ${PAGE}, each in one query.\n`);
  console.log('| Order | First | Middle | End | Worst / first |\n|---|--:|--:|--:|--:|');
  for (const order of ORDERS) {
    const pages = [];
    for (const depth of [0, Math.floor(ROWS / 2), ROWS - 2 * PAGE])
      pages.push({ ...(await pageAt(db, order, depth)), times: [] as number[] });
    queries = 0;
    // In turns, so that other load on the machine falls on all three alike.
    for (let round = 0; round < WARM_UP + ROUNDS; round++) {
      for (const { url, ids, times } of pages) {
        const start = performance.now();
        const text = await (await app.fetch(new Request(url))).text();
        if (round >= WARM_UP) times.push(performance.now() - start);
        else
          deepEqual(
            (JSON.parse(text) as { items: { id: number }[] }).items.map(({ id }) => id),
            ids,
          );
      }
    }
    const [first = 0, middle = 0, end = 0] = pages.map(
      ({ times }) => times.sort((a, b) => a - b)[ROUNDS / 2]!,
    );
    deepEqual(queries, pages.length * (WARM_UP + ROUNDS));
    const figures = [first, middle, end, Math.max(middle, end) / first].map((figure) => figure.toFixed(2));
    console.log(`| ${order.label} | ${figures.join(' | ')} |`);
  }
  console.log();
}

await measure('SQLite', new SqliteDialect({ database: new Sqlite(':memory:') }));

const connectionString = process.env['DATABASE_URL'] ?? '';
if (/^postgres(?:ql)?:/.test(connectionString)) {
  const schema = `rest_paging_${process.pid}`;
  const pool = new pg.Pool({
    connectionString,
    options: `-c search_path=${schema}`,
    statement_timeout: 300_000,
  });
  await pool.query(`create schema ${schema}`);
  try {
    await measure('PostgreSQL', new PostgresDialect({ pool }));
  } finally {
    await pool.query(`drop schema ${schema} cascade`);
    await pool.end();
  }
}
