import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { file } from '@chainring/core';
import { memoryStore, sessions } from '@chainring/session';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { errorOf, site } from './site.js';

afterEach(() => vi.useRealTimers());

function spied() {
  const [inner, calls] = [memoryStore(), []];
  const spy = (name) => [name, (...args) => (calls.push([name, ...args]), inner[name](...args))];
  return { calls, store: Object.fromEntries(['read', 'create', 'update', 'destroy'].map(spy)) };
}

describe('the cookie', () => {
  test('is not set, nor the store asked, until something is stored', async () => {
    const { store, calls } = spied();
    const ann = site({ store }).visitor();
    const { headers } = await ann.run((c) => {
      c.session.set('a', 1);
      c.session.delete('a');
      return [c.session.get('a'), c.session.all(), c.flash.take()];
    });
    expect(headers.get('set-cookie')).toBeNull();
    expect((await ann.run((c) => c.logout())).headers.get('set-cookie')).toBeNull();
    expect(calls).toEqual([]);
  });

  test('is sent once, and the store gets only a hash of it', async () => {
    const { store, calls } = spied();
    const ann = site({ store }).visitor();
    const { headers } = await ann.run((c) => c.session.set('a', 1));
    expect(headers.get('set-cookie')).toMatch(
      /^session=1\.[\w-]{43}; Max-Age=2592000; Path=\/; HttpOnly; SameSite=Lax$/,
    );
    expect((await ann.run((c) => c.session.set('a', 2))).headers.get('set-cookie')).toBeNull();
    await ann.state();
    const key = createHash('sha256').update(ann.id()).digest('base64url');
    expect(calls.map((call) => call.slice(0, 2))).toEqual(
      ['create', 'read', 'update', 'read'].map((name) => [name, key]),
    );
    expect([...calls[0][2]].join()).not.toContain(ann.id());
  });

  test('is secure and bound to the host over HTTPS, where the plain name counts for nothing', async () => {
    const { visitor } = site();
    const ann = visitor(undefined, { origin: 'https://localhost' });
    const { headers } = await ann.login(1);
    expect(headers.get('set-cookie')).toMatch(/^__Host-session=.*; Secure/);
    expect((await ann.state()).user).toBe('ann');
    const planted = visitor(ann.client.cookies.get('__Host-session'), { origin: 'https://localhost' });
    expect((await planted.state()).user).toBeUndefined();
  });

  test('takes its options, also when it is cleared', async () => {
    const cookie = {
      name: 'sid',
      sameSite: 'strict',
      path: '/run',
      domain: 'shop.example',
      persistent: false,
    };
    const ann = site({ cookie }).visitor(undefined, { origin: 'http://shop.example' });
    const { headers } = await ann.run((c) => c.session.set('a', 1));
    expect(headers.get('set-cookie')).toMatch(
      /^sid=[^;]+; Domain=shop.example; Path=\/run; HttpOnly; SameSite=Strict$/,
    );
    expect((await ann.run((c) => c.logout())).headers.get('set-cookie')).toMatch(
      /^sid=; Max-Age=0; Domain=shop.example; Path=\/run/,
    );
  });

  test('with an id that the client made up is never adopted', async () => {
    const { store, calls } = spied();
    const { visitor } = site({ store });
    for (const junk of ['x', '%E0', `2.${'a'.repeat(43)}`])
      expect(await visitor(junk).state()).toEqual({ data: {} });
    expect(calls).toEqual([]);
    const chosen = `1.${'a'.repeat(43)}`;
    const ann = visitor(chosen);
    await ann.run((c) => c.session.set('a', 1));
    expect(ann.id()).not.toBe(chosen);
    expect(await visitor(chosen).state()).toEqual({ data: {} });
  });
});

describe('values', () => {
  const loop = { inner: {} };
  loop.inner.back = loop;
  test.each([
    [{ at: new Date(0) }, 'session["k"]["at"] is an instance of Date'],
    [new Map(), 'an instance of Map'],
    [[1, undefined], 'session["k"][1] is undefined'],
    [new Array(1), 'session["k"][0] is undefined'],
    [1n, 'a bigint'],
    [NaN, 'NaN'],
    [{ toJSON: () => 1 }, 'a function'],
    [Promise.resolve(), 'an instance of Promise'],
    [loop, 'session["k"]["inner"]["back"] is a reference to itself'],
    [JSON.parse('['.repeat(200) + ']'.repeat(200)), '128 levels'],
  ])('that JSON cannot carry are refused, and the old one stays: %#', async (value, message) => {
    const ann = site().visitor();
    await ann.run((c) => c.session.set('k', 'old'));
    const error = await errorOf(ann, (c) => c.session.set('k', value));
    expect([error.code, error.message]).toEqual([
      'CHAINRING_BAD_SESSION_VALUE',
      expect.stringContaining(message),
    ]);
    expect((await ann.state()).data).toEqual({ k: 'old' });
  });

  test('under `__proto__` are plain data, and nothing is inherited', async () => {
    const ann = site().visitor();
    await ann.run((c) => c.session.set('__proto__', { admin: true }));
    const { body } = await ann.run((c) => [
      c.session.get('__proto__'),
      c.session.all().admin ?? null,
      c.session.get('constructor') ?? null,
    ]);
    expect(body).toEqual([{ admin: true }, null, null]);
  });

  test('are copied by `set`, and stored again when what `get` gave is changed in place', async () => {
    const ann = site().visitor();
    await ann.run((c) => {
      const cart = ['tea'];
      c.session.set('cart', cart);
      cart.push('unseen');
    });
    await ann.run((c) => void c.session.get('cart').push('jam'));
    expect((await ann.state()).data).toEqual({ cart: ['tea', 'jam'] });
    await ann.run((c) => (c.session.get('cart').push('x'), c.session.delete('cart')));
    expect((await ann.state()).data).toEqual({});
  });

  test('are bounded by `maxBytes`', async () => {
    const ann = site({ maxBytes: 100 }).visitor();
    await ann.run((c) => c.session.set('a', 'x'.repeat(60)));
    const error = await errorOf(ann, (c) => c.session.set('b', 'é'.repeat(15)));
    expect([error.code, error.message]).toEqual([
      'CHAINRING_SESSION_TOO_LARGE',
      expect.stringContaining('`maxBytes` is 100'),
    ]);
    expect((await ann.run((c) => c.session.set('a', 'y'.repeat(80)))).status).toBe(204);
  });

  test('cannot be written once the answer has gone', async () => {
    const ann = site().visitor();
    for (const before of [() => {}, (c) => c.session.set('a', 1), (c) => c.logout()]) {
      let kept;
      await ann.run((c) => void before((kept = c)));
      expect(() => kept.session.set('late', 1)).toThrow(
        expect.objectContaining({ code: 'CHAINRING_SESSION_READ_ONLY' }),
      );
    }
  });

  test('are not loaded for an unknown path, unless `onError` asks', async () => {
    async function onError(_error, c) {
      const before = c.session.all();
      await c.session.load();
      return { before, after: c.session.all(), user: c.user?.name };
    }
    const ann = site({}, { onError }).visitor();
    await ann.login(1);
    await ann.run((c) => c.session.set('a', 1));
    const { body } = await ann.client.get('/nowhere', { status: 404 });
    expect(body).toEqual({ before: {}, after: { a: 1 }, user: 'ann' });
  });
});

describe('flash messages', () => {
  const take = async (visitor) => (await visitor.run((c) => c.flash.take())).body;

  test('wait, in order, until they are taken', async () => {
    const ann = site().visitor();
    await ann.run((c) => (c.flash.add('One'), c.flash.add('Two', 'error')));
    expect(await ann.state()).toEqual({ data: {} });
    await ann.run((c) => c.flash.take(), { method: 'HEAD' });
    expect(await take(ann)).toEqual([
      { kind: 'info', text: 'One' },
      { kind: 'error', text: 'Two' },
    ]);
    expect(await take(ann)).toEqual([]);
  });

  test('outlive the logout that they follow, and only the latest 20 are kept', async () => {
    const ann = site().visitor();
    await ann.login(1);
    await ann.run((c) => {
      c.logout();
      for (let n = 0; n < 30; n++) c.flash.add(`${n}`);
    });
    expect((await take(ann)).map(({ text }) => text)).toEqual(
      Array.from({ length: 20 }, (_, n) => `${n + 10}`),
    );
    expect((await ann.state()).user).toBeUndefined();
  });

  test('are neither added nor used up by a request that crashes', async () => {
    const ann = site().visitor();
    await ann.run((c) => c.flash.add('Waiting'));
    await errorOf(ann, (c) => {
      c.flash.take();
      c.flash.add('Saved');
      throw new Error('rolled back');
    });
    expect(await take(ann)).toEqual([{ kind: 'info', text: 'Waiting' }]);
  });
});

describe('expiry', () => {
  const MINUTE = 60_000;
  const pass = (minutes) => vi.setSystemTime(Date.now() + minutes * MINUTE);

  test('use keeps a session from going idle, but not past its lifetime', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { visitor } = site({ idleMs: 30 * MINUTE, lifetimeMs: 90 * MINUTE });
    const [busy, idle] = [visitor(), visitor()];
    await Promise.all([busy.login(1), idle.login(2)]);
    const ids = [busy.id(), idle.id()];
    const userOf = async (n) => (await visitor(ids[n]).state()).user;
    const seen = [];
    for (let step = 1; step <= 5; step++) {
      pass(20);
      seen.push(await userOf(0));
      if (step === 2) expect(await userOf(1)).toBeUndefined();
    }
    expect(seen).toEqual(['ann', 'ann', 'ann', 'ann', undefined]);
  });

  test('shorter settings apply to the sessions that exist', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { store, visitor } = site();
    const ann = visitor();
    await ann.login(1);
    pass(10);
    for (const stricter of [{ idleMs: MINUTE }, { lifetimeMs: MINUTE }]) {
      expect(
        (
          await site({ store, ...stricter })
            .visitor(ann.id())
            .state()
        ).user,
      ).toBeUndefined();
    }
    expect((await ann.state()).user).toBe('ann');
  });
});

describe('shared caches', () => {
  const caching = (value) => (c) => (c.res.header('cache-control', value), 'page');
  test.each([
    [() => 'page', 'private, no-cache'],
    [caching('public, max-age=60, S-Maxage=600'), 'private, max-age=60'],
    [caching('private="a, b", no-store'), 'private, no-store'],
    [
      () =>
        new Response('page', { headers: { 'cache-control': 'public', 'cdn-cache-control': 'max-age=9' } }),
      'private',
    ],
    [() => file(fileURLToPath(import.meta.url), { cacheControl: 'public, max-age=9' }), 'private, max-age=9'],
  ])("never get a user's page: %#", async (handler, expected) => {
    const ann = site().visitor();
    await ann.login(1);
    const { headers } = await ann.run(handler);
    expect(headers.get('cache-control')).toBe(expected);
    expect(headers.get('cdn-cache-control')).toBeNull();
    expect(headers.get('vary')).toContain('Cookie');
  });

  test('never get an answer that sets the cookie, and may keep an anonymous page by `Cookie`', async () => {
    const ann = site().visitor();
    const { headers } = await ann.run(caching('public'));
    expect([headers.get('cache-control'), headers.get('vary')]).toEqual(['public', 'Cookie']);
    const first = await ann.run((c) => (c.session.set('a', 1), caching('public')(c)));
    expect(first.headers.get('cache-control')).toBe('private');
  });
});

test.each([
  [{ idleMs: 0 }, '`idleMs` cannot be 0'],
  [{ lifetimeMs: '1d' }, "`lifetimeMs` cannot be '1d'"],
  [{ timeoutMs: 2 ** 31 }, '`timeoutMs`'],
  [{ maxAge: 5 }, 'no option "maxAge"'],
  [{ store: {} }, '`store`'],
  [{ findUser: 'users' }, '`findUser`'],
  [{ cookie: { name: 'a b' } }, '`cookie.name`'],
  [{ cookie: { path: '/a;b' } }, '`cookie.path`'],
  [{ cookie: { domain: 'https://a.example' } }, '`cookie.domain`'],
  [{ cookie: { sameSite: 'none', secure: false } }, '`cookie.secure`'],
  [{ cookie: { name: '__Host-a', domain: 'a.example' } }, '`cookie.name`'],
])('%j is refused at start-up', (options, message) => {
  expect(() => sessions(options)).toThrow(message);
});

test.each(['secure', 'persistent'])('`cookie.%s` as text is refused at start-up', (flag) => {
  expect(() => site({ cookie: { [flag]: 'false' } })).toThrow(`cookie.${flag}`);
});
