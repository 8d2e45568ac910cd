import fc from 'fast-check';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { simpleCrud } from '@chainring/rest';
import { formErrorOf, onBothDatabases, readOnly, serve } from './support/databases.js';

const columns = {
  id: 'Int',
  name: 'Str?',
  age: 'Int?',
  big: 'BigInt',
  at: 'DateTime?',
  flag: 'Bool',
  note: 'Str?',
};
const SORTABLE = ['id', 'name', 'age', 'big', 'at', 'flag'];
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

onBothDatabases('a list', (open, kind) => {
  async function people(rows, config = {}) {
    const { db, queries } =
      await open(`create table people (id integer primary key, name text ${kind === 'SQLite' ? '' : 'collate "C"'},
      age integer, big bigint not null default 0, at timestamptz, flag boolean not null default false, note text, secret text)`);
    const add = (more) =>
      db
        .insertInto('people')
        .values(more.map(({ flag = false, big = '0', ...row }) => ({ ...row, big, flag: sql.lit(flag) })))
        .execute();
    if (rows.length > 0) await add(rows.map((row, index) => ({ id: index + 1, ...row })));
    const client = serve((api) =>
      simpleCrud(api, {
        db,
        result: 'people',
        columns,
        searchOk: SORTABLE,
        orderOk: SORTABLE,
        autocomplete: 'name',
        ...readOnly,
        ...config,
      }),
    );
    const ids = async (query) =>
      (
        await client.get(
          typeof query === 'string' ? `/people?${query}` : '/people',
          typeof query === 'string' ? {} : { query },
        )
      ).body.people.map(({ id }) => id);
    return { db, queries, client, add, ids };
  }
  const three = [
    { name: 'Ann', age: 30 },
    { name: 'bob', age: 40, secret: 's' },
    { name: 'Cy, Jr', age: null },
  ];

  test('filters combine with AND', async () => {
    const { ids } = await people(three);
    const expected = {
      'name=Ann': [1],
      'age:>=30': [2],
      'age:>==30': [1, 2],
      'age:%3E%3D=30': [1, 2],
      'age:<=40': [1],
      'age:<==40': [1, 2],
      'id:in=1,3': [1, 3],
      'name:in=Cy,%20Jr&name:in=bob': [2, 3],
      'id:in=1,2&age:>=35': [2],
      'name=Ann&name=bob': [],
      'age=2147483648': [],
      "name=x'%20or%20'1'='1": [],
      'flag=0&mine=1': [1, 2, 3],
    };
    for (const [query, found] of Object.entries(expected)) expect(await ids(query), query).toEqual(found);
  });

  test('what is not allowed or not of its type is refused, all at once', async () => {
    const { client } = await people(three);
    const query = {
      'secret:like': 's%',
      note: 'x',
      age: 'x',
      'age:like': '3%',
      'name:near': 'a',
      name: 'a\0',
      'name:like': 'a\\',
      'id:in': '1,',
      'note:order': 'asc',
      'name:order': 'up',
      limit_rows: '0',
    };
    const { body } = await client.get('/people', { query, status: 400 });
    expect(body).toEqual(formErrorOf(Object.fromEntries(Object.keys(query).map((key) => [key, 'invalid']))));
    expect((await client.get('/people?limit_rows=1001', { status: 400 })).body.message).toContain(
      '1000 (maxRows)',
    );
    await client.get(`/people?${'id=1&'.repeat(1200)}`, { status: 400 });
  });

  test('searchOk may give the types of columns that are not sent', async () => {
    expect(await (await people(three, { searchOk: { secret: 'Str' } })).ids('secret=s')).toEqual([2]);
  });

  test('like and ilike match as a reference does, in any script', async () => {
    const text = (units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 3 });
    const letters = [...'aAéÉσΣς😀*?[]^.$(-\n', ''];
    const names = [
      ...new Set([...letters, ...fc.sample(text([...letters, '%', '_', '\\']), { seed: 1, numRuns: 300 })]),
    ];
    const { ids } = await people(names.map((name) => ({ name })));
    const patterns = text([...letters, '%', '%', '%', '%', '%', '_', '_', '\\%', '\\_', '\\\\', '\\a']);
    const property = fc.asyncProperty(patterns, fc.boolean(), async (pattern, anyCase) => {
      const source = pattern.replace(
        /\\(.)|./gsu,
        (char, escaped) =>
          ({ '%': '.*', _: '.' })[char] ?? `\\u{${(escaped ?? char).codePointAt(0).toString(16)}}`,
      );
      const reference = new RegExp(`^${source}$`, anyCase ? 'sui' : 'su');
      const found = await ids({ [anyCase ? 'name:ilike' : 'name:like']: pattern, limit_rows: 1000 });
      expect(found.map((id) => names[id - 1])).toEqual(names.filter((name) => reference.test(name)));
    });
    await fc.assert(property, { seed: 2, numRuns: 200 });
  });

  test('pages give each row once and in order, under nulls, ties, microseconds and inserts', async () => {
    const row = fc.record({
      name: fc.constantFrom(null, '', 'a', 'B', 'é'),
      age: fc.constantFrom(null, 0, 1),
      big: fc.constantFrom('9007199254740992', '9007199254740993', '-1'),
      at: fc.constantFrom(
        null,
        '2024-01-01T00:00:00.000001Z',
        '2024-01-01T00:00:00.000002Z',
        '2024-01-01T00:00:00.001000Z',
      ),
      flag: fc.boolean(),
    });
    const { db, client, add } = await people([]);
    const sorts = fc.uniqueArray(fc.tuple(fc.constantFrom(...SORTABLE), fc.constantFrom('asc', 'desc')), {
      selector: ([name]) => name,
      maxLength: 3,
    });
    const property = fc.asyncProperty(
      fc.array(row, { minLength: 8, maxLength: 16 }),
      sorts,
      fc.integer({ min: 1, max: 4 }),
      async (given, order, size) => {
        const rows = given.map((one, index) => ({ ...one, id: 2 * index + 2 }));
        await db.deleteFrom('people').execute();
        await add(rows);
        const seen = [];
        let next = `/people?limit_rows=${size}${order.map(([name, way]) => `&${name}:order=${way}`).join('')}`;
        for (let page = 0; next !== undefined; page++) {
          const { body } = await client.get(next);
          expect(body.people.length).toBeGreaterThan(0);
          seen.push(...body.people.map(({ id }) => id));
          if (page < 3) await add([{ ...rows[page], id: 4 * page + 1 }]);
          next = body.next;
        }
        const compare = (a, b) => {
          for (const [name, way] of [...order, ['id', order.at(-1)?.[1] ?? 'asc']]) {
            const [x, y] = [a, b].map((one) => (name === 'big' ? BigInt(one.big) : one[name]));
            if (x !== y) return (x === null || (y !== null && x > y) ? 1 : -1) * (way === 'asc' ? 1 : -1);
          }
        };
        expect(new Set(seen).size).toBe(seen.length);
        expect(seen.filter((id) => id % 2 === 0)).toEqual(rows.toSorted(compare).map(({ id }) => id));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });

  test('a page is one query, has 100 rows, and links to the next with its filters', async () => {
    const { client, queries } = await people(
      Array.from({ length: 250 }, (_, index) => ({ age: index % 2 })),
      { resultAttr: { orderBy: ['id desc'] } },
    );
    queries.length = 0;
    const { body, headers } = await client.get('/people?age=1');
    expect([body.people.length, body.people[0].id, headers.get('link')]).toEqual([
      100,
      250,
      `<${body.next}>; rel="next"`,
    ]);
    const last = await client.get(body.next);
    expect([last.body.people.length, last.body.next, last.headers.get('link'), queries.length]).toEqual([
      25,
      undefined,
      null,
      2,
    ]);
  });

  test('a cursor of version 1 opens, and only for its own order', async () => {
    const { client, ids } = await people(three);
    const cursor = 'WzEsIi1hZ2UsLWlkIixbNDAsMl1d';
    expect(await ids({ 'age:order': 'desc', cursor })).toEqual([1]);
    for (const query of [
      { 'age:order': 'asc', cursor },
      { 'age:order': 'desc', cursor: encode([2, '-age,-id', [40, 2]]) },
    ]) {
      expect((await client.get('/people', { query, status: 400 })).body).toEqual(
        formErrorOf({ cursor: 'invalid' }),
      );
    }
  });

  test('no cursor or filter is a 500', async () => {
    const { client } = await people(three);
    const odd = fc.constantFrom(
      '\0',
      '9'.repeat(19),
      '1e400',
      '-',
      '2024-13-01T00:00:00Z',
      '2024-01-01T00:00:00+23:59',
      '2024-01-01 00:00:00',
      '%'.repeat(300),
      '1',
      '',
    );
    const column = fc.constantFrom(...SORTABLE.slice(1));
    const forged = fc.tuple(
      column,
      fc.oneof(odd, fc.constant('\ud800'), fc.jsonValue({ maxDepth: 1 })),
      fc.oneof(fc.maxSafeInteger(), fc.double()),
    );
    const query = fc.oneof(
      fc.record({ cursor: fc.oneof(fc.string(), fc.jsonValue({ maxDepth: 2 }).map(encode)) }),
      forged.map(([name, ...values]) => ({
        [`${name}:order`]: 'asc',
        cursor: encode([1, `${name},id`, values]),
      })),
      fc
        .tuple(
          column,
          fc.constantFrom('', ':', ':in', ':like', ':ilike', ':<', ':>=', ':order'),
          fc.oneof(odd, fc.string({ unit: 'binary' })),
        )
        .map(([name, operator, value]) => ({ [name + operator]: value })),
      fc.dictionary(
        fc.constantFrom('__proto__', 'constructor', 'limit_rows', 'cursor', ':', 'list_autocomplete'),
        fc.array(odd, { maxLength: 2 }),
      ),
    );
    await fc.assert(
      fc.asyncProperty(
        query,
        async (one) => void (await client.get('/people', { query: one, status: [200, 400] })),
      ),
      { seed: 4, numRuns: 500 },
    );
  });

  test.each(['list_autocomplete', 'list_autocompleate'])(
    '%s suggests from the filtered collection',
    async (flag) => {
      const { client, ids } = await people(three);
      const { body } = await client.get(`/people?${flag}=1&id:>=1`);
      expect(body).toEqual({
        suggestions: [
          { value: 'Cy, Jr', data: 3 },
          { value: 'bob', data: 2 },
        ],
      });
      expect(await ids(`${flag}=0`)).toEqual([1, 2, 3]);
    },
  );
});
