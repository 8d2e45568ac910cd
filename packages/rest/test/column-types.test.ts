import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { simpleCrud } from '@chainring/rest';
import { anyone, formErrorOf, onBothDatabases, serve } from './support/databases.js';

const columns = {
  id: 'Uuid',
  big: 'BigInt?',
  count: 'Int?',
  ratio: 'Num?',
  flag: 'Bool?',
  day: 'Date?',
  at: 'DateTime?',
  doc: 'Json?',
};
const body = {
  type: 'object',
  properties: Object.fromEntries(Object.keys(columns).map((name) => [name, {}])),
};

onBothDatabases('column types', (open) => {
  async function things() {
    const { db } = await open(`create table things (id uuid primary key, big bigint, count bigint,
      ratio double precision, flag boolean, day date, at timestamptz, doc jsonb)`);
    const searchOk = Object.keys(columns).slice(0, -1);
    return {
      db,
      client: serve((api) => simpleCrud(api, { db, result: 'things', columns, body, searchOk, ...anyone })),
    };
  }

  test.each([
    ['big', '9223372036854775807'],
    ['big', '-9007199254740993'],
    ['big', 5, '5'],
    ['count', 9007199254740991],
    ['ratio', 0.1],
    ['flag', true],
    ['flag', false],
    ['day', '2024-02-29'],
    ['day', '0001-01-01'],
    ['at', '2024-02-29T23:59:59.999999Z'],
    ['at', '2024-03-01T01:00:00+02:00', '2024-02-29T23:00:00.000Z'],
    ['at', '1850-01-01T00:00:00.120Z'],
    ['at', '9999-12-31T23:59:59.000Z'],
    ['at', '0001-01-01T00:00:00.000Z'],
  ])('%s %j comes back the same and can be searched for', async (name, sent, back = sent) => {
    const { client } = await things();
    const { id } = (await client.post('/things', { json: { [name]: sent } })).body;
    await client.post('/things', { json: {} });
    expect((await client.get(`/things/${id.toUpperCase()}`)).body[name]).toEqual(back);
    for (const [operator, count] of [
      ['', 1],
      [':in', 1],
      ...(name === 'flag'
        ? []
        : [
            [':>=', 1],
            [':<=', 1],
            [':>', 0],
            [':<', 0],
          ]),
    ]) {
      expect(
        (await client.get('/things', { query: { [name + operator]: sent } })).body.things,
        operator,
      ).toHaveLength(count);
    }
  });

  test.each([[{ a: [1, null] }], [[1]], ['12'], [false]])('the JSON %j comes back the same', async (doc) => {
    const { client } = await things();
    const { id } = (await client.post('/things', { json: { doc } })).body;
    expect((await client.get(`/things/${id}`)).body.doc).toEqual(doc);
  });

  test('values outside a type are 400 in a body and in a filter', async () => {
    const { client } = await things();
    const bad = {
      big: '9223372036854775808',
      count: '9007199254740992',
      ratio: '1e999',
      flag: 'yes',
      day: '2023-02-29',
      at: '2024-01-01T00:00:00',
    };
    const named = formErrorOf(Object.fromEntries(Object.keys(bad).map((name) => [name, 'invalid'])));
    expect((await client.post('/things', { json: bad, status: 400 })).body).toEqual(named);
    expect((await client.get('/things', { query: bad, status: 400 })).body).toEqual(named);
    for (const json of [
      { big: 2 ** 53 },
      { doc: { 'a\0': 1 } },
      { day: '0000-01-01' },
      { at: '0001-01-01T00:00:00+01:00' },
    ]) {
      await client.post('/things', { json, status: 400 });
    }
    await client.get('/things/7', { status: 400 });
  });

  test("an instant that the database wrote itself is read and found as a client's is", async () => {
    const { client, db } = await things();
    const { id } = (await client.post('/things', { json: {} })).body;
    await db
      .updateTable('things')
      .set({ at: sql`current_timestamp` })
      .execute();
    const { at } = (await client.get(`/things/${id}`)).body;
    expect(at).toMatch(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
    expect(Math.abs(Date.parse(at) - Date.now())).toBeLessThan(600_000);
    expect((await client.get('/things', { query: { at } })).body.things).toHaveLength(1);
  });

  test('a slug is a key that hooks give and may change', async () => {
    const { db } = await open('create table pages (slug text primary key not null, title text not null)');
    const withSlug = (values) => ({ ...values, slug: values.title.toLowerCase().replaceAll(' ', '-') });
    const client = serve((api) =>
      simpleCrud(api, {
        db,
        result: 'pages',
        key: 'slug',
        columns: { slug: 'Slug', title: 'Str' },
        body: { type: 'object', properties: { title: { type: 'string' } } },
        create: (_c, { values, insert }) => insert(withSlug(values)),
        update: (_c, { values, save }) => save(withSlug(values)),
        ...anyone,
      }),
    );
    expect((await client.post('/pages', { json: { title: 'A B' } })).headers.get('location')).toBe(
      '/pages/a-b',
    );
    await client.post('/pages', { json: { title: 'a b' }, status: 409 });
    await client.post('/pages', { json: { title: 'a/b' }, status: 400 });
    expect((await client.put('/pages/a-b', { json: { title: 'C' } })).headers.get('location')).toBe(
      '/pages/c',
    );
    await client.get('/pages/a-b', { status: 404 });
    await client.get('/pages/a%20b', { status: 400 });
  });
});
