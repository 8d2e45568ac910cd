// Tables that were filled by other programs.
import fc from 'fast-check';
import { sql } from 'kysely';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { openApi, simpleCrud } from '@chainring/rest';
import { anyone, formErrorOf, onBothDatabases, serve } from './support/databases.js';

/** Serves the table `t`, with every column writable, and collects the log. */
function served(db, columns, config = {}) {
  const log = [];
  const logger = pino({ level: 'warn' }, { write: (line) => void log.push(JSON.parse(line)) });
  const body = {
    type: 'object',
    properties: Object.fromEntries(Object.keys(columns).map((name) => [name, {}])),
  };
  const declare = (api) => simpleCrud(api, { db, result: 't', columns, body, ...anyone, ...config });
  const client = serve(declare, { logger });
  const ids = async (query) => {
    const found = [];
    for (let next = `/t?${new URLSearchParams(query)}`; next;) {
      const { body } = await client.get(next, { status: 200 });
      found.push(...body.t.map(({ id }) => id));
      next = body.next;
    }
    return found;
  };
  return { client, log, ids };
}

onBothDatabases('a stored value', (open, kind) => {
  const isSqlite = kind === 'SQLite';
  const on = (sqlite, postgres) => (isSqlite ? sqlite : postgres);

  /** A table whose column `v` holds these SQL values, with ids from 1. */
  async function holding(sqlType, type, values, config = {}) {
    const inserts = values.map((value) => `insert into t (v) values (${value});`).join('');
    const { db, queries } = await open(`create table t (id serial primary key, v ${sqlType}); ${inserts}`);
    const comparable = !/Json|Bytes|\[/.test(type) && { searchOk: ['v'], orderOk: ['v'] };
    const stored = async () =>
      (await sql.raw(`select ${on('quote(v)', 'v::text')} as v from t order by id`).execute(db)).rows.map(
        ({ v }) => v,
      );
    return { db, queries, stored, ...served(db, { id: 'Int', v: type }, { ...comparable, ...config }) };
  }

  test.each([
    [on('text', 'numeric(20,2)'), 'Decimal', "'123456789012345678.91'", '123456789012345678.91'],
    [on('numeric(10,2)', 'money'), 'Decimal', '1234.56', '1234.56'],
    ['double precision', 'Decimal', '0.30000000000000004', '0.30000000000000004'],
    ['double precision', 'Decimal', '1e-7', '0.0000001'],
    ['numeric', 'Num', '1.50', 1.5],
    ['double precision', 'Num', '1e300', 1e300],
    [on('blob', 'bytea'), 'Bytes', on("x'00ff10'", "'\\x00ff10'"), 'AP8Q'],
    [
      on('text', 'text[]'),
      'Str[]',
      on(`'["a,b", null, "\\""]'`, `array['a,b', null, '"']`),
      ['a,b', null, '"'],
    ],
    [
      on('text', 'bigint[]'),
      'BigInt[]',
      on(`'["9007199254740993"]'`, "'{9007199254740993}'"),
      ['9007199254740993'],
    ],
    [on('text', 'integer[]'), 'Int[]', on("'[1, 2]'", "'[0:1]={1,2}'"), [1, 2]],
    [on('text', 'boolean[]'), 'Bool[]', on("'[true, 0]'", "'{t,f}'"), [true, false]],
    [on('text', 'date[]'), 'Date[]', on(`'["2026-01-31"]'`, "'{2026-01-31}'"), ['2026-01-31']],
    ['timestamp', 'LocalDateTime', "'2026-03-29 02:30:00.250'", '2026-03-29T02:30:00.25'],
    ['time', 'Time', "'09:30'", '09:30:00'],
    ['timestamptz', 'DateTime', "'2026-01-01 09:00:00+02:00'", '2026-01-01T07:00:00.000Z'],
    [on('text', 'json'), 'Json', `'{ "b": 1.0,  "a": 2 }'`, { b: 1, a: 2 }],
    [on('text', 'integer'), 'Bool', "'0'", false],
    [on('text', 'smallint'), 'Bool', "'-1'", true],
    [on('text', 'integer'), 'Int', "'5'", 5],
    ['text', ['draft', 'live'], "'live'", 'live'],
  ])(
    'in %s as %s, %s is sent exactly, kept by a PUT and copied by a POST',
    async (sqlType, type, value, sent) => {
      const { client, stored, ids } = await holding(sqlType, type, [value]);
      const before = await stored();
      const { body } = await client.get('/t/1', { status: 200 });
      expect(body).toEqual({ id: 1, v: sent });
      await client.put('/t/1', { json: body, status: 202 });
      expect(await stored()).toEqual(before);
      await client.post('/t', { json: body, status: 201 });
      expect((await client.get('/t/2')).body.v).toEqual(sent);
      if (!/Json|Bytes|\[/.test(type))
        expect(await ids({ v: sent, 'v:order': 'asc', limit_rows: 1 })).toEqual([1, 2]);
    },
  );

  test.each([
    ['bigint', 'Int', '9007199254740993'],
    ['bigint', 'Num', '9007199254740993'],
    [on('text', 'numeric(20,2)'), 'Num', "'123456789012345678.91'"],
    [on('text', 'money'), 'Num', "'$12.00'"],
    ['double precision', 'Num', on('9e999', "'NaN'")],
    ['numeric', 'Int', '1.5'],
    ['text', 'Int', "''"],
    ['text', 'Bool', "'maybe'"],
    ['jsonb', 'Json', `'{"id": 9007199254740993}'`],
    [on('text', 'integer[]'), 'Int[]', on("'[[1]]'", "'{{1}}'")],
  ])('in %s as %s, %s is an error that names the column and a better type', async (sqlType, type, value) => {
    const { client, log } = await holding(sqlType, type, [value]);
    await client.get('/t', { status: 500 });
    await client.get('/t/1', { status: 500 });
    expect(log[0].err).toMatchObject({
      code: 'CHAINRING_REST_INEXACT_VALUE',
      message: expect.stringMatching(/"v" of t[^]*BigInt/),
    });
  });

  test.each([
    ['numeric(20,2)', 'Decimal', [on('123456789012345678.91', '1.005'), '1e3', 0.1 + 0.2, '']],
    [on('blob', 'bytea'), 'Bytes', ['not base64!', 'AP8', 5]],
    [on('text', 'integer[]'), 'Int[]', [['x'], [[1]], 1]],
    ['timestamp', 'LocalDateTime', ['2026-01-01T09:00:00Z', '2026-02-30T09:00']],
    ['time', 'Time', ['25:00', '09:30:00.1234567']],
    ['text', ['draft', 'live', null], ['gone', 1]],
  ])('%s as %s refuses what it would not keep', async (sqlType, type, values) => {
    const { client, stored } = await holding(sqlType, type, ['null']);
    const before = await stored();
    for (const v of values) {
      for (const [method, path] of [
        ['POST', '/t'],
        ['PUT', '/t/1'],
      ]) {
        const { body } = await client.request(method, path, { json: { v } });
        expect(body, `${method} ${v}`).toEqual(formErrorOf({ v: 'invalid' }));
      }
    }
    expect(await stored()).toEqual(before);
  });

  test.each([
    [on('text', 'numeric'), 'Decimal'],
    [on('text', 'money'), 'Decimal'],
    [on('text', 'integer'), 'Int'],
    [on('text', 'bigint'), 'BigInt'],
    [on('text', 'numeric'), 'Num'],
  ])('numbers in %s as %s are ordered and compared as numbers', async (sqlType, type) => {
    const { ids } = await holding(sqlType, type, ["'10'", "'9'", "'-2'", "'100'", "'9'"]);
    expect(await ids({ 'v:order': 'asc', limit_rows: 1 })).toEqual([3, 2, 5, 1, 4]);
    expect(await ids({ 'v:>': '9' })).toEqual([1, 4]);
    expect(await ids({ 'v:in': '9,100' })).toEqual([2, 4, 5]);
  });

  test('a boolean is written as 0 or 1, and found in every form', async () => {
    const forms = on(["'0.0'", "'1.0'", "'false'", "'T'"], [0, 1, 0, 2]);
    const { db, client, ids, stored } = await holding(on('text', 'integer'), 'Bool', forms);
    expect([await ids({ v: false }), await ids({ v: true })]).toEqual([
      [1, 3],
      [2, 4],
    ]);
    expect((await ids({ 'v:order': 'desc', limit_rows: 1 })).sort()).toEqual([1, 2, 3, 4]);
    await client.patch('/t/2', { json: { v: false }, status: 202 });
    expect((await stored())[1]).toBe(on("'0'", '0'));
    const listed = served(db, { id: 'Int', v: 'Bool' }, { resultCond: { v: true } });
    await listed.client.post('/t', { json: {}, status: 201 });
    expect(await listed.ids()).toEqual([5]);
  });

  test.runIf(isSqlite)('moments keep their order and are found, in any mix of stored forms', async () => {
    const iso = (time) => new Date(time).toISOString();
    const forms = [
      (time) => `'${iso(time)}'`,
      (time) => `'${iso(time).slice(0, 19).replace('T', ' ')}'`,
      (time) => `'${iso(time).slice(0, 16)}'`,
      (time) => `'${iso(time + 14 * 3_600_000).slice(0, 19)}+14:00'`,
      (time) => `'${iso(time - 12 * 3_600_000).slice(0, 16)}-12:00'`,
      (time) => `'${iso(time).replace('T00:00:00.000Z', '')}'`,
      (time) => time / 1000,
      (time) => `julianday('${iso(time)}')`,
    ];
    const time = fc.nat(60).map((step) => Date.UTC(2026, 0, 1) + step * 6 * 3_600_000);
    const rows = fc.array(fc.tuple(time, fc.constantFrom(...forms)), { minLength: 6, maxLength: 12 });
    const property = fc.asyncProperty(rows, async (given) => {
      const values = given.map(([at, form]) => form(at));
      const { client, ids } = await holding('datetime', 'DateTime?', [...values, "'unknown'", 'null']);
      const sorted = given
        .map(([at], index) => ({ at, id: index + 1 }))
        .sort((one, other) => one.at - other.at);
      const all = [...sorted.map(({ id }) => id), given.length + 1, given.length + 2];
      expect(await ids({ 'v:order': 'asc', limit_rows: 2 })).toEqual(all);
      expect(await ids({ 'v:order': 'desc', limit_rows: 2 })).toEqual(all.reverse());
      const [[first]] = given;
      const earlier = sorted.filter(({ at }) => at <= first).map(({ id }) => id);
      expect(await ids({ 'v:<=': iso(first), 'v:order': 'asc' })).toEqual(earlier);
      expect((await client.get('/t/1')).body.v).toBe(iso(first));
    });
    await fc.assert(property, { seed: 5, numRuns: 20 });
  });

  test.runIf(!isSqlite)("PostgreSQL's enums keep their own order, and are in OpenAPI", async () => {
    const { db } = await open(`create type size as enum ('small', 'large');
      create table t (id serial primary key, v size, all_of size[]); insert into t (v) values ('large'), ('small')`);
    const columns = { id: 'Int', v: ['small', 'large', null], all_of: 'Str[]?' };
    const { client, ids } = served(db, columns, { orderOk: ['v'] });
    await client.post('/t', { json: { v: null, all_of: ['small'] }, status: 201 });
    expect((await client.get('/t/3')).body.all_of).toEqual(['small']);
    expect(await ids({ 'v:order': 'asc', limit_rows: 1 })).toEqual([2, 1, 3]);
    expect(JSON.stringify(openApi(client.app, { title: 't', version: '1' }))).toContain(
      '["small","large",null]',
    );
  });

  test('a UUID in capitals is found, changed and deleted', async () => {
    const id = 'ABCDEF00-0000-4000-8000-00000000000A';
    const { db } = await open(
      `create table t (id text primary key, v text); insert into t values ('${id}', 'a')`,
    );
    const { client, ids } = served(db, { id: 'Uuid', v: 'Str' }, { searchOk: ['id'] });
    expect(await ids({ id })).toEqual([id]);
    await client.patch(`/t/${id.toLowerCase()}`, { json: { v: 'b' }, status: 202 });
    expect((await client.get(`/t/${id}`)).body).toEqual({ id, v: 'b' });
    await client.delete(`/t/${id}`, { status: 204 });
  });

  test.each([[[]], [['cursor']]])(
    'columns may have the names of paging, with searchOk %j',
    async (searchOk) => {
      const { db } = await open(`create table t (id serial primary key, "cursor" text, limit_rows integer);
      insert into t ("cursor") values ('a'), ('b'), ('a')`);
      const { ids } = served(db, { id: 'Int', cursor: 'Str', limit_rows: 'Int?' }, { searchOk });
      expect(await ids({ limit_rows: 1 })).toEqual([1, 2, 3]);
      if (searchOk.length > 0) expect(await ids({ limit_rows: 1, 'cursor:in': 'a' })).toEqual([1, 3]);
    },
  );

  test('`in` finds one value that holds a comma', async () => {
    const { ids } = await holding('text', 'Str', ["'Eats, Shoots'", "'a'", "'b'", "'a,b'"]);
    expect(await ids({ 'v:in': 'Eats, Shoots' })).toEqual([1]);
    expect(await ids({ 'v:in': 'b,a' })).toEqual([2, 3]);
    expect(await ids('v:in=a,b&v:in=a,b')).toEqual([4]);
  });

  test('a misspelt column is a warning, once', async () => {
    const { db } = await holding('text', 'Str', ["'a'", "'b'"]);
    const { ids, log } = served(db, { id: 'Int', vv: 'Str' });
    await ids();
    expect(log).toMatchObject([
      { code: 'CHAINRING_REST_UNKNOWN_COLUMN', msg: expect.stringContaining('"vv"') },
    ]);
  });

  test("`select: 'declared'` reads no other column", async () => {
    const { db } = await open('create table t (id serial primary key, v text, secret text)');
    const use = async (trx) => {
      const buildRow = (row) => row;
      const { client, ids } = served(
        trx,
        { id: 'Int', v: 'Str?' },
        { select: 'declared', orderOk: ['v'], buildRow },
      );
      for (const v of ['b', 'a']) await client.post('/t', { json: { v }, status: 201 });
      await client.patch('/t/1', { json: { v: 'c' }, status: 202 });
      expect((await client.get('/t/1')).body).toEqual({ id: 1, v: 'c' });
      expect(await ids({ 'v:order': 'asc', limit_rows: 1 })).toEqual([2, 1]);
      await client.delete('/t/1', { status: 204 });
    };
    if (isSqlite) return use(db);
    // The role lasts only as long as this transaction.
    const trx = await db.startTransaction().execute();
    try {
      const [{ name }] = (await sql`select current_schema() as name`.execute(trx)).rows;
      const grants = `create role ${name}; grant usage on schema ${name} to ${name};
        grant select (id, v), insert, update, delete on t to ${name}; grant usage on t_id_seq to ${name}; set local role ${name}`;
      await sql.raw(grants).execute(trx);
      await use(trx);
    } finally {
      await trx.rollback().execute();
    }
  });
});
