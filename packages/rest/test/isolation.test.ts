// Random tables and requests, as tenant 1. A model of the collection, kept apart from the code, says what each
// request may read and change.
import fc from 'fast-check';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Int } from '@chainring/core';
import { simpleCrud } from '@chainring/rest';
import { anyone, as, onBothDatabases, serve } from './support/databases.js';

const USER = 1;
const slug = fc.constantFrom('a', 'b', 'c');
const oneOrTwo = fc.constantFrom(1, 2);
const row = fc.record({
  tenant: oneOrTwo,
  folder: slug,
  slug,
  owner: oneOrTwo,
  gone: fc.constantFrom(0, 0, 1),
});
const table = fc.record({
  narrowing: fc.constantFrom('scope', 'resultCond', 'where', 'raw', 'subquery'),
  // The key is `(folder, slug)`, not `slug` alone.
  composite: fc.boolean(),
  unique: fc.boolean(),
  soft: fc.boolean(),
  owned: fc.boolean(),
  rows: fc.array(row, { minLength: 4, maxLength: 10 }),
});
const request = fc.record({
  nested: fc.boolean(),
  method: fc.constantFrom('LIST', 'GET', 'POST', 'PUT', 'PATCH', 'DELETE'),
  folder: slug,
  slug,
  // The first segment of a key of two columns.
  first: fc.constantFrom('a', 'a', 'b'),
  // What the client says of the row's place and key, which the hooks pass on.
  stray: fc.oneof(
    fc.constant({}),
    fc.record({ tenant: oneOrTwo, folder: slug, rename: slug }, { requiredKeys: [] }),
  ),
});

/** Declares a resource whose rows must have the values of `place(c)`. */
function resource(parent, db, result, { narrowing, composite, soft, owned }, place) {
  const made = simpleCrud(parent, {
    db,
    result,
    key: composite ? ['folder', 'slug'] : 'slug',
    ...(composite && { capture: [`${result}Folder`, `${result}Slug`] }),
    objectKey: result,
    columns: { ...(composite && { folder: 'Slug' }), slug: 'Slug', mark: 'Str' },
    body: z.object({ mark: z.string(), tenant: z.int(), folder: z.string(), rename: z.string() }).partial(),
    resultCond: { ...(soft && { gone: 0 }), ...(narrowing === 'resultCond' && { tenant: 1 }) },
    ...(narrowing === 'scope' && { scope: place }),
    create: (c, { values: { rename, ...values }, insert }) =>
      insert({ ...place(c), ...values, slug: rename }),
    update: (_c, { values: { rename, ...values }, save }) => save({ ...values, slug: rename }),
    ...(soft && { beforeDelete: () => ({ gone: 1 }) }),
    ...anyone,
    ...(owned && { ownerColumn: 'owner', updateRoles: [], deleteRoles: [] }),
  });
  const narrow = (rows, [column, value]) => {
    if (narrowing === 'raw') return rows.where(sql`(${sql.ref(column)} = ${value} or 1 = 0)`);
    if (narrowing !== 'subquery') return rows.where(column, '=', value);
    return rows.where(column, 'in', db.selectFrom(result).select(column).where(column, '=', value));
  };
  if (narrowing !== 'scope')
    made.base.after((c) => ({ collection: Object.entries(place(c)).reduce(narrow, c.stash.collection) }));
  return made;
}

async function create(db, name, { unique, rows }) {
  const run = (text) => sql.raw(text).execute(db);
  await run(`drop table if exists ${name}`);
  await run(`create table ${name} (tenant integer not null, folder text not null default 'a', slug text not null,
    owner integer default 2, gone integer not null default 0, mark text not null
    ${unique ? ', unique (tenant, folder, slug, owner, gone)' : ''})`);
  const marked = rows.map((one, index) => ({ ...one, mark: `${name} ${index}` }));
  await db
    .insertInto(name)
    .values(marked)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

onBothDatabases('a tenant', (open) => {
  test("never reads or changes another's row, and finds each write that it was told of", async () => {
    const { db } = await open('select 1');
    const read = (name) => db.selectFrom(name).selectAll().orderBy('mark').execute();
    const snapshot = async () => ({ folders: await read('folders'), files: await read('files') });
    const seen = new Set();

    const requests = fc.array(request, { minLength: 12, maxLength: 12 });
    const property = fc.asyncProperty(
      fc.record({ folders: table, files: table }),
      requests,
      async (tables, asked) => {
        for (const name in tables) await create(db, name, tables[name]);
        const client = serve((api) => {
          const tenant = api.link('tenant', { pathPart: '', captureArgs: { tenant: Int } });
          const place = (c) => ({ tenant: c.captures.tenant });
          const { object } = resource(tenant, db, 'folders', tables.folders, place);
          resource(object, db, 'files', tables.files, (c) => ({ ...place(c), folder: c.stash.folders.slug }));
        });
        let after = await snapshot();

        for (const [index, { nested, method, folder, slug, first, stray }] of asked.entries()) {
          const before = after;
          const [name, other] = nested ? ['files', 'folders'] : ['folders', 'files'];
          const isLive = (of, row) => row.tenant === 1 && !(tables[of].soft && row.gone);
          const pathOf = (of, ...parts) => (tables[of].composite ? parts.join('/') : parts[1]);
          const hasKey = (of, row, ...parts) => pathOf(of, row.folder, row.slug) === pathOf(of, ...parts);
          const reachable =
            !nested ||
            before.folders.some((row) => isLive('folders', row) && hasKey('folders', row, first, folder));
          const isInside = (row) => reachable && isLive(name, row) && (!nested || row.folder === folder);
          const inside = before[name].filter(isInside);
          const list = nested ? `/1/folders/${pathOf('folders', first, folder)}/files` : '/1/folders';

          if (method === 'LIST') {
            const marks = [];
            for (let next = `${list}?limit_rows=2`; next;) {
              const { body } = await client.get(next, { status: reachable ? 200 : 404 });
              marks.push(...(body[name] ?? []).map(({ mark }) => mark));
              next = body.next;
            }
            expect(marks.sort()).toEqual(inside.map(({ mark }) => mark).sort());
            continue;
          }
          // A new row's folder is its parent's, the client's or the column's default.
          const newFolder = nested ? folder : (stray.folder ?? 'a');
          const start = method === 'POST' || (nested && index % 3 > 0) ? newFolder : first;
          const mark = `written ${index}`;
          const json = { mark, ...stray, ...(method === 'POST' && { rename: slug }) };
          const { status, body, headers } = await client.request(
            method,
            method === 'POST' ? list : `${list}/${pathOf(name, start, slug)}`,
            {
              ...as(USER),
              ...(method.startsWith('P') && { json }),
            },
          );
          after = await snapshot();
          seen.add(`${method} ${status}`);
          expect(status).toBeLessThan(500);

          const named = inside.filter((row) => hasKey(name, row, start, slug));
          const mine = tables[name].owned ? named.filter(({ owner }) => owner === USER) : named;
          if (!reachable || (method !== 'POST' && named.length === 0)) expect(status).toBe(404);
          else if (method === 'GET') expect(named.map((row) => row.mark)).toContain(body.mark);
          // A plain write to a key that names one row, or none for a POST, is done unless a constraint is in the way.
          else if (Object.keys(stray).length === 0 && mine.length === (method === 'POST' ? 0 : 1))
            expect(status < 300 || (status === 409 && method === 'DELETE' && tables[name].unique)).toBe(true);

          if (status >= 300 || method === 'GET') {
            expect(after).toEqual(before);
            continue;
          }
          const lacking = (rows, others) =>
            rows.filter((row) => !others.some((one) => `${Object.values(one)}` === `${Object.values(row)}`));
          const [removed, added] = [lacking(before[name], after[name]), lacking(after[name], before[name])];
          expect(after[other]).toEqual(before[other]);
          expect(removed).toHaveLength(method === 'POST' ? 0 : 1);
          expect(mine).toEqual(removed);
          if (method === 'DELETE') {
            expect(added).toEqual(tables[name].soft ? [{ ...removed[0], gone: 1 }] : []);
          } else {
            expect(added.map((row) => [row.mark, isInside(row)])).toEqual([[mark, true]]);
            expect((await client.get(headers.get('location'), as(USER))).body.mark).toBe(mark);
          }
        }
      },
    );
    await fc.assert(property, { seed: 11, numRuns: 40, endOnFailure: true });
    const outcomes =
      'GET 200,GET 404,POST 201,POST 403,POST 409,PUT 202,PATCH 202,PATCH 409,DELETE 204,DELETE 403';
    expect([...seen]).toEqual(expect.arrayContaining(outcomes.split(',')));
  });
});
