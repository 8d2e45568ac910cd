import fc from 'fast-check';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Int } from '@chainring/core';
import { simpleCrud } from '@chainring/rest';
import { anyone, onBothDatabases, serve } from './support/databases.js';

const TABLES = `
  create table projects (id serial primary key, tenant integer not null, name text not null);
  create table tasks (id serial primary key, project_id integer not null references projects on delete cascade, name text not null);`;

const NARROWINGS = {
  'an equality': (collection, column, value) => collection.where(column, '=', value),
  'a raw or': (collection, column, value) => collection.where(sql`${sql.ref(column)} = ${value} or 1 = 0`),
};

const small = fc.integer({ min: 1, max: 4 });
const request = fc.record({
  tenant: fc.constantFrom(1, 2),
  method: fc.constantFrom('GET', 'POST', 'PUT', 'PATCH', 'DELETE'),
  nested: fc.boolean(),
  project: small,
  task: small,
  list: fc.boolean(),
  name: fc.constantFrom('plain', 'plain', 'plain', 'stray'),
  parent: fc.option(small, { nil: undefined, freq: 2 }),
});

onBothDatabases('a narrowed collection', (open) => {
  test.each(Object.keys(NARROWINGS))(
    'by %s binds every verb of two tenants and nested resources',
    async (how) => {
      const { db } = await open(TABLES);
      // The schemas let a client name any parent, and for the name "stray" the hooks move the row themselves.
      const resource = (parent, result, column, valueOf) => {
        const stray = (trx, id) =>
          trx
            .updateTable(result)
            .set({ [column]: sql`1 + ${sql.ref(column)} % 2` })
            .where('id', '=', id)
            .execute();
        const made = simpleCrud(parent, {
          db,
          result,
          objectKey: result.slice(0, -1),
          columns: { id: 'Int', [column]: 'Int', name: 'Str' },
          body: z.object({ name: z.string(), [column]: z.int().optional() }),
          searchOk: ['id'],
          async create(_c, { values, insert, trx }) {
            const id = await insert(values);
            if (values.name === 'stray') await stray(trx, id);
            return id;
          },
          update: (_c, { row, values, save }) => (values.name === 'stray' ? stray(db, row.id) : save(values)),
          ...anyone,
        });
        made.base.after((c) => ({ collection: NARROWINGS[how](c.stash.collection, column, valueOf(c)) }));
        return made;
      };
      const client = serve((api) => {
        const tenant = api.link('tenant', { pathPart: '', captureArgs: { tenant: Int } });
        const projects = resource(tenant, 'projects', 'tenant', (c) => c.captures.tenant);
        resource(projects.object, 'tasks', 'project_id', (c) => c.stash.project.id);
      });

      const seed = `delete from projects;
      insert into projects values (1, 1, 'a'), (2, 2, 'b'), (3, 1, 'c'), (4, 2, 'd');
      insert into tasks values (1, 1, 'a'), (2, 2, 'b'), (3, 3, 'c'), (4, 4, 'd')`;
      if (db.getExecutor().adapter.supportsTransactionalDdl) {
        await sql`select setval('projects_id_seq', 100), setval('tasks_id_seq', 100)`.execute(db);
      }
      const all = (table) => db.selectFrom(table).selectAll().orderBy('id').execute();
      const snapshot = async () => ({ projects: await all('projects'), tasks: await all('tasks') });
      const seen = new Set();

      const property = fc.asyncProperty(
        fc.array(request, { minLength: 10, maxLength: 20 }),
        async (requests) => {
          for (const statement of seed.split(';')) await sql.raw(statement).execute(db);
          let after = await snapshot();
          for (const { tenant, method, nested, project, task, list, name, parent } of requests) {
            const [table, column, scope, id] = nested
              ? ['tasks', 'project_id', project, task]
              : ['projects', 'tenant', tenant, project];
            const toList = method === 'POST' || (method === 'GET' && list);
            const path = `/${tenant}/projects${nested ? `/${project}/tasks` : ''}${toList ? '' : `/${id}`}`;
            const before = after;
            const json = method.startsWith('P') ? { name, [column]: parent } : undefined;
            const { status, body } = await client.request(method, path, json ? { json } : {});
            after = await snapshot();
            seen.add(`${method} ${status}`);

            const reachable =
              !nested || before.projects.some((row) => row.id === project && row.tenant === tenant);
            const inside = (row) => reachable && row[column] === scope;
            const outside = (state) => state[table].filter((row) => !inside(row));
            expect(outside(after)).toEqual(outside(before));
            if (status >= 300 || method === 'GET') expect(after).toEqual(before);
            if (!reachable || (!toList && !before[table].some((row) => row.id === id && inside(row))))
              expect(status).toBe(404);
            else if (method === 'GET')
              expect(toList ? body[table] : [body]).toEqual(
                before[table].filter((row) => inside(row) && (toList || row.id === id)),
              );
            else if (
              method === 'DELETE' ||
              (name === 'plain' && (parent ?? (method === 'POST' ? 0 : scope)) === scope)
            )
              expect(status).toBeLessThan(300);
          }
        },
      );
      await fc.assert(property, { seed: 5, numRuns: 25 });
      expect([...seen]).toEqual(
        expect.arrayContaining([
          'POST 201',
          'POST 403',
          'PUT 202',
          'PUT 403',
          'PATCH 403',
          'DELETE 204',
          'DELETE 404',
          'GET 200',
        ]),
      );
    },
  );

  test('by a join, or after `object`, binds as well', async () => {
    const { db } = await open(`${TABLES} insert into projects (tenant, name) values (1, 'a'), (2, 'b');
      insert into tasks (project_id, name) values (1, 'x'), (2, 'y'), (1, 'late')`);
    const client = serve((api) => {
      const body = z.object({ name: z.string(), project_id: z.int() });
      const { base, object } = simpleCrud(api, {
        db,
        result: 'tasks',
        columns: { id: 'Int', name: 'Str' },
        body,
        searchOk: ['name'],
        ...anyone,
      });
      base.after((c) => ({
        collection: c.stash.collection
          .innerJoin('projects', 'projects.id', 'project_id')
          .where('tenant', '=', 1),
      }));
      object.after((c) => ({ collection: c.stash.collection.where('tasks.name', '<>', 'late') }));
    });
    expect((await client.get('/tasks?name:in=x,y')).body.tasks).toEqual([{ id: 1, name: 'x' }]);
    for (const id of [2, 3])
      for (const verb of ['get', 'delete']) await client[verb](`/tasks/${id}`, { status: 404 });
    await client.patch('/tasks/1', { json: { project_id: 2 }, status: 403 });
    await client.post('/tasks', { json: { name: 'z', project_id: 2 }, status: 403 });
    await client.post('/tasks', { json: { name: 'z', project_id: 1 } });
  });
});
