import { CamelCasePlugin, sql } from 'kysely';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { HttpError } from '@chainring/core';
import { checkRoleForPost, checkRoleForPut, formError, simpleCrud } from '@chainring/rest';
import { anyone, as, formErrorOf, onBothDatabases, serve } from './support/databases.js';

const TABLES = `
  create table teams (id serial primary key, org integer not null);
  insert into teams (org) values (1), (2);
  create table users (id serial primary key, name text not null unique, age integer check (age <> 13),
    secret text default 'hidden', active boolean not null default true, made_by integer, team_id integer references teams);
  create table notes (id serial primary key, user_id integer references users on delete restrict);`;

const body = {
  type: 'object',
  required: ['name'],
  properties: { name: { type: 'string' }, age: { type: ['integer', 'null'] }, team_id: { type: 'integer' } },
};

onBothDatabases('SimpleCRUD', (open, kind) => {
  async function users(config = {}, more = () => {}, options = {}) {
    const { db } = await open(TABLES);
    const columns = { id: 'Int', name: 'Str', age: 'Int?' };
    const own = typeof config === 'function' ? config(db) : config;
    const client = serve(
      (api, root) =>
        more(simpleCrud(api, { db, result: 'users', columns, body, ...anyone, ...own }), root, db),
      options,
    );
    const stored = (table = 'users') => db.selectFrom(table).selectAll().orderBy('id').execute();
    return { client, db, stored };
  }

  test('a row is created, read, listed, replaced, patched and deleted', async () => {
    const { client } = await users();
    const made = await client.post('/users', { json: { name: 'Ann', age: 30 } });
    expect([made.body, made.headers.get('location')]).toEqual([{ id: 1 }, '/users/1']);
    expect((await client.get('/users/1')).body).toEqual({ id: 1, name: 'Ann', age: 30 });
    const put = await client.put('/users/1', { form: { name: 'Anne', age: '0' } });
    expect([put.body, put.headers.get('location')]).toEqual([{ id: 1 }, '/users/1']);
    expect((await client.get('/users')).body).toEqual({ users: [{ id: 1, name: 'Anne', age: 0 }] });
    await client.patch('/users/1', { json: { age: null } });
    await client.patch('/users/1', { json: {} });
    expect((await client.get('/users/1')).body).toEqual({ id: 1, name: 'Anne', age: null });
    expect((await client.delete('/users/1')).text).toBe('');
    expect((await client.get('/users/1', { status: 404 })).body).toEqual({ error: 'Not Found' });
  });

  test('a malformed id is 400, and an unknown one goes through /error_404', async () => {
    const { client } = await users({}, (_made, root) =>
      root.private('error_404', () => ({ error: 'no such thing' })),
    );
    for (const id of ['x', '1.5', '1e3', '%201', '9007199254740992', '9'.repeat(30)]) {
      expect((await client.get(`/users/${id}`, { status: 400 })).body).toEqual({ error: 'malformed id' });
    }
    for (const id of ['7', '-1', '2147483648']) {
      expect((await client.delete(`/users/${id}`, { status: 404 })).body).toEqual({ error: 'no such thing' });
    }
  });

  test('every bad field is named, and text that a database would refuse or alter is bad', async () => {
    const { client, stored } = await users();
    const refusal = async (json) => (await client.post('/users', { json, status: 400 })).body;
    expect(await refusal({ age: 'x' })).toEqual(formErrorOf({ name: 'missing', age: 'invalid' }));
    expect(await refusal([])).toEqual(formErrorOf({ body: 'invalid' }));
    expect(await refusal({ name: 'a\0b' })).toEqual(formErrorOf({ name: 'invalid' }));
    expect(await refusal({ name: 'a\ud800' })).toEqual(formErrorOf({ name: 'invalid' }));
    expect(await refusal({ name: 'a', age: 1e30 })).toEqual(formErrorOf({ age: 'invalid' }));
    expect(await refusal({ name: 'a', age: 13 })).toEqual(formErrorOf({ age: 'invalid' }));
    if (kind === 'PostgreSQL')
      expect(await refusal({ name: 'a', age: 2 ** 31 })).toEqual(formErrorOf({ age: 'invalid' }));
    expect(await stored()).toEqual([]);
  });

  test('violations are answered with the field and no SQL', async () => {
    const { client, db } = await users();
    await client.post('/users', { json: { name: 'Ann' } });
    expect((await client.post('/users', { json: { name: 'Ann' }, status: 409 })).body).toEqual(
      formErrorOf({ name: 'taken' }),
    );
    const dangling = await client.patch('/users/1', { json: { team_id: 9 }, status: 400 });
    expect(dangling.body).toEqual(formErrorOf({ team_id: 'invalid' }));
    await db.insertInto('notes').values({ user_id: 1 }).execute();
    expect((await client.delete('/users/1', { status: 409 })).body).toEqual({
      error: 'other rows refer to this one',
    });
  });

  test.each([
    [
      'JSON Schema',
      { type: 'object', additionalProperties: true, properties: { name: {}, id: {}, made_by: {} } },
    ],
    ['zod', z.looseObject({ name: z.string(), id: z.int(), made_by: z.int() })],
    ['valibot', v.looseObject({ name: v.string(), id: v.number(), made_by: v.number() })],
  ])('only the fields of a %s are written, and never the key or the owner', async (_name, schema) => {
    const { client, stored } = await users({ body: schema, ownerColumn: 'made_by' });
    const json = { name: 'Ann', id: 50, made_by: 9, secret: 'mine', SECRET: 'mine' };
    await client.post('/users', { json, ...as(7) });
    await client.put('/users/1', { json, ...as(7) });
    await client.patch('/users/1', { json, ...as(7) });
    expect(await stored()).toMatchObject([{ id: 1, made_by: 7, secret: 'hidden' }]);
  });

  test.each([
    [
      'JSON Schema',
      { ...body, properties: { name: { type: 'string' }, age: { type: 'integer', default: 18 } } },
    ],
    ['zod', z.object({ name: z.string(), age: z.int().default(18) })],
    ['valibot', v.object({ name: v.string(), age: v.optional(v.number(), 18) })],
  ])('PATCH applies no default of a %s', async (_name, schema) => {
    const { client, stored } = await users({ body: schema });
    await client.post('/users', { json: { name: 'Ann', age: 40 } });
    await client.post('/users', { json: { name: 'Bob' } });
    await client.patch('/users/1', { json: { name: 'Anne' } });
    expect((await stored()).map(({ age }) => age)).toEqual([40, 18]);
  });

  test('roles and the owner decide who may write', async () => {
    const rights = {
      readRoles: 'signedIn',
      createRoles: ['editor'],
      updateRoles: ['admin'],
      deleteRoles: [],
    };
    const { client } = await users({ ...rights, ownerColumn: 'made_by' });
    const json = { name: 'Ann' };
    await client.post('/users', { json: {}, status: 401 });
    expect((await client.post('/users', { json, ...as(1), status: 403 })).body).toEqual({
      error: 'insufficient privileges',
    });
    await client.post('/users', { json, headers: { 'x-user': '{"id":1,"roles":"editors"}' }, status: 403 });
    await client.post('/users', { json, ...as(1, 'editor') });
    for (const path of ['/users', '/users/1', '/users/99', '/users/x'])
      await client.get(path, { status: 401 });
    await client.patch('/users/1', { json, ...as(2, 'editor'), status: 403 });
    await client.patch('/users/1', { json, ...as(2, 'admin') });
    await client.put('/users/1', { json, ...as('1') });
    await client.delete('/users/1', { ...as(2, 'admin'), status: 403 });
    await client.delete('/users/1', as(1));
  });

  test('checkOnlyRoles takes the right from the owner, and nobody owns a row with no owner', async () => {
    const strict = await users({ updateRoles: ['admin'], ownerColumn: 'made_by', checkOnlyRoles: true });
    await strict.client.post('/users', { json: { name: 'Ann' }, ...as(1) });
    await strict.client.patch('/users/1', { json: {}, ...as(1), status: 403 });
    const { client } = await users({ updateRoles: [], ownerColumn: 'made_by' });
    await client.post('/users', { json: { name: 'Ann' } });
    for (const id of [null, undefined, 'null'])
      await client.patch('/users/1', { json: {}, ...as(id), status: 403 });
  });

  test('an endpoint that the app adds is guarded by its method', async () => {
    const config = {
      readRoles: 'signedIn',
      deleteRoles: ['admin'],
      without: ['result.delete', 'result.put'],
    };
    const { client } = await users(config, ({ object }) => {
      object.delete('index', () => ({ own: true }));
    });
    await client.post('/users', { json: { name: 'Ann' } });
    await client.put('/users/1', { json: {}, status: 405 });
    await client.delete('/users/1', { ...as(1), status: 403 });
    expect((await client.delete('/users/1', { ...as(1, 'admin'), status: 200 })).body).toEqual({ own: true });
  });

  test("a deeper write needs the resource's right to write, unless it has a guard of its own", async () => {
    const config = {
      readRoles: ['staff'],
      createRoles: ['maker'],
      updateRoles: ['editor'],
      deleteRoles: ['admin'],
      ownerColumn: 'made_by',
    };
    const done = () => ({});
    const { client } = await users(config, ({ base, object }, _root, db) => {
      base.post('import', done);
      object.link('deep').endpoint('photo', { get: done, post: done, put: done, delete: done });
      const like = object.endpoint('like', { post: done, put: done });
      checkRoleForPost(like, { createRoles: 'signedIn' });
      checkRoleForPut(object.delete('unlike', done), { deleteRoles: 'signedIn' });
      const notes = { db, result: 'notes', columns: { id: 'Int' }, body: z.object({}), ...anyone };
      simpleCrud(object, { ...notes, objectKey: 'note' }).base.post('sort', done);
    });
    await client.post('/users', { json: { name: 'Ann' }, ...as(7, 'maker') });
    const people = {
      staff: as(1, 'staff'),
      maker: as(2, 'staff', 'maker'),
      editor: as(3, 'staff', 'editor'),
      admin: as(4, 'staff', 'admin'),
      owner: as(7, 'staff'),
      outsider: as(7, 'maker', 'editor', 'admin'),
    };
    const admitted = async (method, path) => {
      const names = [];
      for (const [name, user] of Object.entries(people))
        if ((await client.request(method, path, user)).status === 200) names.push(name);
      return names;
    };
    const readers = ['staff', 'maker', 'editor', 'admin', 'owner'];
    expect(await admitted('POST', '/users/import')).toEqual(['maker']);
    expect(await admitted('GET', '/users/1/deep/photo')).toEqual(readers);
    expect(await admitted('POST', '/users/1/deep/photo')).toEqual(['editor', 'owner']);
    expect(await admitted('PUT', '/users/1/deep/photo')).toEqual(['editor', 'owner']);
    expect(await admitted('DELETE', '/users/1/deep/photo')).toEqual(['admin', 'owner']);
    expect(await admitted('POST', '/users/1/like')).toEqual(readers);
    expect(await admitted('PUT', '/users/1/like')).toEqual(['editor', 'owner']);
    expect(await admitted('DELETE', '/users/1/unlike')).toEqual(readers);
    expect(await admitted('POST', '/users/1/notes/sort')).toEqual(readers);
  });

  test.each([
    ['a refusal', (c) => c.fail(409), 409],
    ['a refusal by another action', (c) => c.forward('/refuse'), 410],
    ['a redirect', (c) => c.redirect('/users', 303), 303],
  ])('%s that a hook catches still rolls back', async (_name, halt, status) => {
    const swallow = (c) =>
      Promise.resolve(c)
        .then(halt)
        .catch(() => {});
    const hooks = {
      create: (c, { values, insert }) => swallow(c).then(() => insert(values)),
      update: (c, { values, save }) => save(values).then(() => swallow(c)),
      beforeDelete: swallow,
    };
    const { client, db, stored } = await users(hooks, (_made, root) =>
      root.private('refuse', (c) => c.fail(410)),
    );
    await db.insertInto('users').values({ name: 'Ann' }).execute();
    await client.post('/users', { json: { name: 'Bob' }, status });
    await client.patch('/users/1', { json: { name: 'Cy' }, status });
    await client.delete('/users/1', { status });
    expect(await stored()).toMatchObject([{ name: 'Ann' }]);
  });

  test.each([
    ['JSON Schema', body],
    ['zod', z.object({ name: z.string(), age: z.number().optional(), team_id: z.int().optional() })],
    ['valibot', v.object({ name: v.string(), age: v.optional(v.number()), team_id: v.optional(v.number()) })],
  ])('one answer names what a %s, the columns and `references` refuse', async (name, schema) => {
    const { client } = await users((db) => ({
      body: schema,
      references: { team_id: () => db.selectFrom('teams').where('org', '=', 1) },
    }));
    await client.post('/users', { json: { name: 'Ann' } });
    const refusal = async (method, path, options) => (await client.request(method, path, options)).body;
    const all = formErrorOf({ name: 'invalid', age: 'invalid', team_id: 'invalid' });
    for (const [method, path] of [
      ['POST', '/users'],
      ['PUT', '/users/1'],
      ['PATCH', '/users/1'],
    ]) {
      for (const bad of [7, 'a\0b'])
        expect(await refusal(method, path, { json: { name: bad, age: 1e30, team_id: 2 } })).toEqual(all);
      expect(await refusal(method, path, { json: { name: 7, age: 1, team_id: 1 } })).toEqual(
        formErrorOf({ name: 'invalid' }),
      );
    }
    // Core reads a form's text as numbers only for a schema that can describe itself.
    if (name === 'valibot') return;
    expect(await refusal('POST', '/users', { form: { age: '1', team_id: '2' } })).toEqual(
      formErrorOf({ name: 'missing', team_id: 'invalid' }),
    );
  });

  test("one answer names them under the app's vocabulary too", async () => {
    const own = { ...body, properties: { ...body.properties, name: { type: 'string', format: 'name' } } };
    const { client } = await users(
      (db) => ({ body: own, references: { team_id: () => db.selectFrom('teams').where('org', '=', 1) } }),
      undefined,
      { vocabulary: { formats: { name: /^[A-Z]/ } } },
    );
    for (const sent of [{ json: { name: 'ann', team_id: 2 } }, { form: { name: 'ann', team_id: '2' } }]) {
      const refused = await client.post('/users', { ...sent, status: 400 });
      expect(refused.body).toEqual(formErrorOf({ name: 'invalid', team_id: 'invalid' }));
    }
  });

  test('a field that the schema or a hook makes fit its column is not named', async () => {
    const age = z.string().transform((word) => word.length);
    const create = (_c, { values, insert }) => insert({ ...values, age: values.age.length });
    for (const config of [
      { body: z.object({ name: z.string(), age }) },
      { body: z.object({ name: z.string(), age: z.string() }), create },
    ]) {
      const { client } = await users(config);
      const refused = await client.post('/users', { json: { age: 'old' }, status: 400 });
      expect(refused.body).toEqual(formErrorOf({ name: 'missing' }));
      await client.post('/users', { json: { name: 'Ann', age: 'old' } });
    }
  });

  test("a valibot schema's PATCH keeps the rules of its fields", async () => {
    const name = v.pipe(v.string(), v.trim(), v.minLength(2));
    const { client, stored } = await users({ body: v.strictObject({ name, age: v.number() }) });
    await client.post('/users', { json: { name: 'Ann', age: 1 } });
    await client.patch('/users/1', { json: { name: ' Bo ' } });
    const refused = await client.patch('/users/1', { json: { name: 'B', secret: 1 }, status: 400 });
    expect(refused.body).toEqual(formErrorOf({ name: 'invalid', secret: 'invalid' }));
    await client.patch('/users/1', { json: [], status: 400 });
    expect(await stored()).toMatchObject([{ name: 'Bo', age: 1 }]);
  });

  test('of several foreign keys the broken one is named, and so is a taken column that a hook wrote', async () => {
    const { db } = await open(
      `${TABLES}
      create table shelf_rows (org integer, code text, primary key (org, code));
      insert into shelf_rows values (1, 'a'), (2, 'b');
      create table stored_items (slug text primary key, team_id integer references teams (id), org integer,
        row_code text, foreign key (org, row_code) references shelf_rows)`,
      [new CamelCasePlugin()],
    );
    const client = serve((api) =>
      simpleCrud(api, {
        db,
        result: 'storedItems',
        name: 'items',
        key: 'slug',
        columns: { slug: 'Slug' },
        resultCond: { org: 1 },
        body: z.object({ title: z.string(), teamId: z.int(), rowCode: z.string() }),
        create: (_c, { values: { title, ...values }, insert }) => insert({ ...values, slug: title }),
        ...anyone,
      }),
    );
    const json = { title: 'x', teamId: 1, rowCode: 'a' };
    const refusal = async (changes, status) =>
      (await client.post('/items', { json: { ...json, ...changes }, status })).body;
    expect(await refusal({ teamId: 9 }, 400)).toEqual(formErrorOf({ teamId: 'invalid' }));
    expect(await refusal({ rowCode: 'b' }, 400)).toEqual(formErrorOf({ rowCode: 'invalid' }));
    await client.post('/items', { json });
    expect(await refusal({}, 409)).toEqual(formErrorOf({ slug: 'taken' }));
    const moved = await client.patch('/items/x', { json: { rowCode: 'b' }, status: 400 });
    expect(moved.body).toEqual(formErrorOf({ rowCode: 'invalid' }));
  });

  test('a verb that is replaced keeps its guard and validation', async () => {
    const { client, stored } = await users({ createRoles: 'signedIn' }, ({ list }) =>
      list.post.around((c) => ({ echo: c.body.name })),
    );
    await client.post('/users', { json: { name: 'Ann' }, status: 401 });
    await client.post('/users', { json: {}, ...as(1), status: 400 });
    expect((await client.post('/users', { json: { name: 'Ann' }, ...as(1), status: 200 })).body).toEqual({
      echo: 'Ann',
    });
    expect(await stored()).toEqual([]);
  });

  test('of many updates with one If-Match, exactly one wins', async () => {
    const update = async (_c, { values, save }) => {
      await new Promise((resolve) => setTimeout(resolve, 10));
      await save(values);
    };
    const { client } = await users({ update });
    await client.post('/users', { json: { name: 'Ann' } });
    const etag = (await client.get('/users/1')).headers.get('etag');
    await client.get('/users/1', { headers: { 'if-none-match': etag }, status: 304 });
    const headers = { 'if-match': `"other", ${etag}` };
    const answers = await Promise.all(
      [1, 2, 3, 4, 5, 6, 7, 8].map((age) => client.request('PATCH', '/users/1', { json: { age }, headers })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([202, 412, 412, 412, 412, 412, 412, 412]);
    expect((await client.get('/users/1')).body.age).toBe(
      answers.findIndex(({ status }) => status === 202) + 1,
    );
    await client.delete('/users/1', { headers, status: 412 });
    await client.patch('/users/1', { json: {}, headers: { 'if-match': '*' } });
    const yaml = await client.get('/users/1', { headers: { accept: 'application/yaml' } });
    await client.delete('/users/1', { headers: { 'if-match': yaml.headers.get('etag') } });
  });

  test('a row that changes hands after it was loaded is judged as it is now', async () => {
    let change;
    const { client, stored } = await users(
      { updateRoles: [], ownerColumn: 'made_by', resultCond: { active: true } },
      ({ result }, _root, db) =>
        result.patch.before(async () => void (await db.updateTable('users').set(change).execute())),
    );
    await client.post('/users', { json: { name: 'Ann' }, ...as(1) });
    change = { made_by: 2 };
    await client.patch('/users/1', { json: { age: 1 }, ...as(1), status: 403 });
    change = { active: sql`false` };
    await client.patch('/users/1', { json: { age: 1 }, ...as(2), status: 404 });
    expect(await stored()).toMatchObject([{ age: null }]);
  });

  test('beforeDelete may update instead, or keep the row', async () => {
    const beforeDelete = (_c, { row }) => ({ Ann: { active: false }, Bob: false })[row.name];
    const { client, stored } = await users({
      resultCond: { active: true },
      beforeDelete,
      buildRow: async ({ name }) => ({ name }),
      listKey: 'all',
    });
    for (const name of ['Ann', 'Bob', 'Cy'])
      await client.delete(`/users/${(await client.post('/users', { json: { name } })).body.id}`);
    expect((await client.get('/users')).body).toEqual({ all: [{ name: 'Bob' }] });
    expect((await stored()).map(({ name }) => name)).toEqual(['Ann', 'Bob']);
  });

  test('whatever a hook does to the database, by any handle, is in the transaction', async () => {
    const { client, stored } = await users((db) => ({
      async create(c, { values, insert, trx }) {
        const id = await insert(values);
        await trx.insertInto('notes').values({ user_id: id }).execute();
        await db.withoutPlugins().insertInto('notes').values({ user_id: id }).execute();
        await db
          .transaction()
          .execute((inner) => inner.insertInto('notes').values({ user_id: id }).execute());
        const undone = db.transaction().execute(async (inner) => {
          await inner.insertInto('notes').values({ user_id: id }).execute();
          throw new Error('undone');
        });
        await expect(undone).rejects.toThrow('undone');
        expect(await c.stash.collection.select('id').where('id', '=', id).execute()).toEqual([{ id }]);
        if (values.age % 2) throw formError({ age: 'must be even' });
        return id;
      },
    }));
    // More at once than the pool has connections.
    const answers = await Promise.all(
      [1, 2, 3, 4, 5, 6, 7, 8].map((age) =>
        client.request('POST', '/users', { json: { name: `n${age}`, age } }),
      ),
    );
    expect(answers.map(({ status }) => status)).toEqual([400, 201, 400, 201, 400, 201, 400, 201]);
    expect(answers[0].body).toEqual(formErrorOf({ age: 'must be even' }));
    expect([(await stored()).length, (await stored('notes')).length]).toEqual([4, 12]);
  });

  test("a resource works inside the app's own transaction", async () => {
    const { db } = await open(TABLES);
    const client = serve((api) => {
      const unit = api
        .link('unit', { pathPart: '' })
        .around((_c, next) => db.transaction().execute((trx) => next({ trx })));
      const { list } = simpleCrud(unit, {
        db: (c) => c.stash.trx,
        result: 'users',
        columns: { id: 'Int', name: 'Str' },
        body,
        ...anyone,
      });
      list.post.after((c) => (c.body.name === 'Bob' ? c.fail(409) : undefined));
    });
    await client.post('/users', { json: { name: 'Ann' } });
    await client.post('/users', { json: { name: 'Bob' }, status: 409 });
    expect((await client.get('/users')).body.users).toEqual([{ id: 1, name: 'Ann' }]);
  });

  test('an HttpError is left as it is, and anything else is a 500 that says nothing', async () => {
    const errors = {
      down: new HttpError(503, 'The database is down', { headers: { 'retry-after': '1' } }),
      bug: new Error('select secret'),
    };
    const { client, stored } = await users({
      async create(_c, { values, insert }) {
        await insert(values);
        throw errors[values.name];
      },
    });
    const down = await client.post('/users', { json: { name: 'down' }, status: 503 });
    expect([down.body, down.headers.get('retry-after')]).toEqual([{ error: 'The database is down' }, '1']);
    const bug = await client.post('/users', { json: { name: 'bug' }, status: 500 });
    expect([bug.body, bug.trace.error.cause]).toEqual([{ error: 'Internal Server Error' }, errors.bug]);
    expect(await stored()).toEqual([]);
  });

  test('a foreign key is held to its scoped collection', async () => {
    const { client } = await users((db) => ({
      references: { team_id: () => db.selectFrom('teams').where('org', '=', 1) },
    }));
    await client.post('/users', { json: { name: 'Ann', team_id: 1 } });
    for (const team_id of [2, 3, 2 ** 40]) {
      expect((await client.post('/users', { json: { name: 'Bob', team_id }, status: 400 })).body).toEqual(
        formErrorOf({ team_id: 'invalid' }),
      );
      await client.patch('/users/1', { json: { team_id }, status: 400 });
    }
  });

  test("it works through Kysely's camel-case plugin", async () => {
    const { db } = await open(TABLES, [new CamelCasePlugin()]);
    const client = serve((api) => {
      const columns = { id: 'BigInt', name: 'Str', teamId: 'Int?' };
      const schema = z.object({ name: z.string(), teamId: z.int().optional() });
      const config = {
        db,
        result: 'users',
        columns,
        body: schema,
        resultCond: { teamId: 1 },
        ownerColumn: 'madeBy',
      };
      simpleCrud(api, { ...config, ...anyone, updateRoles: [], searchOk: ['teamId'], orderOk: ['teamId'] });
    });
    await client.post('/users', { json: { name: 'Ann' }, ...as(3) });
    await client.post('/users', { json: { name: 'Bob', teamId: 1 } });
    await client.post('/users', { json: { name: 'Cy', teamId: 2 }, status: 403 });
    await client.patch('/users/1', { json: { name: 'Anne' }, ...as(3) });
    const { next } = (await client.get('/users?teamId=1&teamId:order=desc&limit_rows=1')).body;
    expect((await client.get(next)).body).toEqual({ users: [{ id: '1', name: 'Anne', teamId: 1 }] });
  });
});
