import { type } from 'arktype';
import { sql } from 'kysely';
import { pino } from 'pino';
import { Type } from 'typebox';
import * as v from 'valibot';
import { expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { Int } from '@chainring/core';
import { simpleCrud } from '@chainring/rest';
import { anyone, formErrorOf, onBothDatabases, serve } from './support/databases.js';

const TABLES = `create table pages (tenant integer not null, slug text not null, n integer, primary key (tenant, slug), unique (tenant, n));
  insert into pages values (1, 'a', 1), (1, 'b', 2), (2, 'a', 3), (2, 'c', 4);
  create table notes (note text)`;
const SEEDED = ['1 a 1', '1 b 2', '2 a 3', '2 c 4'];
const pause = () => new Promise((resolve) => setTimeout(resolve, 30));
const ours = (c) => c.stash.collection.where('tenant', '=', c.captures.tenant);
const unscoped = { scope: undefined };

onBothDatabases('a resource', (open, kind) => {
  async function pages(config = {}, more = () => {}) {
    const { db } = await open(TABLES);
    const logged = [];
    const logger = pino({ level: 'warn' }, { write: (line) => logged.push(JSON.parse(line)) });
    const declare = (api) =>
      simpleCrud(api.link('tenant', { pathPart: '', captureArgs: { tenant: Int } }), {
        db,
        result: 'pages',
        key: 'slug',
        columns: { slug: 'Str', n: 'Int?' },
        body: z.object({ n: z.int() }),
        scope: (c) => ({ tenant: c.captures.tenant }),
        ...anyone,
        ...config,
      });
    const client = serve((api) => more(declare(api), db), { logger });
    const stored = async (table = 'pages') =>
      (await db.selectFrom(table).selectAll().execute()).map((row) => Object.values(row).join(' ')).sort();
    return { client, stored, logged, codes: () => logged.map(({ code }) => code) };
  }

  test('keeps both sides of a union in its scope, and writes a row of either', async () => {
    const { client, stored } = await pages({}, ({ base }, db) =>
      base.after((c) => ({
        collection: c.stash.collection
          .selectAll()
          .where('n', '=', 1)
          .union(db.selectFrom('pages').selectAll().where('n', '>', 1)),
      })),
    );
    expect((await client.get('/1/pages')).body.pages.map(({ n }) => n)).toEqual([1, 2]);
    await client.get('/1/pages/c', { status: 404 });
    await client.patch('/1/pages/b', { json: { n: 5 } });
    await client.delete('/1/pages/a');
    expect(await stored()).toEqual(['1 b 5', '2 a 3', '2 c 4']);
  });

  test("writes a row of a union's second side with no scope", async () => {
    const { client, stored } = await pages({ scope: 'all' }, ({ base }, db) =>
      base.after((c) => ({
        collection: ours(c)
          .selectAll()
          .union(db.selectFrom('pages').selectAll().where('slug', '=', 'c')),
      })),
    );
    await client.patch('/1/pages/c', { json: { n: 5 } });
    await client.patch('/1/pages/a', { json: { n: 6 } });
    expect(await stored()).toEqual(['1 a 6', '1 b 2', '2 a 3', '2 c 5']);
  });

  test('takes a modifier that assigns the collection, and so returns it', async () => {
    const { client, codes } = await pages(unscoped, ({ base }) =>
      base.after((c) => (c.stash.collection = ours(c))),
    );
    expect((await client.get('/1/pages')).body.pages).toHaveLength(2);
    expect(codes()).toEqual([]);
  });

  test('warns where `base` has only an `around`, whose collection it replaces', async () => {
    const { client, codes } = await pages(unscoped, ({ base }, db) =>
      base.around((_c, next) => next({ collection: db.selectFrom('pages').where('tenant', '=', 1) })),
    );
    expect((await client.get('/1/pages')).body.pages).toHaveLength(4);
    expect(codes()).toEqual(['CHAINRING_REST_UNSCOPED']);
  });

  test.each([
    ['forgets its `return`', [(c) => void ours(c)], 1],
    ['is async and forgets it', [async (c) => void ours(c), () => {}], 1],
    ['misspells `collection`', [(c) => ({ colection: ours(c) })], 1],
    ['narrows before another', [(c) => ({ collection: ours(c) }), () => {}], 0],
    ['narrows after another', [() => {}, async (c) => ({ collection: ours(c) })], 0],
    ['returns all rows on purpose', [(c) => ({ collection: c.stash.collection }), () => {}], 0],
    ['refuses', [() => false], 0],
  ])('with a `base.after` that %s', async (_name, modifiers, warnings) => {
    const { client, codes } = await pages(unscoped, ({ base }) =>
      modifiers.forEach((one) => base.after(one)),
    );
    for (const tenant of [1, 2]) await client.app.fetch(new Request(`http://localhost/${tenant}/pages`));
    expect(codes()).toEqual(Array(warnings).fill('CHAINRING_REST_UNSCOPED'));
  });

  test('does not watch `base.after` in production, or with a scope', async () => {
    const idle = ({ base }) => base.after(() => {});
    const scoped = await pages({}, idle);
    await scoped.client.get('/1/pages');
    vi.stubEnv('NODE_ENV', 'production');
    onTestFinished(() => vi.unstubAllEnvs());
    const live = await pages(unscoped, idle);
    await live.client.get('/1/pages');
    expect([...scoped.codes(), ...live.codes()]).toEqual([]);
  });

  test('drops no second handler of `base.after` in silence', async () => {
    const outcome = (link) =>
      pages({}, (made) =>
        made[link].after(
          () => {},
          () => false,
        ),
      ).then(
        ({ codes }) => codes(),
        ({ code }) => [code],
      );
    const usual = await outcome('object');
    expect(usual).toHaveLength(1);
    expect(await outcome('base')).toEqual(usual);
  });

  test('fails when a `save` that its hook does not await has failed before the hook ends', async () => {
    const { client, stored } = await pages({
      update: async (_c, { values, save }) => {
        void save(values.n === 0 ? { n: 'none' } : values);
        await pause();
      },
    });
    await client.patch('/1/pages/a', { json: { n: 0 }, status: 400 });
    await client.patch('/1/pages/a', { json: { n: 2 }, status: 409 });
    expect(await stored()).toEqual(SEEDED);
  });

  test('lets a hook catch the error of a `save` and try again', async () => {
    const { client, stored } = await pages({
      update: async (_c, { values, save }) => {
        try {
          await save({ n: 'none' });
        } catch {
          await save({ n: 'none' }).catch(() => save(values));
        }
      },
    });
    await client.patch('/1/pages/a', { json: { n: 5 } });
    expect(await stored()).toContain('1 a 5');
  });

  test.each([
    ['updates', (clash) => clash.doUpdateSet({ n: 5 }), '1 a 5'],
    ['keeps', (clash) => clash.doNothing(), '1 a 1'],
  ])('takes a `create` that %s its row, though another tenant has that key', async (_name, resolve, row) => {
    const { client, stored } = await pages({
      create: async (_c, { values, trx }) => {
        const insert = trx.insertInto('pages').values({ ...values, slug: 'a' });
        await insert.onConflict((clash) => resolve(clash.columns(['tenant', 'slug']))).execute();
        return 'a';
      },
    });
    await client.post('/1/pages', { json: { n: 5 } });
    expect(await stored()).toEqual([row, ...SEEDED.slice(1)]);
  });

  test.runIf(kind === 'PostgreSQL')(
    "fails when a savepoint's rollback undoes a `with` that wrote",
    async () => {
      const { client, stored } = await pages({
        update: async (_c, { values, save, trx }) => {
          await save(values);
          const [begun, written] = [0, 1].map(() => {
            let resolve;
            return Object.assign(new Promise((given) => (resolve = given)), { resolve });
          });
          const failing = trx.transaction().execute(async (inner) => {
            begun.resolve();
            await written;
            await sql`select 1 / 0`.execute(inner);
          });
          await begun;
          await trx
            .with('made', (db) => db.insertInto('notes').values({ note: 'x' }).returning('note'))
            .selectFrom('made')
            .selectAll()
            .execute();
          written.resolve();
          await failing.catch(() => {});
        },
      });
      await client.patch('/1/pages/a', { json: { n: 5 }, status: 500 });
      expect(await stored()).toEqual(SEEDED);
    },
  );

  test('warns once when `beforeDelete` returns false and leaves the row as it was', async () => {
    const { client, logged } = await pages({
      beforeDelete: async (c, { row, trx }) => {
        const own = (query) => query.where('tenant', '=', 1).where('slug', '=', row.slug).execute();
        if (c.req.query.how === 'change') await own(trx.updateTable('pages').set({ n: null }));
        if (c.req.query.how === 'delete') await own(trx.deleteFrom('pages'));
        return false;
      },
    });
    for (const how of ['change', 'delete']) await client.delete(`/1/pages/a?how=${how}`, { status: 204 });
    expect(logged).toEqual([]);
    for (let times = 0; times < 2; times++) await client.delete('/1/pages/b', { status: 204 });
    expect(logged).toMatchObject([
      { code: 'CHAINRING_REST_ROW_KEPT', remedy: expect.stringContaining('`c.fail`') },
    ]);
  });

  test('refuses when `update` saves nothing and returns false, and warns when it only returns values', async () => {
    const update = (c, { values }) => (c.req.query.how === 'refuse' ? false : values);
    const { client, stored, codes } = await pages({ update });
    await client.patch('/1/pages/a?how=refuse', { json: { n: 7 }, status: 403 });
    expect(codes()).toEqual([]);
    for (let times = 0; times < 2; times++) await client.patch('/1/pages/a', { json: { n: 7 } });
    expect([codes(), await stored()]).toEqual([['CHAINRING_REST_ROW_KEPT'], SEEDED]);
  });

  test('warns of a `beforeDelete` that is written as a test', async () => {
    const { client, codes } = await pages({ beforeDelete: () => true });
    for (const slug of ['a', 'b']) await client.delete(`/1/pages/${slug}`);
    expect(codes()).toEqual(['CHAINRING_NOT_A_GUARD']);
  });

  const positive = Type.Refine(Type.Integer({ default: 9 }), (n) => n > 0);
  test.each([
    ['an object', Type.Object({ n: positive })],
    ['an optional field', Type.Object({ n: Type.Optional(positive) })],
    ['an intersection', Type.Intersect([Type.Object({ n: positive }), Type.Object({})])],
  ])("holds a PATCH to a field's refinement in %s", async (_name, body) => {
    const { client, stored, codes } = await pages({ body });
    const refused = await client.patch('/1/pages/a', { json: { n: -1 }, status: 400 });
    expect(refused.body).toEqual(formErrorOf({ n: 'invalid' }));
    await client.patch('/1/pages/a', { json: {} });
    expect([await stored(), codes()]).toEqual([SEEDED, []]);
  });

  const refined = Type.Refine(Type.Object({ n: Type.Integer() }), ({ n }) => n > 0);
  test.each([
    ['TypeBox', refined],
    ['part of an intersection', Type.Intersect([refined, Type.Object({})])],
    ['ArkType', type({ n: 'number' }).narrow(({ n }) => n > 0)],
  ])('warns that a PATCH skips a rule about the whole object: %s', async (_name, body) => {
    const { client, codes } = await pages({ body });
    await client.patch('/1/pages/a', { json: {} });
    expect(codes()).toEqual(['CHAINRING_REST_PATCH_UNCHECKED']);
    for (const config of [{ patchBody: body }, { without: ['result.patch'] }])
      expect((await pages({ body, ...config })).codes()).toEqual([]);
  });

  const writeOnly = { writeOnly: true };
  test.each([
    ['body', { type: 'object', properties: { n: { type: 'integer', ...writeOnly } } }],
    ['body', v.object({ n: v.optional(v.pipe(v.number(), v.metadata(writeOnly))) })],
    ['putBody', z.object({ n: z.int().meta(writeOnly).nullable() })],
    ['patchBody', type({ n: type('number').configure(writeOnly) })],
    ['rowSchema', z.object({ n: z.int().meta(writeOnly) })],
  ])('warns that it sends a column which `%s` marks write-only', async (key, schema) => {
    const { client, codes } = await pages({ [key]: schema });
    expect((await client.get('/1/pages/a')).body).toEqual({ slug: 'a', n: 1 });
    expect(codes()).toEqual(['CHAINRING_REST_WRITE_ONLY_SENT']);
    if (key === 'rowSchema') return;
    for (const config of [{ columns: { slug: 'Str' } }, { buildRow: ({ slug }) => ({ slug }) }])
      expect((await pages({ [key]: schema, ...config })).codes()).toEqual([]);
  });
});
