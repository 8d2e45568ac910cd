import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { controller, createApp, health } from '@chainring/core';
import { openDatabase, violationOf } from '@chainring/rest/database';
import { createClient } from '@chainring/test-client';
import { postgresUrl } from '../../../../test/support/services.js';
import { breakable, emptyDatabase, kindsAndPoolers } from './support.js';

const first = ({ serial }) => `
  create table shelves (id ${serial}, name text not null unique, books integer not null default 0);
  create table loans (shelf integer not null references shelves on delete cascade);
  insert into shelves (name) values ('a;b')`;
const UNAVAILABLE = { status: 503, code: 'CHAINRING_DATABASE_UNAVAILABLE' };

async function open(url, options = {}) {
  const database = await openDatabase(url, { migrations: [first], ...options });
  onTestFinished(() => database.db.destroy());
  return database;
}
const rows = async (db, text) => (await sql.raw(text).execute(db)).rows;

for (const { kind, skip } of kindsAndPoolers) {
  describe.skipIf(skip)(`openDatabase on ${kind}`, () => {
    test('migrates once when several start at once, for however long it takes', async () => {
      const url = await emptyDatabase(kind);
      let runs = 0;
      const slow = () => sleep(1600, ++runs);
      const all = await Promise.all(
        [1, 2, 3].map(() => open(url, { migrations: [first, slow], timeoutMs: 500 })),
      );
      expect(runs).toBe(1);
      for (const { db } of all)
        expect(await rows(db, 'select id, name from shelves')).toEqual([{ id: 1, name: 'a;b' }]);
    });

    test('takes a literal version 1 on to version 2', async () => {
      const url = await emptyDatabase(kind);
      const { db } = await open(url, { migrations: undefined });
      await rows(
        db,
        'create table chainring_migrations (version integer primary key, applied_at text not null)',
      );
      await rows(db, `insert into chainring_migrations values (1, '2026-01-31T09:05:07.120Z')`);
      await open(url, { migrations: [() => 'not run again', () => 'create table second (n integer)'] });
      expect(await rows(db, 'select version from chainring_migrations order by 1')).toEqual([
        { version: 1 },
        { version: 2 },
      ]);
      expect(await rows(db, 'select * from second')).toEqual([]);
    });

    test('changes nothing if a migration fails or the database is newer', async () => {
      const url = await emptyDatabase(kind);
      const { db } = await open(url);
      await expect(
        open(url, { migrations: [first, () => 'delete from shelves', () => 'nonsense'] }),
      ).rejects.toMatchObject({
        code: 'CHAINRING_DATABASE_MIGRATION_FAILED',
        message: expect.stringContaining('Migration 3'),
      });
      await expect(open(url, { migrations: [] })).rejects.toMatchObject({
        code: 'CHAINRING_DATABASE_TOO_NEW',
      });
      expect(await rows(db, 'select count(*) as n from shelves')).toEqual([{ n: 1 }]);
    });

    test('transactions that read and then write all succeed across connections', async () => {
      const url = await emptyDatabase(kind);
      const both = [await open(url), await open(url)];
      const add = (n) =>
        both[n % 2].db.transaction().execute(async (trx) => {
          await rows(trx, 'select books from shelves');
          await sleep(1);
          await rows(trx, 'update shelves set books = books + 1');
        });
      await Promise.all(Array.from({ length: 20 }, (_, n) => add(n)));
      expect(await rows(both[0].db, 'select books from shelves')).toEqual([{ books: 20 }]);
    });

    test("a query's own fault is no 503, and violationOf reads it", async () => {
      const { db } = await open(await emptyDatabase(kind));
      const failure = (text) => rows(db, text).catch((error) => error);
      expect(violationOf(await failure(`insert into shelves (name) values ('a;b')`))).toEqual({
        kind: 'unique',
        columns: ['name'],
      });
      expect(violationOf(await failure('insert into loans values (9)')).kind).toBe('foreignKey');
      for (const text of ['nonsense', 'select $1']) {
        const error = await failure(text);
        expect([error instanceof Error, error.status]).toEqual([true, undefined]);
      }
    });

    test('a serial id can be compared with any safe integer', async () => {
      const { db } = await open(await emptyDatabase(kind));
      const query = db.selectFrom('shelves').select('id').where('id', '<', Number.MAX_SAFE_INTEGER);
      expect(await query.execute()).toEqual([{ id: 1 }]);
    });

    test('binds booleans and dates', async () => {
      const { db } = await open(await emptyDatabase(kind));
      const found = await sql`select name from shelves where ${true} and ${new Date(0)} < '1999'`.execute(db);
      expect(found.rows).toEqual([{ name: 'a;b' }]);
    });

    test('gives 503 when no connection comes free, and goes on afterwards', async () => {
      const { db, check } = await open(await emptyDatabase(kind), { poolSize: 1, timeoutMs: 500 });
      await expect(db.transaction().execute(check)).rejects.toMatchObject(UNAVAILABLE);
      await check();
    });

    test.skipIf(kind === 'SQLite')('a slow statement is ended by the server, and is no 503', async () => {
      const { db } = await open(await emptyDatabase(kind), { timeoutMs: 500 });
      const slow = (on) => rows(on, 'select pg_sleep(5)');
      const errors = await Promise.all(
        [slow(db), db.transaction().execute(slow)].map((one) => one.catch((error) => error)),
      );
      expect(errors).toMatchObject([{ code: '57014' }, { code: '57014' }]);
    });

    test('statements outside a transaction stand alone, even those that refuse one', async () => {
      const { db } = await open(await emptyDatabase(kind));
      const add = (on, name) => rows(on, `insert into shelves (name) values ('${name}')`);
      await db
        .connection()
        .execute((one) => Promise.allSettled(['x', 'a;b', 'y'].map((name) => add(one, name))));
      await rows(db, kind === 'SQLite' ? 'vacuum' : 'vacuum shelves');
      expect(await rows(db, 'select count(*) as n from shelves')).toEqual([{ n: 3 }]);
    });

    test('closes with the app', async () => {
      const { plugin, check } = await open(await emptyDatabase(kind));
      await createApp({ controllers: [], plugins: [plugin], logger: false }).close();
      await expect(check()).rejects.toThrow('destroyed');
    });
  });
}

describe('SQLite', () => {
  test('is in WAL mode and syncs each commit', async () => {
    const { db } = await open(await emptyDatabase('SQLite'));
    expect(await rows(db, 'select * from pragma_journal_mode, pragma_synchronous')).toEqual([
      { journal_mode: 'wal', synchronous: 2 },
    ]);
  });

  test('a lock that is held too long gives 503 to writers, and none to readers', async () => {
    const url = await emptyDatabase('SQLite');
    const [holder, { db }] = [await open(url), await open(url, { timeoutMs: 50 })];
    await holder.db.transaction().execute(async () => {
      await expect(rows(db, 'delete from shelves')).rejects.toMatchObject(UNAVAILABLE);
      const reading = db.transaction().setAccessMode('read only');
      expect(await reading.execute((trx) => rows(trx, 'select id from shelves'))).toEqual([{ id: 1 }]);
    });
  });

  test('rebuilding a table keeps the rows that refer to it, and orphans stop the migration', async () => {
    const url = await emptyDatabase('SQLite');
    const rebuild = () => `
      insert into loans values (1);
      create table copy (id integer primary key); insert into copy select id from shelves;
      drop table shelves; alter table copy rename to shelves`;
    const { db } = await open(url, { migrations: [first, rebuild] });
    await expect(open(url, { migrations: [first, rebuild, () => 'delete from shelves'] })).rejects.toThrow(
      '`loans`',
    );
    expect(await rows(db, 'select * from loans')).toEqual([{ shelf: 1 }]);
  });
});

describe('a SQLite file with old orphans', () => {
  const old = `pragma foreign_keys = off;
    create table Shelves (id integer primary key, name text); insert into shelves values (1, 'a');
    create table loans (shelf integer references shelves); insert into loans values (1), (9);
    create table tags (shelf integer primary key references shelves) without rowid; insert into tags values (9);
    create table odd (name text references shelves (name))`;
  async function migrate(script) {
    const url = await emptyDatabase('SQLite');
    const { db } = await open(url, { migrations: undefined });
    for (const statement of old.split(';')) await rows(db, statement);
    await open(url, { migrations: [() => script] });
    return rows(db, 'select version from chainring_migrations');
  }

  test.each([
    'create table other (n integer)',
    'alter table loans rename to lent',
    'alter table shelves rename to racks',
    'alter table loans rename shelf to place',
    `create table copy (shelf text references shelves); insert into copy select * from loans order by 1 desc;
      drop table loans; alter table copy rename to loans`,
  ])('takes %s', async (script) => expect(await migrate(script)).toEqual([{ version: 1 }]));

  test.each([
    'insert into loans values (9)',
    'update loans set shelf = 8 where shelf = 9',
    'delete from loans where shelf = 9; delete from shelves',
    'insert into tags values (8)',
    'create table odder (name text references shelves (name))',
  ])('refuses %s', (script) =>
    expect(migrate(script)).rejects.toMatchObject({ code: 'CHAINRING_DATABASE_MIGRATION_FAILED' }),
  );
});

describe.skipIf(!postgresUrl)('PostgreSQL', () => {
  test.each(['stop', 'freeze'])(
    'gives 503 after a %s, and recovers',
    async (fault) => {
      const line = await breakable(await emptyDatabase('PostgreSQL'));
      const { db, plugin, check } = await open(line.url, { timeoutMs: 500 });
      const root = controller('Root');
      root.get('index', () => db.transaction().execute((trx) => rows(trx, 'select id from shelves')));
      const client = createClient(
        createApp({ controllers: [root], plugins: [plugin, health({ checks: { check } })], logger: false }),
      );
      await client.get('/');

      line[fault]();
      for (const path of ['/', '/', '/readyz'])
        expect((await client.get(path, { status: 503 })).text).not.toContain('127.0.0.1');
      await line.resume();
      expect((await client.get('/')).body).toEqual([{ id: 1 }]);
      await client.get('/readyz');
    },
    15_000,
  );

  test('a connection that ends in mid-transaction is a 503, and writes nothing', async () => {
    const line = await breakable(await emptyDatabase('PostgreSQL'));
    const { db } = await open(line.url);
    const ends = [
      (trx) => rows(trx, 'select pg_terminate_backend(pg_backend_pid())'),
      (trx) => Promise.all([rows(trx, 'select pg_sleep(0.3)'), sleep(50).then(line.stop)]),
    ];
    for (const end of ends) {
      const work = db.transaction().execute((trx) => rows(trx, 'delete from shelves').then(() => end(trx)));
      await expect(work).rejects.toMatchObject(UNAVAILABLE);
      await line.resume();
      expect(await rows(db, 'select id from shelves')).toEqual([{ id: 1 }]);
    }
  });

  test('does not open while the server is away', async () => {
    const line = await breakable(postgresUrl);
    line.stop();
    await expect(openDatabase(line.url)).rejects.toMatchObject({
      ...UNAVAILABLE,
      cause: { code: 'ECONNREFUSED' },
    });
  });

  test('a bigint that a number would round stays text', async () => {
    const { db } = await open(await emptyDatabase('PostgreSQL'));
    expect(await rows(db, 'select 9007199254740993 as n')).toEqual([{ n: '9007199254740993' }]);
  });
});

test.each([
  [undefined, {}, 'no database'],
  ['', {}, 'no database'],
  ['mysql://ann:hunter2@localhost/shop', {}, '`mysql:`'],
  [' postgres://ann:hunter2@localhost/shop', {}, '`postgres:`'],
  [':memory:', { timeout: 5 }, '`timeout`'],
  [':memory:', { poolSize: 0 }, '`poolSize`'],
  [':memory:', { migrations: ['create table t (n integer)'] }, 'a list of functions'],
])('refuses %j with %j', async (url, options, words) => {
  const error = await openDatabase(url, options).catch((thrown) => thrown);
  expect(error).toMatchObject({
    code: 'CHAINRING_DATABASE_BAD_OPTION',
    message: expect.stringContaining(words),
  });
  expect(error.message).not.toContain('hunter2');
});
