import { createHook } from 'node:async_hooks';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { controller as core, createApp, Int } from '@chainring/core';
import { sessions } from '@chainring/session';
import * as sugar from '@chainring/sugar';
import {
  c,
  captured,
  chain,
  defineController,
  detach,
  forward,
  go,
  privateAction,
  req,
  res,
  session,
  stash,
  visit,
} from '@chainring/sugar';
import { createClient } from '@chainring/test-client';
import { describe, expect, test } from 'vitest';
import { answer, appOf, failureOf, withCode } from './apps.js';

const appWith = (body) => appOf(defineController('Root', body));

test.each('c controller req res captured stash session forward go report detach visit'.split(' '))(
  '%s throws outside a request, also after one',
  async (name) => {
    await answer(
      appWith(() => chain('', async () => 'ok')),
      '/',
    );
    expect(() => sugar[name]('x')).toThrow(withCode('CHAINRING_OUTSIDE_REQUEST', `${name}()`));
  },
);

test('200 requests whose bodies arrive late each see their own', async () => {
  const count = 200;
  let waiting = 0;
  let release;
  const allWaiting = new Promise((resolve) => (release = resolve));
  const summary = (sent) => [sent, stash('id'), captured('id'), c().req.header('x-id')];
  const app = appWith(() => {
    chain('n', ['id'], (id) => stash('id', id));
    chain('n:1', '', 0, async () => {
      if (++waiting === count) release();
      return summary((await req().data()).id);
    });
  });
  const { url } = await app.listen({ port: 0, tables: false });
  try {
    const ids = Array.from({ length: count }, (_, id) => String(id));
    const answers = ids.map(
      (id) =>
        new Promise((resolve, reject) => {
          const headers = { 'content-type': 'application/json', 'x-id': id };
          const sending = request(
            new URL(`/n/${id}`, url),
            { method: 'POST', headers, agent: false },
            (got) => resolve(text(got)),
          );
          sending.on('error', reject).write('{"id":');
          allWaiting.then(() => sleep((Number(id) * 7) % 23)).then(() => sending.end(`"${id}"}`));
        }),
    );
    expect((await Promise.all(answers)).map((one) => JSON.parse(one))).toEqual(
      ids.map((id) => [id, id, id, id]),
    );
  } finally {
    await app.close();
  }
});

test('a synchronous chain makes no promise', async () => {
  let made = 0;
  const hook = createHook({ init: (_id, type) => void (made += Number(type === 'PROMISE')) });
  const app = appWith(() => {
    privateAction('begin', () => void hook.enable());
    chain('n', ['id'], (id) => stash('id', id));
    chain('n:1', '', 0, { get: () => stash('id') });
    privateAction('end', () => void hook.disable());
  });
  expect([await answer(app, '/n/1'), made]).toEqual(['1', 0]);
});

test('a core handler after a sugar link runs outside the storage', async () => {
  const root = defineController('Root', () => chain(async () => {}));
  const plain = core('Plain', { chained: root.handles });
  plain.get('x', () => stash());
  const visiting = defineController('Visiting', () => chain('', () => visit('/plain/x')));
  const app = appOf(root, plain, visiting);
  expect(await failureOf(app, '/x')).toBe('CHAINRING_OUTSIDE_REQUEST');
  expect(await failureOf(app, '/visiting')).toBe('CHAINRING_OUTSIDE_REQUEST');
});

test('the sugar works in modifiers', async () => {
  const app = appWith(() =>
    chain('', 0, () => stash('word'))
      .before(() => stash('word', 'a'))
      .around(async (_c, next) => `${await next()}${stash('word')}`)
      .after((_c, result) => `${result}${req().method}`),
  );
  expect(await answer(app, '/')).toBe('aGETa');
});

describe('stash', () => {
  const run = async (handler) =>
    answer(
      appWith(() => chain('', handler)),
      '/',
    );

  test('setting serves nothing', async () => {
    for (const given of [['a', 1], ['a', undefined], ['a', 1, 'b', 2], [{ a: 1 }]]) {
      expect(await run(() => stash(...given))).toBe(204);
    }
  });

  test('pairs and objects are set, and inherited names are plain keys', async () => {
    const got = await run(() => {
      stash('a', 1, 'b', 2);
      stash(JSON.parse('{"c":3,"__proto__":{"admin":true}}'));
      return [stash('a'), stash('b'), stash().c, stash().admin, stash('constructor'), captured('toString')];
    });
    expect(got).toBe('[1,2,3,null,null,null]');
  });

  test.each([[['a', 1, 'b']], [[undefined]], [[7, 1]]])('%j is refused', async (given) => {
    expect(
      await failureOf(
        appWith(() => chain('', () => stash(...given))),
        '/',
      ),
    ).toBe('CHAINRING_BAD_KEY');
  });
});

describe('session', () => {
  const root = defineController('Root', () => {
    chain('set', 1, (value) => session('word', value));
    chain('unset', 0, () => session('word', undefined));
    chain('get', 0, () => ({ word: session('word'), all: session() }));
  });

  test('needs the plugin', async () => {
    expect(await failureOf(appOf(root), '/get')).toBe('CHAINRING_NO_SESSION_PLUGIN');
  });

  test('keeps keys between requests', async () => {
    const app = createApp({
      controllers: [root],
      logger: false,
      secrets: ['s'.repeat(32)],
      plugins: [sessions()],
    });
    const client = createClient(app);
    await client.get('/set/hi', { status: 204 });
    expect((await client.get('/get')).body).toEqual({ word: 'hi', all: { word: 'hi' } });
    await client.get('/unset', { status: 204 });
    expect((await client.get('/get')).body).toEqual({ all: {} });
    await app.close();
  });
});

describe('jumps', () => {
  const app = appWith(() => {
    const slow = privateAction('slow', async (word, ms) => (await sleep(ms), `${word}=${c().args[0]}`));
    privateAction('deny', async () => (await sleep(5), c().fail(401)));
    privateAction('boom', async () => {
      await sleep(5);
      throw new Error('boom');
    });
    chain('both', 1, async () => [
      ...(await Promise.all([forward(slow, ['a', 9]), forward('slow', ['b', 1])])),
      c().args,
    ]);

    chain('admin', [], () => c().fail(403));
    chain('admin', 'secret', 0, () => 'secret');
    for (const [name, jump] of Object.entries({ forward, detach, visit, go }))
      chain(name, 0, () => jump('secret'));

    const guards = {
      unawaited: () => void forward('deny'),
      failing: () => void forward('boom'),
      swallowed: () => {
        try {
          detach();
        } catch {
          return;
        }
      },
    };
    for (const [name, guard] of Object.entries(guards))
      chain(chain(name, [], guard), '', { name: `${name}End` }, () => 'reached');

    const show = chain(
      chain('item', { id: Int }, () => {}),
      'show',
      (...args) => [captured('id'), args],
    );
    chain('item:1', 'list', 0, () => go(show, ['x']));
    chain('named', 0, () => go('show', { id: 2 }));
    chain('lists', 0, () => go('show', [3], ['y']));
    chain('mark', 0, () => stash('mark', 'inner'));
    chain('copy', 0, async () => {
      stash('mark', 'outer');
      await visit('mark');
      res().body = stash('mark');
    });
  });

  test.each([
    ['/both/z', '["a=a","b=b",["z"]]'],
    ['/visit', 403],
    ['/go', 403],
    ['/unawaited', 401],
    ['/failing', 500],
    ['/swallowed', 204],
    ['/item/1/list', '[1,["x"]]'],
    ['/named', '[2,[]]'],
    ['/lists', '[3,["y"]]'],
    ['/copy', 'outer'],
  ])('%s gives %s', async (path, expected) => expect(await answer(app, path)).toBe(expected));

  test.each(['/forward', '/detach'])('%s cannot go round a link', async (path) => {
    expect(await failureOf(app, path)).toBe('CHAINRING_LINK_SKIPPED');
  });
});
