import { setTimeout as sleep } from 'node:timers/promises';
import { memoryStore, redisStore, sqlStore } from '@chainring/session';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { postgresUrl, redisUrl } from '../../../test/support/services.js';
import { ioRedis, nodeRedis, postgres, postgresTable, redisPrefix, sqlite } from './backends.js';
import { site } from './site.js';

const redis = (connect) => async () => redisStore(await connect(), { prefix: await redisPrefix() });
const stores = [
  ['memory', true, () => memoryStore()],
  ['SQLite', true, () => sqlStore(sqlite())],
  ['PostgreSQL', postgresUrl, async () => sqlStore(postgres(), { table: await postgresTable() })],
  ['node-redis', redisUrl, redis(nodeRedis)],
  ['node-redis with RESP3', redisUrl, redis(() => nodeRedis(redisUrl, { RESP: 3 }))],
  ['ioredis', redisUrl, redis(ioRedis)],
];

const map = (object) => new Map(Object.entries(object));
const HOUR = 3_600_000;

for (const [name, available, open] of stores) {
  describe.skipIf(!available)(name, () => {
    test('creates, reads, updates by field and destroys', async () => {
      const store = await open();
      expect(await store.read('k')).toBeUndefined();
      await store.create('k', map({ a: '1', b: '2', c: '3' }), HOUR);
      await store.create('other', map({ a: 'x' }), HOUR);
      expect(await store.update('k', map({ a: '', b: undefined, d: 'null' }), HOUR)).toBe(true);
      expect(await store.read('k')).toEqual(map({ a: '', c: '3', d: 'null' }));
      await store.destroy('k');
      await store.destroy('k');
      expect(await store.read('k')).toBeUndefined();
      expect(await store.read('other')).toEqual(map({ a: 'x' }));
    });

    test('never writes to a session that is unknown or destroyed', async () => {
      const store = await open();
      await store.create('gone', map({ a: '1' }), HOUR);
      await store.destroy('gone');
      for (const key of ['gone', 'unknown']) {
        expect(await store.update(key, map({ a: '2' }), HOUR)).toBe(false);
        expect(await store.read(key)).toBeUndefined();
      }
    });

    test('expires sessions by the time that was last given', async () => {
      const store = await open();
      await store.create('shortened', map({ a: '1' }), HOUR);
      await store.update('shortened', map({ a: '2' }), 1);
      await store.create('short', map({ a: '1' }), 1);
      await store.create('extended', map({ a: '1' }), 800);
      await store.update('extended', map({ a: '2' }), HOUR);
      await sleep(850);
      for (const key of ['short', 'shortened']) {
        expect(await store.update(key, map({ a: '3' }), HOUR)).toBe(false);
        expect(await store.read(key)).toBeUndefined();
      }
      expect(await store.read('extended')).toEqual(map({ a: '2' }));
    });

    test('keeps every one of many writes at once, and none that races a destroy', async () => {
      const store = await open();
      await store.create('k', map({ a: '1' }), HOUR);
      const write = (n) => store.update('k', map({ [`f${n}`]: 'v' }), HOUR);
      await Promise.all(Array.from({ length: 50 }, (_, n) => write(n)));
      expect((await store.read('k')).size).toBe(51);
      await Promise.all(Array.from({ length: 21 }, (_, n) => (n === 10 ? store.destroy('k') : write(n))));
      expect(await store.read('k')).toBeUndefined();
    });

    test('request A loads a session, B logs out, A finishes: the session stays gone', async () => {
      const { visitor } = site({ store: await open() });
      const ann = visitor();
      await ann.login(1);
      const id = ann.id();
      const finish = await ann.pause((c) => c.session.set('late', true));
      await ann.run((c) => c.logout());
      expect((await finish()).headers.get('set-cookie')).toBeNull();
      expect(await visitor(id).state()).toEqual({ data: {} });
    });

    test('two requests at once set different keys: both are kept', async () => {
      const ann = site({ store: await open() }).visitor();
      await ann.run((c) => (c.session.set('old', 0), c.session.set('list', [1])));
      const first = await ann.pause((c) => (c.session.all(), c.session.set('a', 1), c.flash.add('A')));
      const second = await ann.pause((c) => {
        c.session.set('b', 2);
        c.session.set('list', [2]);
        c.session.delete('old');
        c.flash.add('B');
      });
      await second();
      await first();
      expect(await ann.state()).toEqual({ data: { a: 1, b: 2, list: [2] } });
      expect((await ann.run((c) => c.flash.take())).body.map(({ text }) => text).sort()).toEqual(['A', 'B']);
    });

    test('the id from before login is anonymous after it, also if a request still held it', async () => {
      const { visitor } = site({ store: await open() });
      const ann = visitor();
      await ann.run((c) => c.session.set('cart', ['tea']));
      const before = ann.id();
      const finish = await visitor(before).pause((c) => c.session.set('planted', true));
      await ann.login(1);
      await finish();
      expect(ann.id()).not.toBe(before);
      expect(await visitor(before).state()).toEqual({ data: {} });
      expect(await ann.state()).toEqual({ user: 'ann', data: { cart: ['tea'] } });
    });

    test('any keys and JSON values behave as in a Map', async () => {
      const { visitor } = site({ store: await open() });
      const odd = [
        '__proto__',
        'constructor',
        'user',
        'version',
        '',
        '\0',
        '\ud800',
        '\udc00',
        '"',
        '\\',
        "'",
      ];
      const key = fc.oneof(fc.constantFrom(...odd, 'k'.repeat(4000)), fc.string({ unit: 'binary' }));
      const value = fc.oneof(
        fc.constant(undefined),
        key,
        fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }),
      );
      const requests = fc.array(fc.array(fc.tuple(key, value), { maxLength: 6 }), { maxLength: 4 });
      const property = fc.asyncProperty(requests, async (all) => {
        const [ann, model] = [visitor(), new Map()];
        for (const writes of all) {
          await ann.run((c) => writes.forEach(([k, v]) => c.session.set(k, v)));
          for (const [k, v] of writes) {
            if (v === undefined) model.delete(k);
            else model.set(k, JSON.parse(JSON.stringify(v)));
          }
        }
        const { body } = await ann.run((c) => [c.user ?? null, Object.entries(c.session.all())]);
        expect([body[0], new Map(body[1])]).toEqual([null, model]);
      });
      await fc.assert(property, { seed: 3, numRuns: 25 });
    });
  });
}
