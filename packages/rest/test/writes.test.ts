import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { simpleCrud } from '@chainring/rest';
import { anyone, as, formErrorOf, onBothDatabases, serve } from './support/databases.js';

const COLUMNS = `tenant integer not null default 1, slug text not null, title text`;
const TWINS = `create table pages (${COLUMNS}, primary key (tenant, slug));
  insert into pages values (2, 'a', 'theirs'), (1, 'a', 'ours'), (1, 'b', 'other');
  create table members (member_of integer, page text); insert into members values (1, 'a'), (1, 'a'), (1, 'b');`;
const json = { title: 'new' };

onBothDatabases('a write', (open, kind) => {
  const postgres = kind === 'PostgreSQL';
  async function pages(tables, config = {}, narrow) {
    const { db } = await open(tables);
    const client = serve((api) => {
      const { base } = simpleCrud(api, {
        db,
        result: 'pages',
        key: 'slug',
        columns: { slug: 'Str', title: 'Str?' },
        body: z.object({ title: z.string(), name: z.string().optional(), tenant: z.int().optional() }),
        create: (_c, { values: { name, ...values }, insert }) => insert({ ...values, slug: name }),
        ...anyone,
        ...config,
      });
      if (narrow) base.after((c) => ({ collection: narrow(c.stash.collection, db) }));
    });
    const stored = async (table = 'pages') =>
      (await db.selectFrom(table).selectAll().execute()).map((row) => Object.values(row).join(' ')).sort();
    return { client, db, stored };
  }
  const byJoin = (rows) =>
    rows.innerJoin('members', (on) => on.onRef('member_of', '=', 'tenant').onRef('page', '=', 'pages.slug'));

  test.each([
    ['resultCond', { resultCond: { tenant: 1 } }],
    ['scope', { scope: () => ({ tenant: 1 }) }],
    ['a raw or', {}, (rows) => rows.where(sql`tenant = 1 or 1 = 0`)],
    ['a join that repeats the row', {}, byJoin],
    [
      'a subquery',
      {},
      (rows, db) => rows.where('tenant', 'in', db.selectFrom('members').select('member_of')),
    ],
    [
      'a second table',
      {},
      (_rows, db) => db.selectFrom(['members', 'pages']).whereRef('tenant', '=', 'member_of'),
    ],
    [
      'a common table expression',
      {},
      (_rows, db) =>
        db
          .with('mine', (query) => query.selectFrom('members').select('member_of'))
          .selectFrom('pages')
          .innerJoin('mine', 'member_of', 'tenant'),
    ],
    ['the owner', { ownerColumn: 'tenant', updateRoles: [], deleteRoles: [] }],
  ])("spares another tenant's row with the same key, under %s", async (_name, config, narrow) => {
    const { client, stored } = await pages(TWINS, config, narrow);
    await client.patch('/pages/a', { json, ...as(1) });
    expect((await client.get('/pages/a', as(1))).body.title).toBe('new');
    expect(await stored()).toEqual(['1 a new', '1 b other', '2 a theirs']);
    await client.delete('/pages/a', as(1));
    expect(await stored()).toEqual(['1 b other', '2 a theirs']);
    await client.post('/pages', { json: { name: 'a', title: 'again' }, ...as(1) });
    expect(await stored()).toEqual(['1 a again', '1 b other', '2 a theirs']);
  });

  test('that lands outside is refused, though the collection has a row with its key', async () => {
    const raw = (c, { trx }) =>
      trx
        .insertInto('pages')
        .values({ tenant: c.body.tenant, slug: c.body.name })
        .execute()
        .then(() => c.body.name);
    const computed = (c, { insert }) => insert({ tenant: c.body.tenant, slug: sql`lower(${c.body.name})` });
    const update = (_c, { values: { name, ...values }, save }) => save({ ...values, slug: name });
    for (const more of [{}, { create: raw }, { create: computed }]) {
      const { client, stored } = await pages(`${TWINS} insert into pages values (2, 'c', 'theirs')`, {
        resultCond: { tenant: 1 },
        update,
        ...more,
      });
      const seeded = await stored();
      const posted = await client.request('POST', '/pages', { json: { ...json, name: 'a', tenant: 3 } });
      expect(posted.status).toBe(more.create ? 403 : 409);
      await client.patch('/pages/a', { json: { name: 'b', tenant: 3 }, status: 409 });
      await client.patch('/pages/a', { json: { tenant: 3 }, status: 403 });
      expect(await stored()).toEqual(seeded);
      await client.post('/pages', { json: { ...json, name: 'c', tenant: 1 } });
    }
  });

  test('to a key that repeats in the collection changes nothing, and none makes a key repeat', async () => {
    const { client, stored } = await pages(
      `create table pages (${COLUMNS}); insert into pages values (1, 'a', 'x'), (1, 'a', 'x'), (1, 'b', 'y')`,
    );
    for (const [method, options] of [['PUT', { json }], ['PATCH', { json: {} }], ['DELETE']]) {
      const { status, trace } = await client.request(method, '/pages/a', options);
      expect([status, trace.error.code]).toEqual([409, 'CHAINRING_REST_KEY_REPEATS']);
    }
    const again = await client.post('/pages', { json: { ...json, name: 'b' }, status: 409 });
    expect(again.body).toEqual(formErrorOf({ slug: 'taken' }));
    expect(await stored()).toEqual(['1 a x', '1 a x', '1 b y']);
  });

  test('pages give every row of a key that repeats, or an error', async () => {
    const caseless = postgres
      ? `create collation nocase (provider = icu, locale = 'und-u-ks-level2', deterministic = false);`
      : '';
    const slugs = [...'abBbcddDdeff'];
    const tables = `${caseless} create table pages (slug text collate nocase not null, title text);
      insert into pages values ${slugs.map((slug, index) => `('${slug}', '${index}')`)}`;
    const { client } = await pages(tables, { orderOk: ['slug'] });
    for (const size of [1, 2, 3, 5]) {
      for (const direction of ['asc', 'desc']) {
        const seen = [];
        for (let next = `/pages?limit_rows=${size}&slug:order=${direction}`; next;) {
          const { body } = await client.get(next);
          const keys = new Set(body.pages.map(({ slug }) => slug.toLowerCase()));
          expect(keys.size === 1 || (keys.size > 1 && body.pages.length <= size)).toBe(true);
          seen.push(...body.pages.map(({ title }) => Number(title)));
          next = body.next;
        }
        expect(seen.sort((one, other) => one - other)).toEqual([...slugs.keys()]);
      }
    }
    const small = await pages(tables, { maxRows: 2, autocomplete: 'slug' });
    const { next } = (await small.client.get('/pages')).body;
    expect((await small.client.get(next, { status: 500 })).trace.error.cause.code).toBe(
      'CHAINRING_REST_KEY_REPEATS',
    );
    expect((await small.client.get('/pages?list_autocomplete=1')).body.suggestions).toHaveLength(2);
  });

  const ONE = `create table pages (${COLUMNS}); insert into pages values (1, 'a', 'old');`;
  const VIEW = `create table kept (${COLUMNS}); insert into kept values (1, 'a', 'old');
    create view pages as select * from kept;`;
  /** A trigger that runs a statement in place of the write. */
  const trigger = (when, statement) => {
    const name = `t_${when.replace(/\W/g, '_')}`;
    const skip = when.startsWith('before') ? 'select raise(ignore);' : '';
    return postgres
      ? `create function ${name}() returns trigger language plpgsql as $$ begin ${statement}; return null; end $$;
         create trigger ${name} ${when} on pages for each row execute function ${name}();`
      : `create trigger ${name} ${when} on pages begin ${statement}; ${skip} end;`;
  };
  const AUDIT = 'create table audit (tried integer);';
  const WRITES = {
    insert: `insert into kept values (1, new.slug, new.title)`,
    update: `update kept set title = new.title where slug = old.slug`,
    delete: `delete from kept where slug = old.slug`,
  };
  const forEachVerb = (write) => Object.keys(WRITES).map(write).join('');

  async function expectRefused(client) {
    const post = ['POST', '/pages', { json: { ...json, name: 'b' } }];
    for (const request of [
      post,
      ['PUT', '/pages/a', { json }],
      ['PATCH', '/pages/a', { json }],
      ['DELETE', '/pages/a'],
    ])
      expect((await client.request(...request)).status, request[0]).toBe(403);
    expect((await client.get('/pages')).body.pages).toEqual([{ slug: 'a', title: 'old' }]);
  }

  test.each([
    [
      "a table's trigger",
      ONE + AUDIT + forEachVerb((verb) => trigger(`before ${verb}`, 'insert into audit values (1)')),
    ],
    [
      "a view's trigger",
      VIEW + AUDIT + forEachVerb((verb) => trigger(`instead of ${verb}`, 'insert into audit values (1)')),
    ],
  ])('that %s keeps from the row is refused, also if a hook catches that', async (_name, tables) => {
    const { client, stored } = await pages(tables);
    await expectRefused(client);
    expect((await client.delete('/pages/a', { status: 403 })).trace.error.code).toBe(
      'CHAINRING_REST_NOT_WRITTEN',
    );
    expect(await stored('audit')).toEqual([]);
    const hooks = {
      update: (_c, { values, save }) => save(values).catch(() => {}),
      beforeDelete: () => json,
    };
    await expectRefused((await pages(tables, hooks)).client);
  });

  test.runIf(postgres)('that row-level security keeps from the row is refused', async () => {
    const role = `reader_${randomUUID().slice(0, 8)}`;
    const { db } = await open(`${ONE} alter table pages enable row level security;
      create policy reading on pages for select using (true);`);
    const { schema } = (await sql`select current_schema() as schema`.execute(db)).rows[0];
    await db.connection().execute(async (own) => {
      const run = (text) => sql.raw(text).execute(own);
      await run(`create role ${role}`);
      try {
        await run(`grant usage on schema ${schema} to ${role}`);
        await run(`grant all on pages to ${role}`);
        await run(`set role ${role}`);
        await expectRefused((await pages('select 1', { db: own })).client);
      } finally {
        for (const text of ['reset role', `drop owned by ${role}`, `drop role ${role}`]) await run(text);
      }
    });
  });

  test.each([
    ["a view's triggers", VIEW + forEachVerb((verb) => trigger(`instead of ${verb}`, WRITES[verb]))],
    ...(postgres
      ? [
          ['an updatable view', VIEW],
          [
            'a rule',
            `${VIEW} create rule hide as on delete to pages do instead update kept set slug = 'z' || slug where slug = old.slug`,
          ],
          [
            'partitions',
            `create table pages (${COLUMNS}) partition by list (title);
             create table olds partition of pages for values in ('old'); create table news partition of pages default;
             insert into pages values (1, 'a', 'old')`,
          ],
          [
            'a child table',
            `${ONE} create table kept () inherits (pages); ${trigger('before insert', WRITES.insert)}`,
          ],
          [
            'a trigger that skips idle updates',
            `${ONE} create trigger idle before update on pages for each row execute function suppress_redundant_updates_trigger()`,
          ],
        ]
      : []),
  ])('through %s is done', async (_name, tables) => {
    const { client } = await pages(tables, { resultCond: { tenant: 1 } });
    await client.post('/pages', { json: { name: 'b', title: 'made' } });
    await client.patch('/pages/a', { json });
    await client.put('/pages/a', { json: { ...json, tenant: 1 } });
    expect((await client.get('/pages/a')).body.title).toBe('new');
    await client.delete('/pages/a');
    await client.get('/pages/a', { status: 404 });
    expect((await client.get('/pages/b')).body.title).toBe('made');
  });

  test.runIf(postgres)("that a view's check option refuses is a 403", async () => {
    const { client } = await pages(`${VIEW.slice(0, -1)} where title = 'old' with check option`);
    await client.patch('/pages/a', { json, status: 403 });
  });

  test.runIf(!postgres)('may replace a row where the table says so', async () => {
    const { client, stored } = await pages(
      `create table pages (${COLUMNS}, unique (slug) on conflict replace)`,
    );
    for (const title of ['x', 'y']) await client.post('/pages', { json: { name: 'a', title } });
    expect(await stored()).toEqual(['1 a y']);
  });

  test('deletes a row that its hook took out of the collection, unless another has its key', async () => {
    const beforeDelete = async (_c, { row, trx }) =>
      void (await trx.deleteFrom('members').where('page', '=', row.slug).execute());
    const { client, stored } = await pages(TWINS, { beforeDelete }, byJoin);
    await client.delete('/pages/b');
    await client.delete('/pages/a', { status: 403 });
    expect([await stored(), await stored('members')]).toEqual([
      ['1 a ours', '2 a theirs'],
      ['1 a', '1 a'],
    ]);
  });

  test('that a hook does itself, or does not await, is done', async () => {
    const { client, stored } = await pages(TWINS, {
      resultCond: { tenant: 1 },
      update: (_c, { values, save }) => void save(values),
      beforeDelete: (_c, { row, trx }) =>
        trx.deleteFrom('pages').where('tenant', '=', 1).where('slug', '=', row.slug).execute(),
    });
    await client.patch('/pages/b', { json });
    await client.patch('/pages/a', { json: { tenant: 2 }, status: 409 });
    await client.delete('/pages/a');
    expect(await stored()).toEqual(['1 b new', '2 a theirs']);
  });

  test('is an error where a soft delete has no value, and no delete where it has no prototype', async () => {
    let values;
    const { client, stored } = await pages(ONE, { beforeDelete: () => values });
    for (values of [{}, { title: undefined }]) await client.delete('/pages/a', { status: 500 });
    values = Object.assign(Object.create(null), json);
    await client.delete('/pages/a');
    expect(await stored()).toEqual(['1 a new']);
  });

  test.runIf(postgres)('stays in the schema that `db` names', async () => {
    const other = await pages(TWINS);
    const { name } = (await sql`select current_schema() as name`.execute(other.db)).rows[0];
    const usual = await pages(TWINS);
    const config = { db: () => usual.db.withSchema(name), scope: () => ({ tenant: 1 }) };
    const { client } = await pages('select 1', config, byJoin);
    await client.patch('/pages/a', { json });
    await client.delete('/pages/b');
    expect(await other.stored()).toEqual(['1 a new', '2 a theirs']);
    expect(await usual.stored()).toEqual(['1 a ours', '1 b other', '2 a theirs']);
  });

  test('is an error where the collection reads another schema than `db` writes', async () => {
    const other = await open(ONE);
    const nameOf = async (db) => (await sql`select current_schema() as name`.execute(db)).rows[0].name;
    const attached = `attach ':memory:' as other; ${ONE.replaceAll('pages', 'other.pages')}`;
    let schema = postgres ? await nameOf(other.db) : 'other';
    const { client, db, stored } = await pages(postgres ? ONE : ONE + attached, {}, (_rows, db) =>
      db.selectFrom(`${schema}.pages`),
    );
    const { trace } = await client.delete('/pages/a', { status: 500 });
    expect([trace.error.cause.code, await stored()]).toEqual(['CHAINRING_REST_REQUIREMENT', ['1 a old']]);
    schema = postgres ? await nameOf(db) : 'main';
    await client.patch('/pages/a', { json });
    expect(await stored()).toEqual(['1 a new']);
  });
});
