import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { controller, createApp } from '@chainring/core';
import * as rest from '@chainring/rest';
import { anyone, as, onBothDatabases, serve } from './support/databases.js';

const TABLES = `create table pets (id serial primary key, name text not null, keeper integer);
  insert into pets (name, keeper) values ('Rex', 1), ('Ada', 2), ('Rum', 1)`;
const pets = { result: 'pets', columns: { id: 'Int', name: 'Str' }, body: z.object({ name: z.string() }) };
const names = (c) => c.stash.collection.select('name').execute();

onBothDatabases('single roles', (open) => {
  test("AutoObject, AutoList and AutoResult work below the app's own link", async () => {
    const { db } = await open(TABLES);
    const config = { ...pets, db, ...anyone, deleteRoles: ['admin'] };
    const client = serve((api) => {
      const mine = api.link('mine', () => ({ collection: db.selectFrom('pets').where('keeper', '=', 2) }));
      rest.autoList(mine, config);
      rest.autoResult(rest.autoObject(mine, config), config);
    });
    expect((await client.post('/mine', { json: { name: 'Bo' } })).headers.get('location')).toBe('/mine/4');
    await client.put('/mine/4', { json: { name: 'Boo' } });
    await client.get('/mine/1', { status: 404 });
    await client.delete('/mine/4', { ...as(1), status: 403 });
    expect((await client.get('/mine')).body.pets.map(({ name }) => name)).toEqual(['Ada', 'Boo']);
  });

  test("Search, Order, ListAutocomplete and the checks work on the app's own endpoints", async () => {
    const { db } = await open(TABLES);
    const config = {
      ...pets,
      db,
      searchOk: ['name'],
      orderOk: ['name'],
      autocomplete: 'name',
      ownerColumn: 'keeper',
      createRoles: ['vet'],
      updateRoles: ['vet'],
    };
    const client = serve((_api, root) => {
      const base = rest.autoBase(root, config);
      const list = base.endpoint('index', { get: names, post: () => 'made' });
      for (const role of [rest.listAutocomplete, rest.search, rest.order, rest.checkRoleForPost])
        role(list, config);
      rest.checkRoleForPut(
        rest.autoObject(base, config).endpoint('index', { get: () => 'seen', put: () => 'put' }),
        config,
      );
      rest.checkRoleForPost(
        base.endpoint('any', () => 'ran'),
        config,
      );
    });
    expect((await client.get('/pets?name:like=R%25&name:order=desc')).body).toEqual([
      { name: 'Rum' },
      { name: 'Rex' },
    ]);
    expect((await client.get('/pets?name=Ada&list_autocomplete=1')).body).toEqual({
      suggestions: [{ value: 'Ada', data: 2 }],
    });
    await client.post('/pets', { ...as(1), status: 403 });
    await client.post('/pets', { ...as(1, 'vet'), status: 200 });
    await client.get('/pets/any', { status: 401 });
    await client.get('/pets/1');
    await client.put('/pets/1', { ...as(2), status: 403 });
    await client.put('/pets/1', { ...as(1), status: 200 });
  });

  test('AssignCollection searches and guards the endpoints that the app declares', async () => {
    const { db } = await open(TABLES);
    const client = serve((api) => {
      const rights = {
        readRoles: 'anyone',
        createRoles: (c) => c.req.header('x-key') === 'k',
        updateRoles: [],
      };
      const { base, object } = rest.assignCollection(api, {
        ...pets,
        db,
        searchOk: ['name'],
        ownerColumn: 'keeper',
        ...rights,
      });
      base.endpoint('index', { get: names, post: (c) => rest.status.created(c, {}) });
      object.put('index', (c) => rest.status.accepted(c, { name: c.stash.object.name }));
    });
    expect((await client.get('/pets?name=Ada')).body).toEqual([{ name: 'Ada' }]);
    await client.post('/pets', { status: 401 });
    await client.post('/pets', { headers: { 'x-key': 'k' } });
    await client.put('/pets/2', { ...as(1), status: 403 });
    expect((await client.put('/pets/2', as(2))).body).toEqual({ name: 'Ada' });
  });
});

describe('start-up', () => {
  const config = { ...pets, db: () => expect.unreachable(), ...anyone };
  const crud = (changes) => (api) => rest.simpleCrud(api, { ...config, ...changes });

  test.each([
    ...['read', 'create', 'update', 'delete'].map((verb) => [
      `SimpleCRUD of pets does not say who may ${verb}`,
      crud({ [`${verb}Roles`]: undefined }),
    ]),
    ['does not say who may read', crud({ readRoles: 'admin' })],
    [
      'AssignCollection of pets does not say who may delete',
      (api) =>
        rest.assignCollection(api, { ...config, deleteRoles: undefined }).object.delete('index', () => {}),
    ],
    [
      'does not say who may update, which POST /api/pets/object/feed needs',
      (api) =>
        rest.assignCollection(api, { ...config, updateRoles: undefined }).object.post('feed', () => {}),
    ],
    ['has the unknown key `checkOnlyRole`', crud({ checkOnlyRole: true })],
    ['has no `columns`', crud({ columns: undefined })],
    ['has no `body`', crud({ body: undefined })],
    ['cannot use "code" as its key', crud({ key: 'code' })],
    ['gives "id" the type "int"', crud({ columns: { id: 'int' } })],
    ['names "keeper" in `searchOk`', crud({ searchOk: ['keeper'] })],
    ['has no value for "keeper"', crud({ resultCond: { keeper: undefined } })],
    ['cannot tell the fields of its schema', crud({ body: { type: 'object' } })],
    ['cannot make the fields of its schema optional', crud({ body: pets.body.transform((pet) => pet) })],
    ['optional for PATCH', crud({ body: v.pipe(v.object({ name: v.string() }), v.check(Boolean)) })],
    ['cannot leave out "put"', crud({ without: ['put'] })],
    ['has `limitRows` 50 and `maxRows` 10', crud({ limitRows: 50, maxRows: 10 })],
    [
      'SimpleCRUD of pets needs a REST controller, which Root is not',
      (_api, root) => rest.simpleCrud(root, config),
    ],
    [
      'CheckRoleForPOST of pets needs an endpoint for POST',
      (api) =>
        rest.checkRoleForPost(
          api.get('x', () => {}),
          config,
        ),
    ],
    [
      'Search of pets needs an endpoint for GET',
      (api) =>
        rest.search(
          api.post('x', () => {}),
          { ...config, searchOk: [] },
        ),
    ],
  ])('refuses: %s', (message, declare) => {
    expect(() => serve(declare)).toThrow(message);
    expect(() => serve(declare)).toThrow(/Declared at .*roles\.test\.ts:\d+/);
  });

  test('a controller below a REST one may hold a resource, in whatever order they are listed', () => {
    const below = controller('Api/Pets');
    rest.simpleCrud(below, config);
    const app = createApp({ controllers: [below, rest.restController('Api')], logger: false });
    expect(app.uriFor('/api/pets/pets/list')).toBe('/pets');
  });
});
