import { expect, test } from 'vitest';
import { z } from 'zod';
import { openApi, simpleCrud } from '@chainring/rest';
import { anyone, formErrorOf, onBothDatabases, serve } from './support/databases.js';

onBothDatabases('a key from the client', (open) => {
  async function pages(sqlType, type, key, config = {}) {
    const { db } = await open(`create table pages (code ${sqlType} primary key, title text)`);
    const columns = { code: type, title: 'Str?' };
    const body = z.object({ code: key, title: z.string().optional() });
    return serve((api) =>
      simpleCrud(api, { db, result: 'pages', key: 'code', columns, body, ...anyone, ...config }),
    );
  }

  test.each([
    ['integer', 'Int', 7, 8],
    ['text', 'Str', 'a/b c', 'other'],
    ['uuid', 'Uuid', 'abcdef00-0000-4000-8000-00000000000a', 'abcdef00-0000-4000-8000-00000000000b'],
    ['date', 'Date', '2026-01-31', '2026-02-01'],
    ['timestamp', 'LocalDateTime', '2026-01-31T09:30:00', '2026-01-31T09:30:01'],
    ['timestamptz', 'DateTime', '2026-01-31T09:30:00.000Z', '2026-01-31T09:30:01.000Z'],
  ])('in %s as %s is written once, and never changed', async (sqlType, type, code, other) => {
    const client = await pages(sqlType, type, z.any(), { keyFrom: 'client' });
    const { body, headers } = await client.post('/pages', { json: { code }, status: 201 });
    const url = headers.get('location');
    expect(body).toEqual({ id: code });
    expect((await client.post('/pages', { json: { code }, status: 409 })).body).toEqual(
      formErrorOf({ code: 'taken' }),
    );
    expect((await client.put(url, { json: { code, title: 'a' }, status: 202 })).body).toEqual({ id: code });
    expect((await client.patch(url, { json: { code: other }, status: 400 })).body).toEqual(
      formErrorOf({ code: 'invalid' }),
    );
    expect((await client.get(url)).body).toEqual({ code, title: 'a' });
    await client.delete(url, { status: 204 });
  });

  test('is refused if it is missing, or if no URL can carry it', async () => {
    const client = await pages('text', 'Str', z.string().optional(), { keyFrom: 'client' });
    expect((await client.post('/pages', { json: {}, status: 400 })).body).toEqual(
      formErrorOf({ code: 'missing' }),
    );
    for (const code of ['', '.', '..'])
      expect((await client.post('/pages', { json: { code }, status: 400 })).body).toEqual(
        formErrorOf({ code: 'invalid' }),
      );
    expect((await client.get('/pages')).body).toEqual({ pages: [] });
  });

  test('needs no `keyFrom` if it is text that `body` requires', async () => {
    const client = await pages('text not null', 'Str', z.string());
    expect((await client.post('/pages', { json: { code: 'ALFKI' }, status: 201 })).body).toEqual({
      id: 'ALFKI',
    });
  });

  test('is otherwise ignored', async () => {
    const client = await pages('serial', 'Int', z.int());
    expect((await client.post('/pages', { json: { code: 7 }, status: 201 })).body).toEqual({ id: 1 });
  });

  test.each([
    [{ keyFrom: 'server' }, '`keyFrom`'],
    [{ keyFrom: 'client', body: z.object({ title: z.string() }) }, 'no key in `body`'],
    [{ key: [] }, '`key`'],
    [{ key: ['code', 'title'] }, '"title" as its key'],
    [{ capture: ['a', 'b'] }, '`capture`'],
  ])('mistake %# stops start-up', async (config, text) => {
    await expect(pages('text', 'Str', z.string(), config)).rejects.toThrow(text);
  });
});

onBothDatabases('a key of several columns', (open) => {
  const columns = { kit: 'Int', code: 'Str', count: 'Int' };
  async function parts(config = {}, more = () => undefined) {
    const { db } = await open(`
      create table parts (kit integer not null, code text not null, count integer not null, primary key (kit, code));
      insert into parts values (3, 'y', 1), (3, 'x', 1), (4, 'x', 1), (2, 'z', 0);
      create view totals as select kit, sum(count) as count from parts group by kit`);
    const body = z.object({ kit: z.int(), code: z.string(), count: z.int() });
    const usual = { db, result: 'parts', key: ['kit', 'code'], columns, body, orderOk: Object.keys(columns) };
    const client = serve((api) => more(simpleCrud(api, { ...usual, ...anyone, ...config }), api, db));
    const list = async (query = '') => {
      const rows = [];
      for (let next = `/parts?limit_rows=1&${query}`; next;) {
        const { body } = await client.get(next, { status: 200 });
        rows.push(...body.parts.map((row) => Object.values(row).join('')));
        next = body.next;
      }
      return rows.join(' ');
    };
    return { client, list };
  }

  test('takes a segment for each, and names one row', async () => {
    const { client, list } = await parts();
    const json = { kit: 4, code: 'y', count: 5 };
    const { body, headers } = await client.post('/parts', { json, status: 201 });
    expect([body, headers.get('location')]).toEqual([{ id: { kit: 4, code: 'y' } }, '/parts/4/y']);
    expect((await client.post('/parts', { json, status: 409 })).body).toEqual(
      formErrorOf({ kit: 'taken', code: 'taken' }),
    );
    expect((await client.get('/parts/4/y')).body).toEqual(json);
    await client.patch('/parts/3/x', { json: { count: 9 }, status: 202 });
    await client.put('/parts/3/x', { json, status: 400 });
    await client.delete('/parts/4/x', { status: 204 });
    await client.get('/parts/2/x', { status: 404 });
    expect((await client.get('/parts/x/x', { status: 400 })).body).toEqual({ error: 'malformed kit' });
    expect(await list()).toBe('2z0 3x9 3y1 4y5');
  });

  test.each([
    ['count:order=desc', '4x1 3y1 3x1 2z0'],
    ['code:order=asc', '3x1 4x1 3y1 2z0'],
    ['kit:order=desc&code:order=asc&count:order=asc', '4x1 3x1 3y1 2z0'],
  ])('ends the order %s', async (query, rows) => {
    expect(await (await parts()).list(query)).toBe(rows);
  });

  test('may come in part from the scope, and be changed by a hook', async () => {
    const { client, list } = await parts({
      scope: () => ({ kit: 3 }),
      body: z.object({ code: z.string(), count: z.int() }),
      create: (_c, { values, insert }) => insert(values),
      update: (_c, { values, save }) => save({ code: values.count === 0 ? 'y' : 'w' }),
    });
    await client.post('/parts', { json: { kit: 2, code: 'z', count: 2 }, status: 201 });
    await client.get('/parts/4/x', { status: 404 });
    await client.patch('/parts/3/x', { json: { count: 0 }, status: 409 });
    expect((await client.patch('/parts/3/x', { json: { count: 1 } })).headers.get('location')).toBe(
      '/parts/3/w',
    );
    expect(await list()).toBe('3w1 3y1 3z2');
  });

  test('is in captures, suggestions and OpenAPI', async () => {
    const { client } = await parts({ capture: ['a', 'b'], autocomplete: 'code' }, ({ object }) =>
      object.get('captures', (c) => c.captures),
    );
    expect((await client.get('/parts/3/x/captures')).body).toEqual({ a: '3', b: 'x' });
    const { suggestions } = (await client.get('/parts?list_autocomplete=1')).body;
    expect(suggestions[0]).toEqual({ value: 'x', data: { kit: 3, code: 'x' } });
    const { paths } = openApi(client.app, { title: 'Parts', version: '1' });
    expect(paths['/parts/{a}/{b}'].get.parameters.filter((one) => one.in === 'path')).toMatchObject([
      { name: 'a', schema: { type: 'integer' } },
      { name: 'b', schema: { type: 'string' } },
    ]);
  });

  test('a view serves only the writes that it has roles for', async () => {
    const { client } = await parts({}, (_parts, api, db) => {
      const view = { db, view: true, readRoles: 'anyone' };
      simpleCrud(api, { ...view, result: 'totals', key: 'kit', columns: { kit: 'Int', count: 'Int' } });
      simpleCrud(api, {
        ...view,
        result: 'parts',
        name: 'spare',
        key: ['kit', 'code'],
        columns,
        deleteRoles: 'anyone',
      });
    });
    expect((await client.get('/totals/3')).body).toEqual({ kit: 3, count: 2 });
    await client.post('/totals', { json: {}, status: 405 });
    for (const method of ['PUT', 'PATCH', 'DELETE'])
      await client.request(method, '/totals/3', { status: 405 });
    await client.patch('/spare/3/x', { json: {}, status: 405 });
    await client.delete('/spare/3/x', { status: 204 });
  });
});
