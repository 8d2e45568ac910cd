import { once } from 'node:events';
import { connect } from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { cors, fastifyPlugin, Int, mount } from '@chainring/core';
import express from 'express';
import fc from 'fast-check';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { build, raw, start } from './support.js';

const JSON_POST = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"a":1}' };

const shop = (options = {}) =>
  build((root) => {
    root.get('index', (c) => c.uriFor('/item', [], { args: ['x'] }));
    root.get('item', { args: 1 }, (c) => c.args[0]);
    root.post('echo', (c) => c.req.data());
  }, options);

describe.each(['socket', 'fetch'])('mounts over %s', (way) => {
  async function serve(plugins, declare?) {
    const built = build(declare, { plugins });
    const url = way === 'socket' && (await start(built.app));
    const ask = url ? (path, init?) => fetch(url + path, init) : built.ask;
    return { ...built, ask, text: async (path, init?) => (await ask(path, init)).text() };
  }

  test('a Chainring app, at any depth', async () => {
    const middle = build(undefined, { plugins: [mount('/größe', shop().app)] }).app;
    const { text, ask } = await serve([mount('/shop', shop().app), mount('/shop/in/', middle)]);
    expect([await text('/shop'), await text('//sh%6Fp/')]).toEqual(['/shop/item/x', '/shop/item/x']);
    expect(await text('/shop/in/größe?a=1')).toBe('/shop/in/gr%C3%B6%C3%9Fe/item/x');
    expect(await text('/shop/item/a%2520b%2Fc')).toBe('a%20b/c');
    expect(await text('/shop/echo', JSON_POST)).toBe('{"a":1}');
    for (const path of ['/shopping', '/shop%2Fitem/x', '/SHOP']) expect((await ask(path)).status).toBe(404);
    expect((await ask('/shop/%zz')).status).toBe(400);
  });

  test('an Express app', async () => {
    const old = express().use(express.json());
    old.post('/echo/:id', (req, res) =>
      res.cookie('b', '2').status(201).json([req.baseUrl, req.params.id, req.body]),
    );
    old.get('/bad', () => Promise.reject(new Error('old')));
    const stamp = { name: 'stamp', onRequest: (c) => c.res.cookie('a', '1') };
    const { ask, lines, errors } = await serve([stamp, mount('/old', old)]);
    const response = await ask('/old/echo/a%2Fb', JSON_POST);
    expect([response.status, await response.json()]).toEqual([201, ['/old', 'a/b', { a: 1 }]]);
    expect(response.headers.getSetCookie().map((line) => line.slice(0, 3))).toEqual(['a=1', 'b=2']);
    await vi.waitFor(() => expect(lines.at(-1)).toMatchObject({ mount: '/old', status: 201 }));
    expect((await (await ask('/old/nothing')).json()).status).toBe(404);
    expect([(await ask('/old/bad')).status, errors()[0].err.message]).toEqual([500, 'old']);
  });

  test('a Node handler: HEAD, no content, and failures', async () => {
    const { ask, errors } = await serve([
      mount('/plain', (req, res) => res.writeHead(req.url === '/' ? 204 : 200).end('body')),
      mount(
        '/broken',
        (_, res) => (res.write('part'), new Promise((_, no) => setTimeout(no, 20, new Error('late')))),
      ),
      mount('/web', () => new Response('x')),
    ]);
    expect((await ask('/plain')).status).toBe(204);
    expect(await (await ask('/plain/a', { method: 'HEAD' })).text()).toBe('');
    await expect((await ask('/broken')).text()).rejects.toThrow();
    expect((await ask('/web')).status).toBe(500);
    expect(errors().map(({ err }) => err.code ?? err.message)).toEqual(['late', 'CHAINRING_BAD_MOUNT']);
  });

  test('a fetch handler', async () => {
    const hono = new Hono().post('/echo', async (c) => c.json([c.req.query('q'), await c.req.json()]));
    const { text, ask } = await serve([mount('/web', hono), mount('/none', { fetch() {} })]);
    expect(await text('/web/echo?q=1', JSON_POST)).toBe('["1",{"a":1}]');
    expect([await text('/web/x'), (await ask('/none')).status]).toEqual(['404 Not Found', 500]);
  });

  test('a client that leaves a handler is no error, and leaves nothing for close() to wait for', async () => {
    const reached = [];
    const wait = ({ signal }) => (reached.push(1), sleep(60_000, undefined, { signal }));
    const { ask, app, lines } = await serve([
      mount('/node', () => reached.push(1)),
      mount('/web', { fetch: wait }),
    ]);
    const leave = new AbortController();
    for (const path of ['/node', '/web']) ask(path, { signal: leave.signal }).catch(() => {});
    await vi.waitFor(() => expect(reached).toHaveLength(2));
    leave.abort();
    await app.close({ deadlineMs: 3000 });
    expect(lines.filter(({ aborted }) => aborted)).toHaveLength(2);
    expect(lines.filter(({ level }) => level > 30)).toEqual([]);
  });

  test('at / it gets what the app does not have', async () => {
    const { text, ask } = await serve([mount('/', (req, res) => res.end(req.url))], (root) =>
      root.link('admin', (c) => c.fail(401)).get('users', () => 'never'),
    );
    expect([await text('/old?a=1'), (await ask('/admin/users')).status]).toEqual(['/old?a=1', 401]);
  });

  test('onRequest hooks, CORS and the cross-site check cover a handler', async () => {
    const handler = (_, res) => res.end('in');
    const guard = { name: 'guard', onRequest: (c) => c.req.header('x-deny') === undefined };
    const { ask } = await serve([
      mount('/a', handler),
      mount('/b', handler, { crossSite: true }),
      guard,
      cors(),
    ]);
    const forged = { method: 'POST', headers: { origin: 'https://other.example', cookie: 'a=1' } };
    expect([(await ask('/a', forged)).status, (await ask('/b', forged)).status]).toEqual([403, 200]);
    expect((await ask('/a', { headers: { 'x-deny': '1' } })).status).toBe(403);
    expect((await ask('/a')).headers.get('access-control-allow-origin')).toBe('*');
  });
});

describe('mounts', () => {
  const says = (word) => ({ fetch: () => new Response(word) });

  test('by host', async () => {
    const plugins = [
      mount('/a', says('any')),
      mount('/', says('api'), { host: 'API.example' }),
      mount('/a', says('tenant'), { host: /\w+\.shop\.example/ }),
    ];
    const url = await start(build(undefined, { plugins }).app);
    const hosts = { 'api.EXAMPLE:8080': 'api', 'x.shop.example': 'tenant', 'x.shop.example.test': 'any' };
    for (const [host, word] of Object.entries(hosts))
      expect(await raw(url, 'GET /a/b', `host: ${host}`)).toContain(`\r\n${word}`);
  });

  test('Express under HTTP/2', async () => {
    const old = express().post('/echo', express.text({ type: () => true }), (req, res) => res.send(req.body));
    const session = connect(
      await start(build(undefined, { plugins: [mount('/old', old)] }).app, { http2: true }),
    );
    onTestFinished(() => void session.destroy());
    const stream = session.request({ ':method': 'POST', ':path': '/old/echo' }).end('hi');
    expect(String(await stream.toArray())).toBe('hi');
  });

  test("a proxy's prefix counts once", async () => {
    const { ask } = build(undefined, {
      trustProxy: 1,
      plugins: [mount('/shop', shop({ trustProxy: 1 }).app)],
    });
    expect(await (await ask('/shop', { headers: { 'x-forwarded-prefix': '/site' } })).text()).toBe(
      '/site/shop/item/x',
    );
  });

  test('never shadow a chain silently', () => {
    const declare = (root) => {
      root.link('admin').get('users', () => '');
      root.link('id', { pathPart: '', captureArgs: [Int] }).get('view', () => '');
    };
    const at = (...prefixes) =>
      build(declare, { plugins: prefixes.map((prefix) => mount(prefix, says(''))) }).app;
    expect(() => at('/admin')).toThrow(/takes every request for \/admin\/users/);
    expect(at('/admin/tools').check()).toMatchObject([{ code: 'CHAINRING_MOUNT_OVERLAPS' }]);
    expect(at('/7').check()).toMatchObject([{ code: 'CHAINRING_MOUNT_OVERLAPS' }]);
    expect(at('/other').check()).toEqual([]);
    expect(() => at('/a', '/a/')).toThrow(/Two handlers/);
    for (const prefix of ['a', '/:id', '/a/*', '/a/../b']) expect(() => at(prefix)).toThrow(/literal path/);
  });

  test('close with the outer app, and log once', async () => {
    const close = vi.fn();
    const inner = shop({ plugins: [{ name: 'db', close }] });
    const outer = build(undefined, { plugins: [mount('/shop', inner.app)], basePath: '/site' });
    expect(await (await outer.ask('/shop')).text()).toBe('/site/shop/item/x');
    await outer.app.close();
    expect([close.mock.calls.length, inner.lines.length, outer.lines.length]).toEqual([1, 1, 0]);
  });
});

describe('inside', () => {
  test('Express', async () => {
    const { app, errors } = shop();
    const server = express()
      .use('/parsed', express.json(), app.handler)
      .use('/:tenant', app.handler)
      .listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const url = `http://127.0.0.1:${server.address().port}`;
    expect(await (await fetch(`${url}/acme`)).text()).toBe('/acme/item/x');
    expect(await raw(url, 'GET /\\other.example')).toMatch(/\n\/%5Cother.example\/item\/x$/);
    expect(await (await fetch(`${url}/acme/echo`, JSON_POST)).json()).toEqual({ a: 1 });
    expect((await fetch(`${url}/parsed/echo`, JSON_POST)).status).toBe(500);
    expect(errors()[0].err.code).toBe('CHAINRING_BODY_USED');
  });

  test('Fastify', async () => {
    const fastify = Fastify({ forceCloseConnections: true });
    onTestFinished(() => fastify.close());
    fastify.addHook('preHandler', async (_, reply) => void reply.header('x-outer', '1'));
    fastify.post('/own', async (request) => request.body);
    await fastify.register(fastifyPlugin(shop().app), { prefix: '/shop' });
    const url = await fastify.listen({ port: 0, host: '127.0.0.1' });
    const response = await fetch(`${url}/shop`);
    expect([await response.text(), response.headers.get('x-outer')]).toEqual(['/shop/item/x', '1']);
    for (const path of ['/shop/echo', '/own'])
      expect(await (await fetch(url + path, JSON_POST)).json()).toEqual({ a: 1 });
    expect((await fastify.inject({ ...JSON_POST, url: '/shop/echo' })).json()).toEqual({ a: 1 });
  });
});

describe('patterns', () => {
  const site = () =>
    build((root) => {
      const show = (c) => ({ by: c.action.name, ...c.captures });
      root.get('image', { pattern: '/img/:name.:ext' }, show);
      root.get('logo', { pathPart: 'img/logo.png' }, show);
      root.put('upload', { pattern: '/img/:file' }, show);
      root.get('files', { pattern: '/files/*' }, show);
      root.get('user', { pattern: '/@:name/:tab?' }, show);
      root.post('any', { pattern: '/in/*' }, show);
      root.post('json', { pattern: '/in/:a', consumes: 'application/json' }, show);
      root.post('csv', { pattern: '/in/:b', consumes: 'text/csv' }, show);
      root.post('only', { pattern: '/only/:a', consumes: 'text/csv' }, show);
    });

  test.each([
    ['/img/a%2520b.png', undefined, { by: 'image', name: 'a%20b', ext: 'png' }],
    ['//%69mg/a.png/?x=1', undefined, { by: 'image', name: 'a', ext: 'png' }],
    ['/img/logo.png', undefined, { by: 'logo' }],
    ['/img/logo.png', { method: 'PUT' }, { by: 'upload', file: 'logo.png' }],
    ['/files/a/b', undefined, { by: 'files', '*': 'a/b' }],
    ['/files/', undefined, { by: 'files', '*': '' }],
    ['/%40ann', undefined, { by: 'user', name: 'ann' }],
    ['/@ann/likes', undefined, { by: 'user', name: 'ann', tab: 'likes' }],
    ['/in/1', JSON_POST, { by: 'json', a: '1' }],
    ['/in/1', { ...JSON_POST, headers: { 'content-type': 'text/csv' } }, { by: 'csv', b: '1' }],
    ['/in/1', { method: 'POST' }, { by: 'any', '*': '1' }],
  ])('%s %j', async (path, init, expected) =>
    expect(await (await site().ask(path, init)).json()).toEqual(expected),
  );

  test('app.route tells what would serve a request', () => {
    const { route } = site().app;
    expect(route('GET', '/img/a.b')).toMatchObject({ endpoint: { name: 'image' }, captures: ['a', 'b'] });
    expect(route('POST', '/in/1', { contentType: 'text/csv' }).endpoint.name).toBe('csv');
    expect([route('POST', '/only/1').kind, route('POST', '/only/1', { contentType: '' }).kind]).toEqual([
      'match',
      'notFound',
    ]);
    const outer = build(undefined, { plugins: [mount('/a', shop().app, { host: 'x.example' })] }).app;
    expect(outer.route('GET', '/a/b', { host: 'x.example' })).toMatchObject({
      kind: 'mount',
      name: 'x.example/a',
    });
  });

  test('405, 415, 404 and HEAD', async () => {
    const { ask } = site();
    expect((await ask('/img/logo.png', { method: 'DELETE' })).headers.get('allow')).toBe(
      'GET, HEAD, PUT, OPTIONS',
    );
    expect((await ask('/only/1', JSON_POST)).status).toBe(415);
    expect((await ask('/img', { method: 'PUT' })).status).toBe(404);
    expect((await ask('/img/a.b', { method: 'HEAD' })).status).toBe(200);
  });

  test('any text comes back from one segment, decoded once', async () => {
    const { ask } = site();
    const marks = fc.string({ unit: fc.constantFrom(...'%25/?#;:+@ F'), minLength: 1 });
    const text = fc
      .oneof(marks, fc.string({ unit: 'grapheme', minLength: 1 }))
      .filter((one) => !/^\.\.?$|\0/.test(one));
    await fc.assert(
      fc.asyncProperty(text, async (file) => {
        expect(await (await ask(`/img/${encodeURIComponent(file)}`, { method: 'PUT' })).json()).toEqual({
          by: 'upload',
          file,
        });
      }),
      { seed: 3, numRuns: 300 },
    );
  });

  test('mistakes stop start-up', () => {
    const declare =
      (...patterns) =>
      () =>
        build((root) => patterns.forEach((pattern, n) => root.get(`p${n}`, { pattern }, () => '')));
    expect(declare('/a/:x', '/a/:y/')).toThrow(/takes the same requests.*mount\.test\.ts/s);
    for (const pattern of ['/*/a', '/:a/:a', '/:a(\\d']) expect(declare(pattern)).toThrow(/has the pattern/);
  });

  test('are listed, as mounts are', () => {
    const { app } = build((root) => root.get('image', { pattern: '/img/:name' }, () => ''), {
      plugins: [mount('/shop', shop().app)],
    });
    expect(app.tables().map(({ title, rows }) => [title, ...rows])).toEqual([
      ['Loaded Pattern actions', ['/img/:name', 'GET /image']],
      ['Mounted handlers', ['/shop/...', '*', 'Chainring app']],
    ]);
  });
});
