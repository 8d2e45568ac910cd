import { readFileSync } from 'node:fs';
import { sqlStore } from '@chainring/session';
import { CamelCasePlugin, sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgresUrl } from '../../../test/support/services.js';
import { postgres, sqlite, unique } from './backends.js';
import { site } from './site.js';

async function signIn(store) {
  const ann = site({ store }).visitor();
  await ann.login(1);
  return ann.id();
}

const userIn = async (store, id) => (await site({ store }).visitor(id).state()).user;

describe.runIf(postgresUrl)('`withSchema` on PostgreSQL', () => {
  /** A database of its own, since these tests use its schema `public`. */
  async function database(...schemas) {
    const [admin, url, name] = [postgres(), new URL(postgresUrl), unique()];
    await sql`create database ${sql.id(name)}`.execute(admin);
    onTestFinished(() => sql`drop database ${sql.id(name)} with (force)`.execute(admin));
    url.pathname = name;
    const db = postgres(url.href);
    for (const schema of schemas) await db.schema.createSchema(schema).execute();
    return db;
  }

  test('keeps each schema its own tables and sessions', async () => {
    const db = await database('a', 'Tenant "b"-2');
    const a = () => sqlStore(db.withSchema('a').withPlugin(new CamelCasePlugin()));
    const b = () => sqlStore(db.withSchema('a').withSchema('Tenant "b"-2'));
    const id = await signIn(a());
    expect([await userIn(a(), id), await userIn(b(), id)]).toEqual(['ann', undefined]);
    const tables = await db.introspection.getTables();
    expect(tables.map(({ schema, name }) => `${schema}.${name}`).sort()).toEqual([
      'Tenant "b"-2.chainring_sessions',
      'Tenant "b"-2.chainring_sessions_version',
      'a.chainring_sessions',
      'a.chainring_sessions_version',
    ]);
  });

  test("opens sessions from `public` after either of the manual's steps", async () => {
    const db = await database('shop');
    const shop = db.withSchema('shop');
    const id = await signIn(sqlStore(db));
    expect(await userIn(sqlStore(shop, { table: 'public.chainring_sessions' }), id)).toBe('ann');

    const manual = readFileSync(new URL('../../../docs/sessions.md', import.meta.url), 'utf8');
    await sql.raw(/```sql\n(alter table.*?)```/s.exec(manual)[1]).execute(db);
    expect(await userIn(sqlStore(shop), id)).toBe('ann');
  });
});

test('`withSchema` on SQLite names an attached database', async () => {
  const db = sqlite();
  await sql`attach ':memory:' as a`.execute(db);
  const id = await signIn(sqlStore(db.withSchema('a')));
  expect(await userIn(sqlStore(db.withSchema('a')), id)).toBe('ann');
  expect(await userIn(sqlStore(db.withSchema('main')), id)).toBeUndefined();
});

test('a schema that would be read as another is refused', () => {
  expect(() => sqlStore(sqlite().withSchema('a.b'))).toThrow(/`withSchema` cannot be 'a.b'/);
});

test('a plugin that refuses queries is bypassed', async () => {
  const db = sqlite(':memory:', [{ transformQuery: () => JSON.parse('') }]);
  expect(await userIn(sqlStore(db), await signIn(sqlStore(db)))).toBe('ann');
});
