import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { controller, createApp, rateLimit } from '@chainring/core';
import { memoryStore, redisRateLimitStore, redisStore, sqlStore } from '@chainring/session';
import { createClient } from '@chainring/test-client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgresUrl, redisUrl } from '../../../test/support/services.js';
import { ioRedis, nodeRedis, postgres, postgresTable, redisPrefix } from './backends.js';
import { site } from './site.js';

/** A TCP proxy to a test server, which can drop its connections or stop passing their bytes on. */
async function proxy(target) {
  const [url, sockets] = [new URL(target), new Set()];
  const upstream = {
    host: url.hostname,
    port: Number(url.port) || (url.protocol === 'redis:' ? 6379 : 5432),
  };
  let mode = 'up';
  const server = createServer((near) => {
    if (mode === 'down') return near.destroy();
    const far = connect(upstream);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => mode === 'up' && to.write(bytes));
      from.on('error', () => {}).on('close', () => to.destroy());
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  url.host = `127.0.0.1:${server.address().port}`;
  const set = (next) => {
    mode = next;
    if (next !== 'hung') for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => (set('down'), void server.close()));
  return { url: url.href, set };
}

const eventually = (read) => expect.poll(read, { timeout: 15_000 });
const redis = (client) => async (url) => redisStore(await client(url), { prefix: await redisPrefix() });
const servers = [
  ['PostgreSQL', postgresUrl, async (url) => sqlStore(postgres(url), { table: await postgresTable() })],
  ['node-redis', redisUrl, redis(nodeRedis)],
  ['ioredis', redisUrl, redis(ioRedis)],
];

for (const [name, target, open] of servers) {
  describe.skipIf(!target).each(['down', 'hung'])(`${name} is %s`, (mode) => {
    test('requests that need it get 503, others go on, and all recovers', async () => {
      const line = await proxy(target);
      const { visitor, users } = site({ store: await open(line.url), timeoutMs: 300 });
      const ann = visitor();
      const login = async (who) => (await who.run((c) => c.login(users.get(1)))).status;
      // First from the very start, when the SQL store has not made its tables.
      line.set(mode);
      expect([await login(ann), ann.id()]).toEqual([503, undefined]);
      line.set('up');
      await eventually(() => login(ann)).toBe(204);

      line.set(mode);
      const { body, actions, headers } = await ann.client.get('/account', { status: 503 });
      expect([body.code, actions, headers.get('set-cookie')]).toEqual([
        'CHAINRING_STORE_UNAVAILABLE',
        [],
        null,
      ]);
      await visitor().client.get('/login');
      line.set('up');
      await eventually(async () => (await ann.client.request('GET', '/account')).body).toBe('ann');
    });
  });
}

test.each(['create', 'update', 'destroy'])('a failed %s is never answered as a success', async (call) => {
  const inner = memoryStore();
  const store = { ...inner };
  const ann = site({ store }).visitor();
  await ann.run((c) => c.session.set('a', 1));
  store[call] = () => Promise.reject(new Error('secret host'));
  const handler = (c) => (
    call === 'update' ? c.session.set('a', 2) : c.login({ id: 1 }),
    c.redirect('/done')
  );
  const { status, headers, text } = await ann.run(handler);
  expect([status, headers.get('location'), headers.get('set-cookie')]).toEqual([503, null, null]);
  expect(text).not.toContain('secret');
  Object.assign(store, inner);
  expect(await ann.state()).toEqual({ data: { a: 1 } });
});

test('a failed save gets the page of `onError`, which shows no message and uses none up', async () => {
  const inner = memoryStore();
  const store = { ...inner };
  const onError = (error, c) => ({ code: error.code, flash: c.flash.take() });
  const ann = site({ store }, { onError }).visitor();
  await ann.run((c) => c.flash.add('Earlier'));
  store.update = () => Promise.reject(new Error('down'));
  const { status, body } = await ann.run((c) => c.flash.add('Saved'));
  expect([status, body]).toEqual([503, { code: 'CHAINRING_STORE_UNAVAILABLE', flash: [] }]);
  Object.assign(store, inner);
  expect((await ann.run((c) => c.flash.take())).body).toEqual([{ kind: 'info', text: 'Earlier' }]);
});

test('a user look-up that fails or hangs lets nobody in, and ends no session', async () => {
  let findUser;
  const onError = async (error, c) => (await c.session.load(), { code: error.code, flash: c.flash.take() });
  const ann = site({ findUser: () => findUser(), timeoutMs: 50 }, { onError }).visitor();
  await ann.login(1);
  for (findUser of [() => Promise.reject(new Error('down')), () => new Promise(() => {})]) {
    const { body, actions } = await ann.client.get('/account', { status: 503 });
    expect([body, actions]).toEqual([{ code: 'CHAINRING_USER_LOOKUP_FAILED', flash: [] }, []]);
  }
  findUser = () => ({ name: 'ann' });
  expect((await ann.client.get('/account')).body).toBe('ann');
});

describe.skipIf(!redisUrl)('rate limits in Redis', () => {
  function server(client, prefix) {
    const root = controller('Root');
    const store = redisRateLimitStore(client, { prefix });
    root
      .link('limited', { pathPart: '' }, rateLimit({ limit: 10, windowMs: 60_000, store }))
      .get('index', () => 'in');
    const http = createClient(createApp({ controllers: [root], logger: false }));
    return async () => (await http.request('GET', '/')).status;
  }

  test('are shared exactly between servers', async () => {
    const prefix = await redisPrefix();
    const two = [server(await nodeRedis(), prefix), server(ioRedis(), prefix)];
    const statuses = await Promise.all(Array.from({ length: 30 }, (_, n) => two[n % 2]()));
    expect(statuses.sort()).toEqual([...Array(10).fill(200), ...Array(20).fill(429)]);
  });

  test('count by key, in windows that end', async () => {
    const store = redisRateLimitStore(await nodeRedis(), { prefix: await redisPrefix() });
    expect(await store.hit('a', 60_000)).toEqual({ count: 1, resetMs: 60_000 });
    expect(await store.hit('b', 20)).toEqual({ count: 1, resetMs: 20 });
    await eventually(async () => (await store.hit('b', 20)).count).toBe(1);
    expect((await store.hit('a', 60_000)).count).toBe(2);
  });

  test('go on from a counter of version 1', async () => {
    const [client, prefix] = [await nodeRedis(), await redisPrefix()];
    await client.set(`${prefix}1:ypeBEsobvcr6wjGzmiPcTaeG7_gUfE5yuYB3ha_uSLs`, '4');
    expect(await redisRateLimitStore(client, { prefix }).hit('a', 500)).toEqual({ count: 5, resetMs: 500 });
  });

  test('give 503 while Redis is down, and recover', async () => {
    const line = await proxy(redisUrl);
    const get = server(await nodeRedis(line.url), await redisPrefix());
    line.set('down');
    expect(await get()).toBe(503);
    line.set('up');
    await eventually(get).toBe(200);
  });
});
