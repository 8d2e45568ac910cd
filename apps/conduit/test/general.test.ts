import fc from 'fast-check';
import { expect, test } from 'vitest';
import { draft, errors, onBothDatabases, PASSWORD } from './support.js';

const ON_ARTICLE = [
  'PUT /articles/x',
  'DELETE /articles/x',
  'POST /articles/x/favorite',
  'DELETE /articles/x/favorite',
  'POST /articles/x/comments',
  'DELETE /articles/x/comments/abc',
];
const ON_PROFILE = ['POST /profiles/x/follow', 'DELETE /profiles/x/follow'];
const REQUIRED = [
  'GET /user',
  'PUT /user',
  'GET /articles/feed',
  'POST /articles',
  ...ON_ARTICLE,
  ...ON_PROFILE,
];
const OPTIONAL = ['GET /profiles/x', 'GET /articles', 'GET /articles/x', 'GET /articles/x/comments'];
const asJson = (body) => ({ body, headers: { 'content-type': 'application/json' } });

onBothDatabases('the general rules', (open) => {
  test('there are 19 operations, and the graph has no problem', async () => {
    const { app } = await open();
    const endpoints = app.actions.filter(({ kind }) => kind === 'endpoint');
    expect(endpoints.flatMap(({ attributes }) => attributes.methods ?? 'GET')).toHaveLength(19);
    expect(app.check()).toEqual([]);
  });

  test('401 comes first', async () => {
    const { anon, as } = await open();
    for (const line of REQUIRED)
      expect(await anon(line, undefined, 401)).toEqual(errors('token', 'is missing'));
    for (const token of ['v1.nobody', '', 'a b', 'x'.repeat(9000)]) {
      for (const line of [...REQUIRED, ...OPTIONAL])
        expect(await as(token)(line, undefined, 401)).toEqual(errors('token', 'is invalid'));
    }
    expect(await anon('GET /user', undefined, 401, { headers: { authorization: 'Bearer v1.ann' } })).toEqual(
      errors('token', 'is invalid'),
    );
  });

  test('a stale token does not hinder what takes none', async () => {
    const stale = (await open()).as('stale');
    await stale('GET /tags');
    await stale('POST /users/login', { user: { email: 'ann@example.com', password: PASSWORD } });
    await stale('POST /users', { user: {} }, 422);
  });

  test('then 404, then 403, then 422', async () => {
    const { ann, bob, post } = await open();
    for (const line of [...ON_ARTICLE, ...ON_PROFILE, ...OPTIONAL.filter((line) => line.includes('/x'))]) {
      const key = line.includes('profiles') ? 'profile' : 'article';
      expect(await ann(line, undefined, 404, asJson('{'))).toEqual(errors(key, 'not found'));
    }
    const article = await post(ann);
    for (const [method, body] of [
      ['PUT', '{'],
      ['PUT', JSON.stringify(draft({ body: 'Mine' }))],
      ['DELETE', ''],
    ]) {
      expect(await bob(`${method} /articles/${article.slug}`, undefined, 403, asJson(body))).toEqual(
        errors('article', 'forbidden'),
      );
    }
    expect(await ann(`GET /articles/${article.slug}`)).toEqual({ article });
  });

  test('a body that is unparsable or lacks its wrapper is a 422', async () => {
    const { ann, post } = await open();
    const { slug } = await post(ann);
    const bodies = [
      '',
      '{',
      '{}',
      '[]',
      'null',
      '"a"',
      '{"title":"a"}',
      '{"user":null,"article":[],"comment":"a"}',
      Buffer.from([0x22, 0xff, 0x22]),
    ];
    for (const line of [
      'POST /users',
      'POST /users/login',
      'PUT /user',
      'POST /articles',
      `PUT /articles/${slug}`,
      `POST /articles/${slug}/comments`,
    ]) {
      for (const sent of [
        ...bodies.map(asJson),
        {},
        { body: 'a', headers: { 'content-type': 'text/plain' } },
      ]) {
        expect(await ann(line, undefined, 422, sent)).toEqual(errors('body', 'is invalid'));
      }
    }
  });

  test('what needs no body ignores an empty or unasked one', async () => {
    const { ann, post } = await open();
    for (const body of ['', '{"a":1}', '{']) {
      const path = `/articles/${(await post(ann)).slug}`;
      const { comment } = await ann(`POST ${path}/comments`, { comment: { body: 'Hi' } }, 201);
      const reads = [
        '/user',
        '/tags',
        '/articles',
        '/articles/feed',
        '/profiles/bob',
        path,
        `${path}/comments`,
      ].map((to) => `GET ${to}`);
      const writes = ['POST', 'DELETE'].flatMap((method) => [
        `${method} /profiles/bob/follow`,
        `${method} ${path}/favorite`,
      ]);
      for (const line of [...reads, ...writes])
        expect(await ann(line, undefined, 200, asJson(body))).not.toHaveProperty('errors');
      for (const to of [`${path}/comments/${comment.id}`, path])
        await ann(`DELETE ${to}`, undefined, 204, asJson(body));
    }
  });

  test("the framework's own refusals have the same shape, for a browser too", async () => {
    const { ann } = await open();
    for (const [line, json, status] of [
      ['GET /nowhere', undefined, 404],
      ['PATCH /user', undefined, 405],
      ['DELETE /articles/feed', undefined, 405],
      ['GET /articles/a%00', undefined, 400],
      ['POST /articles', draft({ body: 'x'.repeat(2 ** 20) }), 413],
      [`GET /profiles/${'x'.repeat(9000)}`, undefined, 414],
    ]) {
      expect(await ann(line, json, status, { headers: { accept: 'text/html' } })).toEqual(
        errors('request', expect.any(String)),
      );
    }
  });

  test('a front end on another site can call it', async () => {
    const { client } = await open();
    const origin = { origin: 'https://front.example', 'sec-fetch-site': 'cross-site' };
    const asking = { ...origin, 'access-control-request-method': 'PUT' };
    for (const headers of [asking, origin, {}]) {
      for (const path of ['/api/user', '/api/articles/x']) {
        const res = await client.request('OPTIONS', path, { headers, status: 204 });
        expect(res.headers.get('access-control-allow-origin')).toBe('*');
        expect(res.headers.get('access-control-allow-headers')).toMatch(/content-type, ?authorization/i);
      }
    }
    for (const [authorization, status] of [
      ['Token v1.ann', 201],
      ['Token stale', 401],
    ]) {
      const res = await client.post('/api/articles', {
        json: draft(),
        headers: { ...origin, authorization },
        status,
      });
      expect(res.headers.get('access-control-allow-origin')).toBe('*');
    }
  });

  test('any text is stored as sent or refused', async () => {
    const { ann } = await open();
    const unit = fc.oneof(
      { weight: 30, arbitrary: fc.string({ unit: 'binary', maxLength: 1 }) },
      fc.constantFrom('\0', '\ud800', "'", '\\'),
    );
    const property = fc.asyncProperty(fc.string({ unit, maxLength: 30 }), async (text) => {
      const fields = { title: text, description: text, body: text, tagList: [text] };
      const storable = text !== '' && text.isWellFormed() && !text.includes('\0');
      const { article } = await ann('POST /articles', { article: fields }, storable ? 201 : 422);
      if (!storable) return;
      expect(article).toMatchObject(fields);
      expect((await ann(`GET /articles?tag=${encodeURIComponent(text)}`)).articles[0].slug).toBe(
        article.slug,
      );
    });
    await fc.assert(property, { seed: 6, numRuns: 60 });
  });
});
