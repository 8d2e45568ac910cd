// One suite for the three ways to reach an app.
import { createHash, randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { createClient } from '@chainring/test-client';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { exampleApp } from './example-app.js';

const failureOf = (call) =>
  call.then(
    () => expect.unreachable('the call passed'),
    (error) => error,
  );

describe.each(['in process', 'over a socket', 'against a URL'])('%s', (mode) => {
  async function start(options = {}) {
    const example = exampleApp();
    const { app } = example;
    const client =
      mode === 'against a URL'
        ? createClient((await app.listen({ port: 0, tables: false })).url, { app, ...options })
        : createClient(app, { socket: mode === 'over a socket', ...options });
    onTestFinished(async () => {
      await client.close();
      await app.close();
    });
    return { ...example, client };
  }

  describe('status checks', () => {
    test.each([
      ['get', 200],
      ['head', 200],
      ['post', 201],
      ['put', 202],
      ['patch', 202],
      ['delete', 204],
    ])('%s expects %i', async (verb, status) => {
      const { client } = await start();
      expect((await client[verb]('/answer', { query: { status } })).status).toBe(status);
      await expect(client[verb]('/answer?status=203')).rejects.toThrow(`answered 203, expected ${status}.`);
    });

    test('`status` replaces the default, and `request` has none', async () => {
      const { client } = await start();
      await client.get('/nowhere', { status: [404, 410] });
      await expect(client.get('/users/1', { status: 404 })).rejects.toThrow('answered 200, expected 404');
      expect((await client.request('get', '/boom')).status).toBe(500);
      await expect(client.request('GET', '/boom', { status: 200 })).rejects.toThrow('expected 200');
    });

    test('a failure prints the request and the body, and points at the test', async () => {
      const { client } = await start({ headers: { Authorization: 'Bearer s3cret', 'x-api-key': 's3cret' } });
      client.cookies.set('sid', 's3cret');
      const error = await failureOf(client.put('/users/9?x=1', { json: { name: 'Bo', password: 's3cret' } }));
      expect(error.code).toBe('CHAINRING_CLIENT_STATUS');
      expect(error.message).toMatch(/Request:\n {2}PUT http:\S+\/users\/9\?x=1\n/);
      expect(error.message).toContain('{"name":"Bo","password":"(hidden)"}');
      expect(error.message).toMatch(/Response:\n {2}404\n.*Not Found/s);
      expect(error.message).not.toContain('s3cret');
      expect(error.message.includes('Chain:\n  /users/object (9)\n')).toBe(mode !== 'against a URL');
      try {
        await client.get('/nowhere');
        expect.unreachable();
      } catch ({ code, stack }) {
        expect([code, stack]).toEqual(['CHAINRING_CLIENT_STATUS', expect.stringContaining('modes.test.ts')]);
      }
    });

    test('a printed body is cut short and cannot steer the terminal', async () => {
      const { client } = await start();
      const { message } = await failureOf(client.get('/noisy', { status: 404 }));
      expect(message).toContain('\\x1b[2J');
      expect(message).toContain('(6004 more characters)');
    });
  });

  describe('requests', () => {
    test('carry nothing but what the test gave, from loopback', async () => {
      const { client } = await start({ headers: { 'X-One': '1', 'x-two': '2' } });
      client.headers['x-three'] = '3';
      const { body } = await client.get('/echo', { headers: { 'x-one': 'one', 'X-Two': undefined } });
      expect(body.headers).toEqual({
        host: body.host,
        connection: 'keep-alive',
        'x-one': 'one',
        'x-three': '3',
      });
      expect(body.address).toBe('127.0.0.1');
    });

    test('keep odd paths as written', async () => {
      const { client } = await start();
      await client.get('/echo/%2e%2e/echo', { status: 400 });
      expect((await client.get('//echo/%61')).body.target).toBe('//echo/%61');
      const { body } = await client.get('/echo/é b?a=1#top', { query: { b: [2, 'x&y'], c: undefined } });
      expect(body.target).toBe('/echo/%C3%A9%20b?a=1&b=2&b=x%26y');
    });

    test('send JSON, forms and raw bodies', async () => {
      const { client } = await start();
      const sent = async (options) => (await client.post('/data', { ...options, status: 200 })).body.data;
      for (const json of [{ a: ['é'] }, null, 0, false, '']) expect(await sent({ json })).toEqual(json);
      expect(await sent({ form: { a: 'x y&=', b: [1, 2], c: null } })).toEqual({ a: 'x y&=', b: ['1', '2'] });
      expect(await sent({ form: new URLSearchParams('a=1') })).toEqual({ a: '1' });
      expect(await sent({ body: '[1]', headers: { 'Content-Type': 'application/json' } })).toEqual([1]);
      expect(await sent({ body: new Blob(['[2]'], { type: 'application/json' }) })).toEqual([2]);
    });

    test('send uploads', async () => {
      const { client } = await start();
      const file = new File([randomBytes(300_000)], 'résumé.pdf');
      const type = 'multipart/form-data';
      const data = new FormData();
      data.set('title', 'CV');
      data.set('file', file);
      for (const form of [{ title: 'CV', file }, data]) {
        const { body } = await client.post('/upload', { form, status: 200 });
        expect(body).toEqual({ title: 'CV', name: 'résumé.pdf', size: 300_000, type });
      }
      const { body } = await client.post('/upload', { multipart: { title: 'CV' }, status: 200 });
      expect(body).toEqual({ title: 'CV', type });
    });

    test('send a stream whole', async () => {
      const { client } = await start();
      const chunks = Array.from({ length: 9 }, () => randomBytes(100_000));
      const { text } = await client.post('/digest', { body: Readable.from(chunks), status: 200 });
      expect(text).toBe(createHash('sha256').update(Buffer.concat(chunks)).digest('hex'));
    });

    test('get a refusal that comes before a large body is read', async () => {
      const { client } = await start();
      const { status } = await client.request('POST', '/refuse', { body: Buffer.alloc(20 * 2 ** 20) });
      expect(status).toBe(403);
    });

    test("meet the app's own limit on a target", async () => {
      const { client } = await start();
      expect((await client.request('GET', `/echo/${'a'.repeat(40_000)}`)).status).toBe(414);
    });

    test('cannot be split by a header or a path', async () => {
      const { client } = await start();
      await expect(client.get('/echo', { headers: { a: 'b\r\nc: d' } })).rejects.toThrow('invalid a header');
      expect((await client.get('/echo/a\r\nb')).body.target).toBe('/echo/a%0D%0Ab');
    });
  });

  describe('answers', () => {
    test('are decompressed, decoded and parsed', async () => {
      const { client } = await start();
      expect((await client.get('/zipped')).body).toBe('a'.repeat(5000));
      expect((await client.get('/latin')).text).toBe('café');
      expect((await client.head('/users/1')).body).toBeUndefined();
      expect((await client.get('/large')).bytes.equals(Buffer.alloc(8 * 2 ** 20, 7))).toBe(true);
      const response = await client.get('/not-json');
      expect(() => response.body).toThrow(/says it is JSON, but is not: "<html>"/);
    });

    test('are bounded in time and size', async () => {
      const { client } = await start();
      await expect(client.get('/endless', { timeoutMs: 50 })).rejects.toMatchObject({
        code: 'CHAINRING_CLIENT_TIMEOUT',
      });
      await expect(client.get('/large', { maxBytes: 1000 })).rejects.toThrow('`maxBytes` (1000)');
      await expect(client.get('/zipped', { maxBytes: 1000 })).rejects.toThrow('`maxBytes` (1000)');
    });

    test('can be read in part', async () => {
      const { client } = await start();
      const { text } = await client.get('/endless', { until: (text) => text.includes('tick 2\n') });
      expect(text).toMatch(/^tick 0\ntick 1\ntick 2\n/);
    });

    test('that break off are a failure', async () => {
      const { client } = await start();
      await expect(client.get('/broken')).rejects.toMatchObject({ code: 'CHAINRING_CLIENT_REQUEST_FAILED' });
    });

    test('are given up on a signal and on close', async () => {
      const { client } = await start();
      await expect(client.get('/endless', { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({
        name: 'TimeoutError',
      });
      const pending = failureOf(client.get('/endless'));
      await client.get('/echo');
      await client.close();
      expect((await pending).code).toBe('CHAINRING_CLIENT_CLOSED');
      await expect(client.get('/echo')).rejects.toMatchObject({ code: 'CHAINRING_CLIENT_CLOSED' });
    });
  });

  test('the jar keeps, scopes and drops cookies', async () => {
    const { client } = await start();
    const sent = async (path, headers) => (await client.get(path, { headers })).body.headers.cookie;
    const cookie = [
      'a=x%20y; HttpOnly; Secure',
      'b=2; Path=/echo/in',
      'c=3; Domain=other.example',
      '__Host-d=4',
    ];
    await client.get('/answer', { query: { cookie } });
    expect(await sent('/echo')).toBe('a=x%20y');
    expect(await sent('/echo/in')).toBe('b=2; a=x%20y');
    expect(await sent('/echo', { cookie: 'own=1' })).toBe('own=1');
    expect(await sent('/echo', { cookie: undefined })).toBeUndefined();
    expect(client.cookies.all('/echo/in')).toEqual({ a: 'x y', b: '2' });
    await client.get('/answer', { query: { cookie: 'a=; Max-Age=0' } });
    expect(client.cookies.get('a')).toBeUndefined();
    client.cookies.set('e', '1; f=2');
    expect(await sent('/echo')).toBe('e=1%3B%20f%3D2');
    client.cookies.clear();
    expect(await sent('/echo/in')).toBeUndefined();
  });

  describe('redirects', () => {
    test('are followed only on request', async () => {
      const { client } = await start();
      await expect(client.get('/loop')).rejects.toThrow('pass `follow: true`');
      expect((await client.get('/loop', { status: 302 })).headers.get('location')).toBe('/loop');
    });

    test.each([
      [301, 'POST', 'GET'],
      [302, 'POST', 'GET'],
      [303, 'POST', 'GET'],
      [307, 'POST', 'POST'],
      [308, 'POST', 'POST'],
      [301, 'PUT', 'PUT'],
      [302, 'DELETE', 'DELETE'],
      [303, 'PUT', 'GET'],
    ])('a %i turns %s into %s', async (status, method, then) => {
      const { client } = await start({ follow: true });
      const query = { status, location: 'echo', cookie: 'seen=1' };
      const headers = { authorization: 'Bearer t', 'content-language': 'en' };
      const { body, redirects } = await client.request(method, '/answer', { query, headers, json: [1] });
      expect(body).toMatchObject({
        method: then,
        text: then === 'GET' ? '' : '[1]',
        headers: { cookie: 'seen=1', authorization: 'Bearer t' },
      });
      expect(['content-type', 'content-language'].filter((name) => name in body.headers)).toHaveLength(
        then === 'GET' ? 0 : 2,
      );
      expect(redirects.map((hop) => hop.status)).toEqual([status]);
    });

    test('end in a check of the last request', async () => {
      const { client } = await start({ follow: true });
      expect((await client.post('/answer?status=303&location=/users/1')).body.name).toBe('Ann');
      expect((await client.head('/answer?status=303&location=/users/1')).method).toBe('HEAD');
      await expect(client.post('/answer?status=303&location=/users/9')).rejects.toThrow(
        /GET \/users\/9 answered 404, expected 200.*Redirects:\n {2}POST/s,
      );
    });

    test('are bounded, and stop where they cannot be followed', async () => {
      const { client } = await start({ follow: true });
      await expect(client.get('/loop')).rejects.toThrow('more than 20 times');
      await client.get('/answer?status=302&location=/echo', { maxRedirects: 1 });
      await expect(client.get('/answer?status=302&location=/echo', { maxRedirects: 0 })).rejects.toThrow(
        'more than 0 times',
      );
      await expect(
        client.post('/answer?status=307&location=/echo', { body: Readable.from(['a']) }),
      ).rejects.toThrow('it was a stream');
      for (const location of ['mailto:a@example.com', 'http://[', undefined]) {
        await client.get('/answer', { query: { status: 302, location }, status: 302 });
      }
    });
  });

  describe('kept results', () => {
    test('follow a thing through its life', async () => {
      const { client, create } = await start();
      const created = await client.post(create, { json: { name: 'Bo' }, keep: 'bo' });
      expect([created.body, created.loaded.body]).toEqual([{ id: 2 }, { id: 2, name: 'Bo' }]);
      const bo = client.kept('bo');
      await client.put(bo.url, { json: { name: 'Bob' } });
      expect(bo.body.name).toBe('Bo');
      await client.reload('bo');
      expect([bo.body.name, bo.response]).toEqual(['Bob', created]);
      await client.delete(bo.url);
      await expect(client.reload('bo')).rejects.toThrow('answered 404, expected 200');
      await client.reload('bo', { status: 404 });
    });

    test('are loaded and reloaded with the headers of their call', async () => {
      const { client } = await start();
      const headers = { authorization: 'Bearer t', 'if-match': '"1"', 'content-type': 'application/json' };
      const { loaded } = await client.post('/answer?status=201&location=/echo', {
        headers,
        json: 1,
        keep: 'it',
      });
      for (const { body } of [loaded, await client.reload('it')]) {
        expect(Object.keys(body.headers).sort()).toEqual(['authorization', 'connection', 'host']);
      }
      await client.get('/echo', { query: { page: 2 }, keep: 'list' });
      expect((await client.reload('list')).body.target).toBe('/echo?page=2');
    });

    test('say what is missing', async () => {
      const { client } = await start();
      const dangling = '/answer?status=201&location=/users/9';
      expect((await client.post(dangling)).loaded).toBeUndefined();
      expect((await client.post(dangling, { keep: 'a', load: false })).loaded).toBeUndefined();
      await expect(client.post(dangling, { keep: 'b' })).rejects.toThrow('GET /users/9 answered 404');
      await expect(client.post('/answer?status=201', { load: true })).rejects.toThrow('no Location to load');
      await client.post('/answer?status=201', { keep: 'c' });
      await expect(client.reload('c')).rejects.toThrow('had no Location');
      expect(() => client.kept('b')).toThrow('Kept so far: a, c.');
    });
  });

  describe('handles', () => {
    test('give the path and the method', async () => {
      const { client, view, page, rename, remove, both } = await start();
      const captures = { id: 1 };
      expect((await client.get(page, { captures, args: [3], query: { q: 'a' } })).body).toEqual({
        page: 3,
        query: { q: 'a' },
      });
      await client.call(rename, { captures, json: { name: 'Anne' } });
      expect((await client.call(view, { captures })).body).toEqual({ id: 1, name: 'Anne' });
      expect((await client.call(remove, { captures })).status).toBe(204);
      await expect(client.call(both)).rejects.toThrow('cannot choose a method');
      await expect(client.get(view, { captures: { id: 'x' } })).rejects.toThrow(/Int/);
    });

    test('carry any text to the endpoint', async () => {
      const { client, word } = await start();
      const words = fc.string({ unit: 'binary', minLength: 1 }).filter((text) => !/^\.\.?$|\0/.test(text));
      const property = fc.asyncProperty(
        fc.oneof(words, fc.constantFrom('a/b', 'x#y?z', '%2e', '\\')),
        async (text) => {
          expect((await client.get(word, { args: [text] })).body).toEqual({ word: text });
        },
      );
      await fc.assert(property, { seed: 3, numRuns: 60 });
    });
  });
});
