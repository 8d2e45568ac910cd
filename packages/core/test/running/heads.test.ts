import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'node:tls';
import { cors, mount } from '@chainring/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { build, certificate, open, raw, start } from './support.js';

const site = (root) => root.get('index', (c) => `host ${c.req.host}`);

describe('Host', () => {
  test('an invalid or repeated one is 400, whatever the form of the target', async () => {
    const url = await start(build(site).app);
    const invalid = ['x/?k=v', 'a b', 'a, b', 'u@x', 'x#y', 'x\\y', 'x:y', 'x:1:2', 'x:65536', ':80', '::1'];
    for (const host of [...invalid, '[::1', '[1.2]', '%zz', 'é.test', '<x>']) {
      for (const line of ['GET /', 'GET http://good.test/', 'OPTIONS *']) {
        expect(await raw(url, line, `Host: ${host}`), host).toMatch(/^HTTP\/1.1 400 .*CHAINRING_BAD_HOST/s);
      }
    }
    expect(await raw(url, 'GET /', 'Host: a', 'hOST: a')).toMatch(/^HTTP\/1.1 400 .*more than one/s);
    expect(await raw(url, 'GET http://x:y/')).toMatch(/^HTTP\/1.1 400 .*CHAINRING_BAD_HOST/s);
  });

  test("also in someone else's server, and through `app.fetch`", async () => {
    const { app, ask } = build(site);
    const server = createServer(app.handler).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    for (const hosts of [['x/?k=v'], ['a', 'b']]) {
      const lines = hosts.map((host) => `Host: ${host}`);
      const answer = await raw(`http://127.0.0.1:${server.address().port}`, 'GET /', ...lines);
      expect(answer).toMatch(/^HTTP\/1.1 400 .*CHAINRING_BAD_HOST/s);
      expect((await ask('/', { headers: hosts.map((host) => ['host', host]) })).status).toBe(400);
    }
  });

  test('every valid one is served', async () => {
    const url = await start(build(site).app);
    for (const host of [
      '',
      'A.test.',
      'my_app:80',
      'x:',
      '10.0.0.1:65535',
      '[::1]:3000',
      '[::ffff:1.2.3.4]',
    ]) {
      expect((await raw(url, 'GET /', `Host: ${host}`)).split('\r\n\r\n')[1]).toBe(`host ${host}`);
    }
  });

  test('HTTP/1.1 needs one and HTTP/1.0 does not, also beside HTTP/2', async () => {
    const tls = certificate();
    for (const http2 of [false, true]) {
      const port = Number(new URL(await start(build(site).app, { tls, http2 })).port);
      const ask = (version) => {
        const socket = connect({ port, host: '127.0.0.1', ca: tls.cert });
        socket.write(`GET / HTTP/${version}\r\nconnection: close\r\n\r\n`);
        return text(socket);
      };
      expect(await ask('1.1')).toMatch(/^HTTP\/1.1 400 .*has no Host/s);
      expect(await ask('1.0')).toMatch(/^HTTP\/1.1 200/);
    }
  });
});

describe('an oversized head in small packets', () => {
  const long = 'a'.repeat(30_000);
  test.each([
    ['a header', 431, `GET / HTTP/1.1\r\nhost: x\r\nx: ${long}\r\n\r\n`],
    ["a header's name", 431, `GET / HTTP/1.1\r\nhost: x\r\n${long}: 1\r\n\r\n`],
    ['many headers', 431, `GET / HTTP/1.1\r\nhost: x\r\n${`x: ${'a'.repeat(99)}\r\n`.repeat(300)}\r\n`],
    ['a header that never ends', 431, `GET / HTTP/1.1\r\nhost: x\r\nx: ${long}`],
    ['a target', 414, `GET /${long} HTTP/1.1\r\nhost: x\r\n\r\n`],
  ])('%s is %i', async (_, status, head) => {
    const wire = await open(await start(build(site).app));
    wire.socket.setNoDelay();
    for (let at = 0; at < head.length && wire.text === ''; at += 1000) {
      wire.socket.write(head.slice(at, at + 1000));
      await sleep(1);
    }
    await wire.closed;
    expect(wire.text.slice(0, 12)).toBe(`HTTP/1.1 ${status}`);
  });
});

describe('CORS for a request that no endpoint takes', () => {
  const origin = 'https://app.test';
  const declare = (root) => {
    const api = root.link('api', { cors: { origin } });
    api.post('books', { consumes: 'application/json' }, () => 'made');
    api.get('list', { pathPart: 'books', cors: { origin: '*' } }, () => 'books');
    root.link('closed', { cors: false }).get('page', () => 'page');
  };
  const granted = async (answer) => {
    const { status, headers } = await answer;
    return [status, headers.get('access-control-allow-origin')];
  };

  test("a 405, a 415, OPTIONS and a preflight have the link's headers", async () => {
    const { ask } = build(declare);
    const books = (method, headers = {}, body = undefined) =>
      granted(ask('/api/books', { method, headers: { origin, ...headers }, body }));
    expect(await books('PUT')).toEqual([405, origin]);
    expect(await books('POST', {}, 'text')).toEqual([415, origin]);
    expect(await books('OPTIONS')).toEqual([204, origin]);
    expect(await books('OPTIONS', { 'access-control-request-method': 'PUT' })).toEqual([204, origin]);
    expect(await books('PUT', { origin: 'https://other.test' })).toEqual([405, null]);
  });

  test("`cors: false` keeps the app's headers off them", async () => {
    const { ask } = build(declare, { plugins: [cors()] });
    expect(await granted(ask('/closed/page', { method: 'PUT', headers: { origin } }))).toEqual([405, null]);
    expect(await granted(ask('/nowhere', { headers: { origin } }))).toEqual([404, '*']);
  });
});

test('any number of hosts can be mounted, by name or RegExp', async () => {
  const says = (words) => ({ fetch: () => new Response(words) });
  const numbers = Array.from({ length: 100 }, (_, n) => n);
  const plugins = numbers.flatMap((n) => [
    mount('/', says(`pattern ${n}`), { host: new RegExp(`.+\\.h${n}\\.test`) }),
    mount('/', says(`name ${n}`), { host: `www.h${n}.test` }),
  ]);
  const { app } = build(site, {
    plugins: [...plugins, mount('/a', says('longer'), { host: /.+\.h7\.test/ })],
  });
  const get = async (url) => (await app.fetch(new Request(url))).text();
  for (const n of numbers) {
    expect(await get(`http://www.h${n}.test/a/b`)).toBe(n === 7 ? 'longer' : `name ${n}`);
    expect(await get(`http://x.h${n}.test/`)).toBe(`pattern ${n}`);
  }
  expect(await get('http://other.test/')).toBe('host other.test');
});
