import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { inspect, promisify } from 'node:util';
import { memoryStore, redisStore, sqlStore } from '@chainring/session';
import { CamelCasePlugin, Kysely, MysqlDialect, ParseJSONResultsPlugin, sql } from 'kysely';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { postgresUrl, redisUrl } from '../../../test/support/services.js';
import { ioRedis, nodeRedis, postgres, postgresTable, redisPrefix, sqlite, sqliteFile } from './backends.js';
import { site } from './site.js';

afterEach(() => vi.useRealTimers());

const one = new Map([['a', '1']]);
const script = (name) => fileURLToPath(new URL(`processes/${name}.ts`, import.meta.url));

describe('memory', () => {
  test.each([{ maxSessions: 2 }, { maxBytes: 5 }])('past %j, the least recently used goes', (limit) => {
    const store = memoryStore(limit);
    store.create('a', one, 60_000);
    store.create('b', one, 60_000);
    store.read('a');
    store.create('c', one, 60_000);
    expect(['a', 'b', 'c'].map((key) => store.read(key))).toEqual([one, undefined, one]);
    store.close();
  });

  test('is swept, and its timer stops once it is empty', () => {
    vi.useFakeTimers();
    memoryStore().create('a', one, 90_000);
    vi.advanceTimersByTime(60_000);
    expect(vi.getTimerCount()).toBe(1);
    vi.advanceTimersByTime(60_000);
    expect(vi.getTimerCount()).toBe(0);
  });

  test('neither loads Kysely nor keeps the process alive', async () => {
    const args = ['--import', 'tsx', script('without-kysely')];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 50_000 });
    expect(stdout.trim().split('\n')).toEqual(['stored', 'Kysely was asked for']);
  });
});

// A session of format 1, as it lies in a store.
const COOKIE = '1.AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA';
const KEY = 'OH3HTeQiCnKeZA93VwgmGhS9wkK5q2WRm1SATBM9H9k';
const FIELDS = {
  version: '1',
  created: '1800000000000',
  seen: '1800000000000',
  user: '1',
  stamp: 'ypeBEsobvcr6wjGzmiPcTaeG7_gUfE5yuYB3ha_uSLs',
  'data:"cart"': '["tea"]',
  'flash:001800000000000-0a1b2c3d': '{"kind":"info","text":"Welcome"}',
};

async function expectVersion1(store) {
  vi.useFakeTimers({ toFake: ['Date'], now: 1_800_000_001_000 });
  const ann = site({ store, stamp: (user) => user.hash }).visitor(COOKIE);
  const { body } = await ann.run((c) => [c.user.name, c.session.all(), c.flash.take()]);
  expect(body).toEqual(['ann', { cart: ['tea'] }, [{ kind: 'info', text: 'Welcome' }]]);
}

test('a session of an unknown version is anonymous', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 1_800_000_001_000 });
  const { store, visitor } = site();
  store.create(KEY, new Map(Object.entries({ ...FIELDS, version: '2' })), 60_000);
  expect(await visitor(COOKIE).state()).toEqual({ data: {} });
});

test.skipIf(!redisUrl)('Redis opens a session of version 1', async () => {
  const [client, prefix] = [await nodeRedis(), await redisPrefix()];
  await client.hSet(prefix + KEY, FIELDS);
  await expectVersion1(redisStore(client, { prefix }));
});

test.skipIf(!redisUrl)("an error from Redis holds none of the session's data", async () => {
  const [client, prefix] = [await nodeRedis(), await redisPrefix()];
  await client.set(`${prefix}k`, 'not a hash');
  for (const each of [client, ioRedis()]) {
    const failed = redisStore(each, { prefix }).update('k', new Map([['a', 'secret']]), 1000);
    const shown = inspect(await failed.catch((error) => error), { depth: 9 });
    expect(shown).toContain('WRONGTYPE');
    expect(shown).not.toContain('secret');
  }
});

const databases = [
  ['SQLite', true, async (url = sqliteFile()) => ({ url, db: sqlite(url), table: 'sessions', json: 'text' })],
  [
    'PostgreSQL',
    postgresUrl,
    async () => ({ url: postgresUrl, db: postgres(), table: await postgresTable(), json: 'jsonb' }),
  ],
];

for (const [name, available, open] of databases) {
  describe.skipIf(!available)(name, () => {
    const column = async (db, query) =>
      (await sql.raw(query).execute(db)).rows.map((row) => Object.values(row)[0]);

    test('opens tables of version 1', async () => {
      const { db, table, json } = await open();
      for (const statement of [
        `create table ${table}_version (version integer not null)`,
        `insert into ${table}_version values (1)`,
        `create table ${table} (id text primary key, fields ${json} not null, expires_at bigint not null)`,
        `insert into ${table} values ('${KEY}', '${JSON.stringify(FIELDS)}', 1800000060000)`,
      ]) {
        await sql.raw(statement).execute(db);
      }
      await expectVersion1(sqlStore(db, { table }));
    });

    test('refuses tables of a later version, and leaves them alone', async () => {
      const { db, table } = await open();
      await sqlStore(db, { table }).create('k', one, 60_000);
      await sql.raw(`update ${table}_version set version = 2`).execute(db);
      await expect(sqlStore(db, { table }).read('k')).rejects.toMatchObject({
        code: 'CHAINRING_SESSION_FORMAT',
      });
      expect(await column(db, `select version from ${table}_version`)).toEqual([2]);
    });

    test('is migrated once by processes that start at once', async () => {
      const { db, url, table } = await open();
      const children = ['a', 'b', 'c'].map((key) =>
        fork(script('first-use'), [url, table, key], { execArgv: ['--import', 'tsx'] }),
      );
      onTestFinished(() => children.forEach((child) => child.kill()));
      const exits = children.map(async (child) => (await once(child, 'exit'))[0]);
      await Promise.all(children.map((child, n) => Promise.race([once(child, 'message'), exits[n]])));
      for (const child of children) child.send('go');
      expect(await Promise.all(exits)).toEqual([0, 0, 0]);
      expect(await column(db, `select version from ${table}_version`)).toEqual([1]);
      expect(await column(db, `select id from ${table} order by id`)).toEqual([
        'a0',
        'a1',
        'b0',
        'b1',
        'c0',
        'c1',
      ]);
    });

    test('deletes expired rows as new ones come', async () => {
      vi.useFakeTimers({ toFake: ['Date'] });
      const { db, table } = await open();
      const store = sqlStore(db, { table });
      await store.create('old', one, 1000);
      await store.create('live', one, 120_000);
      vi.setSystemTime(Date.now() + 61_000);
      await store.create('new', one, 1000);
      expect(await column(db, `select id from ${table} order by id`)).toEqual(['live', 'new']);
    });
  });
}

test("a login inside the app's transaction does not wait for SQLite's one connection", async () => {
  const db = sqlite(':memory:', [new CamelCasePlugin(), new ParseJSONResultsPlugin()]);
  const { visitor, users } = site({ store: sqlStore(db) });
  const ann = visitor();
  await ann.run((c) =>
    db.transaction().execute(async () => (c.login(users.get(1)), c.session.set('a_b', 1))),
  );
  expect(await ann.state()).toEqual({ user: 'ann', data: { a_b: 1 } });
});

test("another request's transaction delays a session or gives 503, and its rollback takes none along", async () => {
  const db = sqlite();
  const { visitor } = site({ store: sqlStore(db), timeoutMs: 300 });
  const ann = visitor();
  await expect.poll(async () => (await ann.client.request('POST', '/login/1')).status).toBe(303);
  const finish = await ann.pause((c) => c.session.set('a', 1));
  const trx = await db.startTransaction().execute();
  await ann.client.get('/account', { status: 503 });
  const finished = finish();
  await new Promise(setImmediate);
  await trx.rollback().execute();
  expect((await finished).status).toBe(204);
  expect(await ann.state()).toEqual({ user: 'ann', data: { a: 1 } });
});

test('what is no client, database or table name is refused, and no URL is shown', async () => {
  expect(() => redisStore('redis://:secret@localhost')).toThrow("`client` cannot be '(a string)'");
  expect(() => sqlStore(undefined)).toThrow('`db` cannot be undefined');
  expect(() => sqlStore(sqlite(), { table: 'a; drop' })).toThrow('`table` cannot be');
  const mysql = new Kysely({ dialect: new MysqlDialect({ pool: {} }) });
  await expect(sqlStore(mysql).read('k')).rejects.toThrow('Use SQLite or PostgreSQL');
});
