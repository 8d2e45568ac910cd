import { CamelCasePlugin, sql } from 'kysely';
import { pino } from 'pino';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Int } from '@chainring/core';
import * as rest from '@chainring/rest';
import { anyone, as, onBothDatabases, serve } from './support/databases.js';

const TABLES = `create table docs (id serial primary key, org_id integer, name text not null, made_by text);
  insert into docs (org_id, name) values (1, 'a'), (2, 'b'), (null, 'c')`;
const docs = {
  result: 'docs',
  columns: { id: 'Int', name: 'Str' },
  body: z.object({ name: z.string(), org_id: z.int().optional() }),
  searchOk: ['name'],
  orderOk: ['name'],
  autocomplete: 'name',
  ...anyone,
};
const scope = (c) => ({ org_id: c.captures.org });
const orgOf = (api) => api.link('org', { pathPart: '', captureArgs: { org: Int } });
const json = { name: 'new' };
const EVERY_VERB = [
  ['GET', '/1/docs'],
  ['GET', '/1/docs?list_autocomplete=1'],
  ['POST', '/1/docs', { json }],
  ['GET', '/1/docs/2'],
  ['PUT', '/1/docs/2', { json }],
  ['PATCH', '/1/docs/2', { json }],
  ['DELETE', '/1/docs/2'],
];

const logTo = (lines) => pino({ level: 'warn' }, { write: (line) => lines.push(line) });

onBothDatabases('scope', (open) => {
  async function tenants(config, more = () => {}, options = {}) {
    const { db } = await open(TABLES);
    const client = serve(
      (api, root) => more(rest.simpleCrud(orgOf(api), { db, ...docs, scope, ...config }), db, root),
      options,
    );
    const stored = async () =>
      (await db.selectFrom('docs').selectAll().orderBy('id').execute()).map((row) => [row.org_id, row.name]);
    return { client, stored, seeded: await stored() };
  }

  async function expectOnlyOrgOne(client) {
    expect((await client.get('/1/docs?name:order=asc')).body).toEqual({ docs: [{ id: 1, name: 'a' }] });
    for (const [method, path, options] of EVERY_VERB.slice(3))
      expect((await client.request(method, path, options)).status).toBe(404);
    const { id } = (await client.post('/1/docs', { json: { name: 'd', org_id: 2 } })).body;
    await client.put('/1/docs/1', { json: { name: 'e', org_id: 2 } });
    await client.patch(`/1/docs/${id}`, { json: { name: 'f', org_id: 2 } });
    expect((await client.get('/1/docs')).body.docs.map(({ name }) => name)).toEqual(['e', 'f']);
    expect((await client.get('/2/docs')).body).toEqual({ docs: [{ id: 2, name: 'b' }] });
  }

  test.each([
    ['a function', scope],
    ['an async function', async (c) => scope(c)],
  ])('%s narrows every verb, goes into new rows and never comes from the client', async (_name, scope) => {
    const lines = [];
    const { client } = await tenants({ scope }, undefined, { logger: logTo(lines) });
    expect((await client.get('/1/docs?list_autocomplete=1')).body.suggestions).toEqual([
      { value: 'a', data: 1 },
    ]);
    await expectOnlyOrgOne(client);
    expect(lines).toEqual([]);
  });

  test.each([
    ['adds a raw or', (c) => c.stash.collection.where(sql`name = 'a' or 1 = 1`)],
    ['clears the conditions', (c) => c.stash.collection.clearWhere()],
    ['starts again', (_c, db) => db.selectFrom('docs')],
    ['selects from a subquery', (_c, db) => db.selectFrom(db.selectFrom('docs').selectAll().as('docs'))],
  ])('holds when a later link %s', async (_name, widen) => {
    const { client } = await tenants({}, ({ base }, db) => base.after((c) => ({ collection: widen(c, db) })));
    await expectOnlyOrgOne(client);
  });

  test.each(['autoBase', 'the others'])('holds for single roles when given to %s', async (where) => {
    const { db } = await open(TABLES);
    const [above, below] = where === 'autoBase' ? [{ scope }, {}] : [{}, { scope }];
    const client = serve((api) => {
      const base = rest.autoBase(orgOf(api), { db, ...docs, ...above });
      const config = { db, ...docs, ...below };
      rest.autoList(base, config);
      rest.autoResult(rest.autoObject(base, config), config);
      for (const role of ['search', 'order', 'listAutocomplete'])
        rest[role](
          base.get(role, { pathPart: role }, (c) => c.stash.collection.select('name').execute()),
          config,
        );
    });
    for (const role of ['search', 'order', 'listAutocomplete'])
      expect((await client.get(`/1/docs/${role}`)).body).toEqual([{ name: 'a' }]);
    await expectOnlyOrgOne(client);
  });

  test('of an outer resource does not hold for a nested one of the same table', async () => {
    const { client } = await tenants({ objectKey: 'doc' }, ({ object }, db) =>
      rest.simpleCrud(object, { db, ...docs, name: 'unfiled', scope: () => ({ org_id: null }) }),
    );
    expect((await client.get('/1/docs/1/unfiled')).body).toEqual({ docs: [{ id: 3, name: 'c' }] });
  });

  test('cannot be left through a hook', async () => {
    const { client, stored, seeded } = await tenants({
      create: async (c, { insert, trx }) =>
        c.body.name === 'raw'
          ? (await trx.insertInto('docs').values(c.body).returning('id').executeTakeFirstOrThrow()).id
          : insert(c.body),
      update: (c, { row, save, trx }) =>
        c.body.name === 'raw'
          ? trx.updateTable('docs').set(c.body).where('id', '=', row.id).execute()
          : save(c.body),
      beforeDelete: () => ({ org_id: 2 }),
    });
    for (const name of ['raw', 'plain']) {
      await client.post('/1/docs', { json: { name, org_id: 2 }, status: 403 });
      await client.patch('/1/docs/1', { json: { name, org_id: 2 }, status: 403 });
    }
    await client.delete('/1/docs/1', { status: 403 });
    expect(await stored()).toEqual(seeded);
    await client.post('/1/docs', { json: { name: 'plain', org_id: 1 } });
  });

  test('that gives no usable values fails every verb', async () => {
    let given;
    const { client, stored, seeded } = await tenants({ scope: () => given });
    const unusable = [undefined, null, true, 'all', {}, [], [{ org_id: 1 }], new Map([['org_id', 1]])];
    const values = [undefined, NaN, Promise.resolve(1), [1, 2], { id: 1 }, () => 1, sql`org_id`];
    for (given of [...unusable, ...values.map((org_id) => ({ org_id })), { org_id: 2, name: undefined }]) {
      const { trace } = await client.get('/1/docs', { status: 500 });
      expect(trace.error.cause.code).toBe('CHAINRING_REST_BAD_SCOPE');
    }
    for (given of [{ org_id: undefined }, { orgid: 2 }, { org_id: 2, typo: 1 }])
      for (const [method, path, options] of EVERY_VERB)
        expect((await client.request(method, path, options)).status).toBe(500);
    expect(await stored()).toEqual(seeded);
  });

  test('runs only for a request that may read', async () => {
    const { client } = await tenants({ readRoles: 'signedIn', scope: (c) => ({ org_id: c.user.id }) });
    await client.get('/1/docs', { status: 401 });
    expect((await client.get('/1/docs', as(2))).body.docs).toEqual([{ id: 2, name: 'b' }]);
  });

  test('works through the camel-case plugin, and takes a capture as its column has it', async () => {
    const { db } = await open(TABLES, [new CamelCasePlugin()]);
    const client = serve((api) =>
      rest.simpleCrud(
        api.link('org', { pathPart: '', captureArgs: 1 }, (c) => ({ org: c.args[0] })),
        {
          db,
          ...docs,
          columns: { id: 'Int', orgId: 'Int?' },
          searchOk: [],
          orderOk: [],
          autocomplete: undefined,
          scope: (c) => ({ orgId: c.stash.org }),
        },
      ),
    );
    const { id } = (await client.post('/2/docs', { json: { name: 'd', org_id: 1 } })).body;
    expect((await client.get(`/2/docs/${id}`)).body).toEqual({ id, orgId: 2 });
    expect((await client.get('/x/docs')).body.docs).toEqual([]);
  });

  test.each([
    ['a promise as the user', Promise.resolve(undefined), {}, 'CHAINRING_REST_REQUIREMENT'],
    ['no rows as the user', [], {}, 'CHAINRING_REST_REQUIREMENT'],
    ['an async userId', { id: 1 }, { userId: async () => 1 }, 'CHAINRING_REST_BAD_CONFIG'],
  ])('%s admits nobody', async (_name, user, config, code) => {
    const { client, stored, seeded } = await tenants(
      { createRoles: 'signedIn', ownerColumn: 'made_by', ...config },
      (_made, _db, root) => root.auto((c) => Boolean((c.user = user))),
    );
    expect((await client.post('/1/docs', { json, status: 500 })).trace.error.cause.code).toBe(code);
    expect(await stored()).toEqual(seeded);
  });

  test('a link that returns the query itself, where `{ collection }` is meant, serves no row', async () => {
    const { client } = await tenants({ scope: undefined }, ({ base }) =>
      base.after((c) => c.stash.collection.where('org_id', '=', c.captures.org)),
    );
    await client.get('/1/docs', { status: 500 });
  });
});

describe('start-up', () => {
  const config = { ...docs, db: () => expect.unreachable() };
  const warnings = (declare) =>
    serve(declare)
      .app.check()
      .map(({ code }) => code)
      .filter((code) => code.startsWith('CHAINRING_REST'));

  describe.each(['simpleCrud', 'assignCollection', 'autoBase'])('%s', (role) => {
    const declare = (parent, more) => {
      const made = rest[role](parent, { ...config, ...more });
      return made.base ?? made;
    };
    test.each([
      ['below a capture', (api) => declare(orgOf(api))],
      ['below a capture with no name', (api) => declare(api.link('org', { captureArgs: 1 }).link('in'))],
      ['below a row', (api) => declare(rest.simpleCrud(api, { ...config, objectKey: 'doc' }).object)],
      ['with fixed values only', (api) => declare(orgOf(api), { resultCond: { name: 'a' } })],
      ['with a `before` only', (api) => declare(orgOf(api)).before(() => {})],
      ['with an `around` only', (api) => declare(orgOf(api)).around((_c, next) => next())],
    ])('warns %s', (_name, make) => expect(warnings(make)).toEqual(['CHAINRING_REST_UNSCOPED']));

    test.each([
      ['below no capture', (api) => declare(api.link('in'))],
      ['with a scope', (api) => declare(orgOf(api), { scope })],
      ["with 'all'", (api) => declare(orgOf(api), { scope: 'all' })],
      ['with an `after`', (api) => declare(orgOf(api)).after(() => {})],
    ])('is silent %s', (_name, make) => expect(warnings(make)).toEqual([]));
  });

  test('logs the warning', () => {
    const lines = [];
    serve((api) => rest.simpleCrud(orgOf(api), config), { logger: logTo(lines) });
    expect(lines.join()).toMatch(
      /CHAINRING_REST_UNSCOPED.*SimpleCRUD of docs \(\S*scope\.test\.ts:\d+\) is below \/api\/org/,
    );
  });

  test('warns of a reference that no field has', () => {
    const codes = (name) =>
      warnings((api) => rest.simpleCrud(api, { ...config, references: { [name]: () => {} } }));
    expect([codes('orgId'), codes('org_id')]).toEqual([['CHAINRING_REST_UNUSED_REFERENCE'], []]);
  });

  test.each([
    { scope: { org_id: 1 } },
    { scope: 'org_id' },
    { scope: null },
    { scopes: scope },
    { resultCond: scope },
    { resultCond: Promise.resolve({ org_id: 1 }) },
    { resultCond: new Map([['org_id', 1]]) },
    { references: () => ({}) },
  ])('refuses %o', (more) => {
    expect(() => serve((api) => rest.simpleCrud(api, { ...config, ...more }))).toThrow(
      expect.objectContaining({ code: 'CHAINRING_REST_BAD_CONFIG' }),
    );
  });
});
