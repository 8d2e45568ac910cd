import { controller, cors, rateLimit } from '@chainring/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MemoryRateLimitStore } from '../../src/plugins/memory-store.js';
import { build } from './support.js';

const OTHER = 'https://other.example';
const CROSS = { origin: OTHER, 'sec-fetch-site': 'cross-site' };

function site(plugins = []) {
  const ran = [];
  const built = build(
    (root) => {
      root.begin(() => void ran.push('begin'));
      root.endpoint('save', () => 'saved');
      root.link('hooks', { crossSite: true }).post('pay', () => 'paid');
      root.link('guarded', (c) => c.fail(401)).put('it', { consumes: 'application/json' }, () => 'never');
      const api = root.link('api', { cors: { origin: OTHER, credentials: true, exposeHeaders: ['ETag'] } });
      api.post('it', () => 'api');
      api.post('closed', { cors: false }, () => 'closed');
    },
    { plugins },
  );
  const post = (path, headers) => built.ask(path, { method: 'POST', headers });
  const preflight = (path, method, origin = OTHER) =>
    built.ask(path, {
      method: 'OPTIONS',
      headers: { origin, 'access-control-request-method': method, 'access-control-request-headers': 'x-a' },
    });
  return { ...built, ran, post, preflight };
}

describe('cross-site writes', () => {
  test.each([
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin', origin: 'https://public.example' }, 200],
    [{ 'sec-fetch-site': 'none' }, 200],
    [{ origin: 'http://localhost' }, 200],
    [{ origin: 'https://localhost' }, 200],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ 'sec-fetch-site': 'cross-site', origin: 'http://localhost' }, 403],
    [{ origin: OTHER }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'http://localhost:81' }, 403],
    [{ origin: 'http://localhost.other.example' }, 403],
  ])('%j is %i', async (headers, status) => {
    const { post, ran } = site();
    expect([(await post('/save', headers)).status, ran.length]).toEqual([status, status === 200 ? 1 : 0]);
  });

  test('reads pass, as do chains that opt out or name the origin', async () => {
    const { ask, post } = site();
    expect((await ask('/save', { headers: CROSS })).status).toBe(200);
    expect((await post('/hooks/pay', CROSS)).status).toBe(200);
    expect((await post('/api/it', { ...CROSS, cookie: 'a=1' })).status).toBe(200);
    expect((await post('/api/it', { origin: 'https://third.example' })).status).toBe(403);
    expect((await post('/api/closed', CROSS)).status).toBe(403);
  });

  test.each([
    [{ authorization: 'Token t', 'sec-fetch-mode': 'cors' }, 200],
    [{ authorization: 'Basic YTpi', 'content-type': 'application/json' }, 200],
    [{ cookie: 'a=1' }, 403],
    [{ 'sec-fetch-mode': 'navigate' }, 403],
    [{ 'sec-fetch-mode': 'no-cors' }, 403],
    [{ authorization: 'Basic YTpi', 'content-type': 'text/plain' }, 403],
  ])("under '*', %j is %i", async (headers, status) => {
    expect((await site([cors()]).post('/save', { ...CROSS, ...headers })).status).toBe(status);
  });

  test.each([
    [{ 'content-type': 'application/x-www-form-urlencoded' }, 403],
    [{ 'content-type': 'Multipart/Form-Data; boundary=x' }, 403],
    [{ 'content-type': 'text/plain;charset=UTF-8' }, 403],
    [{ 'content-type': 'text/plain', origin: 'null' }, 403],
    [{ 'content-type': 'text/plain', authorization: 'Basic YTpi' }, 403],
    [{ 'content-type': 'multipart/form-data; boundary=x', authorization: 'Bearer t' }, 200],
    [{ 'content-type': 'multipart/form-data; boundary=x', 'x-api-key': 'k' }, 200],
    [{ 'content-type': 'application/json' }, 200],
  ])("under '*' over plain HTTP, with only Origin, %j is %i", async (headers, status) => {
    expect((await site([cors()]).post('/save', { origin: OTHER, ...headers })).status).toBe(status);
  });

  test('an `origin` that takes every site is a warning', () => {
    const codes = (origin) =>
      site([cors({ origin })])
        .app.check()
        .map(({ code }) => code);
    for (const origin of [() => true, /.*/, [OTHER, /https:\/\/.+/]]) {
      expect(codes(origin)).toEqual(['CHAINRING_CORS_ANY_ORIGIN']);
    }
    for (const origin of ['*', OTHER, /https:\/\/\w+\.example/]) expect(codes(origin)).toEqual([]);
  });
});

describe('CORS', () => {
  test('config that leaves `cors` undefined keeps the declared policy', async () => {
    const config = { actions: { '/closed': { cors: undefined } } };
    const { ask } = build((root) => root.get('closed', { cors: false }, () => 'closed'), {
      config,
      plugins: [cors()],
    });
    expect((await ask('/closed', { headers: CROSS })).headers.has('access-control-allow-origin')).toBe(false);
  });

  test('a preflight is answered before any hook or link', async () => {
    const { preflight, ran } = site([{ name: 'deny', onRequest: () => false }, cors({ origin: [OTHER] })]);
    const response = await preflight('/guarded/it', 'PUT');
    expect([response.status, ran]).toEqual([204, []]);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'access-control-allow-origin': OTHER,
      'access-control-allow-methods': 'PUT',
      'access-control-allow-headers': 'x-a',
      vary: 'Origin, Access-Control-Request-Method, Access-Control-Request-Headers',
    });
  });

  test('a bare OPTIONS shows the listed headers', async () => {
    const { ask } = site([cors({ headers: ['Authorization'] })]);
    const { headers } = await ask('/hooks/pay', { method: 'OPTIONS' });
    expect([headers.get('allow'), headers.get('access-control-allow-headers')]).toEqual([
      'POST, OPTIONS',
      'Authorization',
    ]);
  });

  test('the nearest policy decides', async () => {
    const { preflight, post } = site([cors()]);
    const granted = async (...asked) =>
      (await preflight(...asked)).headers.get('access-control-allow-origin');
    expect(await granted('/save', 'POST')).toBe('*');
    expect(await granted('/api/it', 'POST')).toBe(OTHER);
    expect(await granted('/api/it', 'POST', 'https://third.example')).toBeNull();
    expect(await granted('/api/closed', 'POST')).toBeNull();
    expect(Object.fromEntries((await post('/api/it', CROSS)).headers)).toMatchObject({
      'access-control-allow-credentials': 'true',
      'access-control-expose-headers': 'ETag',
    });
  });

  test('errors carry the headers, and every answer varies by origin', async () => {
    const { ask } = site([cors({ origin: /https:\/\/other\.example/ })]);
    for (const path of ['/nowhere', '/guarded/it', '/%zz']) {
      expect((await ask(path, { headers: CROSS })).headers.get('access-control-allow-origin')).toBe(OTHER);
    }
    const { headers } = await ask('/save', { headers: { origin: `${OTHER}.third.example` } });
    expect([headers.get('access-control-allow-origin'), headers.get('vary')]).toEqual([null, 'Origin']);
  });

  test.each([async () => false, () => JSON.parse('')])(
    'a faulty origin function admits nobody',
    async (origin) => {
      const response = await site([cors({ origin })]).post('/save', CROSS);
      expect([response.ok, response.headers.has('access-control-allow-origin')]).toEqual([false, false]);
    },
  );

  test.each([
    [{ credentials: true }, /every site/],
    [{ origin: `${OTHER}/` }, /Write "https:\/\/other.example"/],
    [{ origin: 'https://*.example' }, /RegExp/],
    [{ origin: undefined }, /undefined/],
    [{ origins: [] }, /Did you mean "origin"/],
  ])('refuses %j', (options, message) => expect(() => cors(options)).toThrow(message));
});

describe('rateLimit', () => {
  function limited(options, appOptions = {}) {
    const limit = rateLimit({ limit: 1, windowMs: 60_000, ...options });
    const { ask, errors } = build((root) => root.link('a', limit).get('b', () => 'ok'), appOptions);
    return { errors, ask: (who = '') => ask('/a/b', { headers: { who, 'x-forwarded-for': who } }) };
  }

  test('refuses past the limit until the window ends', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const { ask } = limited({ limit: 2, key: async (c) => c.req.header('who') });
    expect([(await ask()).status, (await ask()).status]).toEqual([200, 200]);
    vi.advanceTimersByTime(15_000);
    const refused = await ask();
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '45']);
    expect((await ask('someone else')).status).toBe(200);
    vi.advanceTimersByTime(45_000);
    expect((await ask()).status).toBe(200);
  });

  test.each([
    ['2001:db8:0:1::1', '2001:DB8::1:ffff:1:2:3', true],
    ['2001:db8:0:1::1', '2001:db8:0:2::1', false],
    ['::ffff:192.0.2.1', '192.0.2.1', true],
    ['::ffff:192.0.2.1', '::ffff:192.0.2.2', false],
  ])('%s and %s are one client: %s', async (one, other, same) => {
    const { ask } = limited({ key: () => undefined }, { trustProxy: 1 });
    expect([(await ask(one)).status, (await ask(other)).status]).toEqual([200, same ? 429 : 200]);
  });

  test('apps share counts only through a store', async () => {
    const root = controller('Root');
    root.link('a', rateLimit({ limit: 1, windowMs: 60_000 })).get('b', () => 'ok');
    const status = async (rateLimitStore?) =>
      (await build(undefined, { controllers: [root], rateLimitStore }).ask('/a/b')).status;
    const shared = new MemoryRateLimitStore();
    expect([await status(), await status(), await status(shared), await status(shared)]).toEqual([
      200, 200, 200, 429,
    ]);
  });

  test('memory forgets the quiet keys under a flood, and keeps the busy', () => {
    const store = new MemoryRateLimitStore();
    const count = (key) => store.hit(key, 600_000).count;
    count('quiet');
    for (let n = 0; n < 110_000; n++) count(n % 10_000 === 0 ? 'busy' : `flood ${n}`);
    expect([count('quiet'), count('busy')]).toEqual([1, 12]);
  });

  test.each([
    () => JSON.parse(''),
    () => Promise.reject(new Error('down')),
    () => ({}),
    () => new Promise(() => {}),
  ])('a store that fails gives 503: %s', async (hit) => {
    const { ask, errors } = limited({ store: { hit } });
    expect([(await ask()).status, errors().length]).toEqual([503, 1]);
  });
});
