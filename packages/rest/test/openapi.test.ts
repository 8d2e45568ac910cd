import { Validator } from '@seriousme/openapi-schema-validator';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { controller, createApp, Int, oneOf, Uuid } from '@chainring/core';
import { openApi, restController, simpleCrud } from '@chainring/rest';
import { bearerTokens, sessions } from '@chainring/session';
import { libraryApi } from './support/library-api.js';

const info = { title: 'Test', version: '1' };
const nothing = () => {};

/** The document of an app, once an outside validator has accepted it and resolved its references. */
async function accepted(app, options = {}) {
  const document = openApi(app, { ...info, ...options });
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  validator.resolveRefs();
  const ids = Object.values(document.paths).flatMap((item) =>
    Object.values(item).map(({ operationId }) => operationId),
  );
  expect(new Set(ids).size).toBe(ids.length);
  return document;
}

function documentOf(declare, options) {
  const root = controller('Root');
  declare(root);
  return accepted(createApp({ controllers: [root], logger: false }), options);
}

test('a resource has its verbs, typed id, filters, statuses and security', async () => {
  const { paths, components } = await accepted(libraryApi(nothing));
  expect(Object.keys(paths['/books'])).toEqual(['get', 'post']);
  const { get, patch } = paths['/books/{id}'];
  expect(get.parameters).toEqual([
    { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
    { name: 'If-None-Match', in: 'header', schema: { type: 'string' } },
  ]);
  expect(get.responses[304]).toEqual({
    description: 'Not Modified',
    headers: { ETag: { schema: { type: 'string' } } },
  });
  const row = { $ref: '#/components/schemas/Books' };
  expect(get.responses[200].content['application/yaml'].schema).toEqual(row);
  expect(JSON.stringify(paths['/books'].get.responses[200])).toContain(
    JSON.stringify({ items: row }).slice(1, -1),
  );
  expect(components.schemas.Books.properties.year).toEqual({
    type: ['integer', 'null'],
  });
  expect(Object.keys(patch.responses)).toEqual(['202', '400', '401', '403', '404', '409', '412', 'default']);
  expect(patch.requestBody.content['application/json'].schema.required).toBeUndefined();
  expect(paths['/books'].get.parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['title:ilike', 'year:<=', 'year:order', 'cursor']),
  );
  expect([get.security, Object.keys(components.schemas)]).toEqual([[{ token: [] }], ['Books', 'Error']]);
});

test('paths come from chains, paths and patterns, with typed captures', async () => {
  const document = await documentOf(
    (root) => {
      root.get('index', nothing);
      const shop = root.link('shop', {
        pathPart: 'a b/{shop}',
        captureArgs: { id: Uuid, kind: oneOf('x', 'y') },
      });
      shop
        .link('row', { captureArgs: 1, methods: ['GET', 'PUT'] })
        .endpoint('cell', { args: [Int] }, nothing);
      root.get('one', { pathPart: 'n', args: [Int] }, nothing);
      root
        .link('named', { pathPart: 'n', captureArgs: { slug: /[a-z]+/ } })
        .endpoint('index', { get: nothing, post: nothing });
      root.get('old', { path: '/old/page' }, nothing);
      root.get('image', { pattern: '/img/:name.:ext' }, nothing);
      root.get('legacy', { regex: /^legacy\/(\d+)$/ }, nothing);
      root.link('inner', { meta: { openapi: false } }).get('x', nothing);
      root.get('skipped', nothing);
      root.private('helper', nothing);
    },
    { include: ({ name }) => name !== 'skipped' },
  );
  const cell = '/a%20b/%7Bshop%7D/{id}/{kind}/row/{capture1}/cell/{arg1}';
  expect(Object.entries(document.paths).map(([path, item]) => `${Object.keys(item)} ${path}`)).toEqual([
    'get /',
    `get,put ${cell}`,
    'get,post /n/{arg1}',
    'get /old/page',
    'get /img/{name}.{ext}',
  ]);
  expect(document.paths[cell].put.parameters.map(({ schema }) => schema)).toEqual([
    { type: 'string', format: 'uuid' },
    { type: 'string', enum: ['x', 'y'] },
    { type: 'string' },
    { type: 'integer' },
  ]);
  expect(document['x-undescribed']).toEqual(['/named/index', '/legacy']);
});

test('schemas of every kind are carried over, with their references', async () => {
  const tree = z.object({
    name: z.string(),
    get children() {
      return z.array(tree);
    },
  });
  const withDefs = (type) => ({
    type: 'object',
    properties: { a: { $ref: '#/$defs/A' }, nullable: { type: 'string', nullable: true } },
    $defs: { A: { type } },
  });
  const { paths, components } = await documentOf((root) => {
    const paged = root.link('paged', { pathPart: '', query: z.object({ page: z.coerce.number() }) });
    paged.post(
      'tree',
      {
        body: tree,
        query: withDefs('integer'),
        response: withDefs('string'),
        meta: { status: 201, operationId: 'plant' },
      },
      nothing,
    );
    root.post('other', { body: v.object({ name: v.string() }) }, nothing);
    root.post(
      'upload',
      { body: { type: 'object', properties: { file: { type: 'string', format: 'binary' } } } },
      nothing,
    );
  });
  const { post } = paths['/tree'];
  const target = ({ $ref }) => components.schemas[$ref.split('/').at(-1)];
  expect(post.parameters.map(({ name }) => name)).toEqual(['page', 'a', 'nullable']);
  expect([target(post.parameters[1].schema), post.parameters[2].schema]).toEqual([
    { type: 'integer' },
    { type: ['string', 'null'] },
  ]);
  expect(target(post.responses[201].content['application/json'].schema.properties.a)).toEqual({
    type: 'string',
  });
  expect(
    target(post.requestBody.content['application/json'].schema.properties.children.items).required,
  ).toEqual(['name', 'children']);
  expect(paths['/other'].post.requestBody.content['application/json'].schema.properties).toEqual({
    name: {},
  });
  expect(Object.keys(paths['/upload'].post.requestBody.content)).toEqual(['multipart/form-data']);
});

test('every guard of a chain is required, by any one of its schemes', async () => {
  const key = (name) => ({ type: 'apiKey', in: 'header', name });
  const guarded = (security) => (root) =>
    root
      .link('outer', { meta: { security: { a: key('a'), b: key('b') } } })
      .get('x', { meta: { security } }, nothing);
  expect((await documentOf(guarded({ c: key('c') }))).paths['/outer/x'].get.security).toEqual([
    { a: [], c: [] },
    { b: [], c: [] },
  ]);
  await expect(documentOf(guarded({ a: key('other') }))).rejects.toMatchObject({
    code: 'CHAINRING_OPENAPI_CONFLICT',
  });
});

test("a resource's verbs that need a user name the app's ways of signing in, unless a link names others", async () => {
  const api = restController('Api');
  const config = {
    db: nothing,
    result: 'books',
    columns: { id: 'Int' },
    body: z.object({ title: z.string() }),
    readRoles: 'anyone',
    createRoles: 'signedIn',
    updateRoles: ['librarian'],
    deleteRoles: () => true,
  };
  simpleCrud(api, config);
  simpleCrud(api.link('keyed', { meta: { security: { key: { type: 'http', scheme: 'basic' } } } }), config);
  const plugins = [sessions({ findUser: nothing }), bearerTokens({ findUser: nothing })];
  const { paths } = await accepted(createApp({ controllers: [api], plugins, logger: false }));

  const either = [{ session: [] }, { bearer: [] }];
  const { get, put, patch, delete: remove } = paths['/books/{id}'];
  const operations = [paths['/books'].get, paths['/books'].post, get, put, patch, remove];
  expect(operations.map(({ security }) => security)).toEqual([
    undefined,
    either,
    undefined,
    either,
    either,
    undefined,
  ]);
  expect(paths['/keyed/books'].post.security).toEqual([{ key: [] }]);
});
