import { controller, createApp } from '@chainring/core';
import * as rest from '@chainring/rest';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { anyone, onBothDatabases, serve } from './support/databases.js';

onBothDatabases('a resource', (open) => {
  test('refuses a filter with brackets, and JSON that is labelled as a form', async () => {
    const { db } = await open(`create table pets (id serial primary key, name text not null);
      insert into pets (name) values ('Rex'), ('Ada')`);
    const config = { db, result: 'pets', columns: { id: 'Int', name: 'Str' }, searchOk: ['id'], ...anyone };
    const client = serve((api) => rest.simpleCrud(api, { ...config, body: z.object({ name: z.string() }) }));
    for (const key of ['id[]', 'id[gt]', 'id:in[]', 'name[0]', 'limit_rows[]']) {
      const { body } = await client.get(`/pets?${key}=1`, { status: 400 });
      expect(body.form_error).toEqual({ [key]: 'invalid' });
    }
    expect((await client.get('/pets?own[]=1&id:in=1')).body.pets).toHaveLength(1);
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    await client.patch('/pets/1', { headers, body: '{"name":"Bo"}', status: 415 });
  });

  test("refuses brackets on any column of an assigned collection, unless the endpoint's schema reads them", async () => {
    const { db } = await open('create table pets (id serial primary key, name text not null)');
    const config = { db, result: 'pets', columns: { id: 'Int', name: 'Str' }, searchOk: ['id'], ...anyone };
    const listing = (attributes) =>
      serve((api) => rest.assignCollection(api, config).base.get('index', attributes, (c) => [c.query]));
    const { body } = await listing({}).get('/pets?name[]=Rex', { status: 400 });
    expect(body.form_error).toEqual({ 'name[]': 'invalid' });
    const query = z.object({ name: z.array(z.string()) });
    expect((await listing({ query }).get('/pets?name[]=Rex')).body).toEqual([{ name: ['Rex'] }]);
  });

  test('clears a nullable column that a form leaves blank', async () => {
    const { db } = await open(`create table films (id serial primary key, year integer);
      insert into films (year) values (1999)`);
    const body = z.object({ year: z.int().nullable() });
    const config = { db, result: 'films', columns: { id: 'Int', year: 'Int?' }, body, ...anyone };
    const client = serve((api) => rest.simpleCrud(api, config));
    await client.patch('/films/1', { form: { year: '' } });
    expect((await client.get('/films/1')).body).toEqual({ id: 1, year: null });
  });
});

test('validateRequestParams reads brackets', async () => {
  const params = {
    ids: { type: z.array(z.int()) },
    user: { type: z.object({ age: z.int() }) },
    days: { type: 'Int' },
  };
  const client = serve((api) => api.get('ask', (c) => rest.validateRequestParams(c, params)));
  expect((await client.get('/ask?ids=1&ids[]=2&user[age]=3')).body).toEqual({
    ids: [1, 2],
    user: { age: 3 },
  });
  expect((await client.get('/ask?days[]=1', { status: 400 })).body.form_error).toEqual({ days: 'invalid' });
});

test('OpenAPI offers the encodings that are read', async () => {
  const row = z.object({ qty: z.int() });
  const order = z.object({ ids: z.array(z.int()), first: row, rows: z.array(row) });
  const root = controller('Root');
  root.post('order', { query: order, body: order }, (c) => [c.query, c.body]);
  root.post('list', { body: z.array(row).default([]) }, (c) => c.body);
  const app = createApp({ controllers: [root], logger: false });
  const { paths } = rest.openApi(app, { title: 'Shop', version: '1' });

  const deepObject = { style: 'deepObject', explode: true };
  const { parameters, requestBody } = paths['/order'].post;
  expect(parameters).toMatchObject([{ schema: {} }, deepObject, { content: { 'application/json': {} } }]);
  expect(requestBody.content['application/x-www-form-urlencoded'].encoding).toEqual({
    first: deepObject,
    rows: { contentType: 'application/json' },
  });
  const body = new URLSearchParams('ids=1&ids=2&first[qty]=3&rows=[{"qty":4}]');
  const answer = await app.fetch(new Request(`http://localhost/order?${body}`, { method: 'POST', body }));
  expect(await answer.json()).toEqual(Array(2).fill({ ids: [1, 2], first: { qty: 3 }, rows: [{ qty: 4 }] }));

  expect(paths['/list'].post.requestBody.required).toBe(false);
  expect(Object.keys(paths['/list'].post.requestBody.content)).toEqual(['application/json']);
});
