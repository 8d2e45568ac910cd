import { controller, createApp } from '@chainring/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const OLD = 'an old secret that is long enough';
const NEW = 'a new secret that is long enough!';

function site(secrets = [OLD]) {
  let handle;
  const root = controller('Root');
  root.get('index', (c) => handle(c));
  const app = createApp({ controllers: [root], logger: false, secrets });
  return {
    async set(name, value, options = undefined, scheme = 'http') {
      let thrown;
      handle = (c) => {
        try {
          c.res.cookie(name, value, options);
        } catch (error) {
          thrown = error;
        }
      };
      const response = await app.fetch(new Request(`${scheme}://localhost/`));
      if (thrown) throw thrown;
      return response.headers.get('set-cookie');
    },
    async read(cookie, kind = 'signedCookies') {
      handle = (c) => c.req[kind];
      return (await app.fetch(new Request('http://localhost/', { headers: { cookie } }))).json();
    },
  };
}

const pair = (header) => header.split(';')[0];

test('the defaults are the safe ones', async () => {
  const { set } = site();
  expect(await set('a', '1')).toBe('a=1; Path=/; HttpOnly; SameSite=Lax');
  expect(await set('a', '1', { httpOnly: undefined }, 'https')).toBe(
    'a=1; Path=/; HttpOnly; Secure; SameSite=Lax',
  );
  expect(await set('__Host-a', '1')).toContain('; Secure');
  expect(await set('a', '1', { sameSite: 'none', httpOnly: false, maxAge: 60 })).toBe(
    'a=1; Max-Age=60; Path=/; Secure; SameSite=None',
  );
});

test.each([
  ['a\r\nb', '1', {}],
  ['a', '1', { path: '/\r\nx: y' }],
  ['a', '1', { domain: 'a;b' }],
  ['a', '1', { maxAge: 0.5 }],
  ['a', undefined, {}],
  ['a', 'x'.repeat(4096), {}],
  ['a', '1', { sameSite: 'none', secure: false }],
  ['__Host-a', '1', { path: '/x' }],
])('a cookie that would split the response or be dropped is refused (%#)', async (name, value, options) => {
  await expect(site().set(name, value, options)).rejects.toMatchObject({ code: 'CHAINRING_BAD_COOKIE' });
});

test('a cookie of another app with a broken escape spoils nothing', async () => {
  expect(await site().read('a=100%; junk; b=%C3%A9; b=second', 'cookies')).toEqual({ a: '100%', b: 'é' });
});

test('any text comes back, signed or not', async () => {
  const { set, read } = site();
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: 'binary' }), fc.boolean(), async (value, signed) => {
      const cookie = pair(await set('a', value, { signed }));
      expect(await read(cookie, signed ? 'signedCookies' : 'cookies')).toEqual({ a: value });
    }),
    { seed: 1 },
  );
});

test('format 1 stays readable', async () => {
  expect(await site().read('who=s1.ann.KfjbkJYe4MlTDTQcB39rIDgqe1BV1w8IlMNw41tSnt0')).toEqual({ who: 'ann' });
});

test('an older secret verifies, the newest signs, and one that was dropped does neither', async () => {
  const old = pair(await site([OLD]).set('who', 'ann', { signed: true }));
  const rotated = pair(await site([NEW, OLD]).set('who', 'ann', { signed: true }));
  expect(await site([NEW, OLD]).read(old)).toEqual({ who: 'ann' });
  expect(await site([NEW]).read(rotated)).toEqual({ who: 'ann' });
  expect(await site([NEW]).read(old)).toEqual({});
});

test('a signature holds for one name and one value', async () => {
  const { set, read } = site();
  const value = pair(await set('who', 'ann', { signed: true })).slice('who='.length);
  expect(await read(`admin=${value}; who=ann`)).toEqual({});
  await fc.assert(
    fc.asyncProperty(
      fc.nat(value.length - 1),
      fc.string({ unit: 'binary', maxLength: 2 }),
      async (at, text) => {
        const changed = value.slice(0, at) + text + value.slice(at + 1);
        fc.pre(changed !== value);
        expect(await read(`who=${encodeURIComponent(changed)}`)).toEqual({});
      },
    ),
    { seed: 1 },
  );
});

test('signing with no secret says so', async () => {
  await expect(site([]).set('a', '1', { signed: true })).rejects.toMatchObject({
    code: 'CHAINRING_NO_SECRETS',
  });
});

test('of several cookies with one name, the first whose signature holds is the signed one', async () => {
  const { set, read } = site([NEW]);
  const stale = pair(await site([OLD]).set('who', 'old', { signed: true }));
  const ann = pair(await set('who', 'ann', { signed: true }));
  const bob = pair(await set('who', 'bob', { signed: true }));
  expect(await read(`who=plain; ${stale}; flag; ${ann}; ${bob}; ${stale}`)).toEqual({ who: 'ann' });
  expect(await read(`who=plain; ${ann}`, 'cookies')).toEqual({ who: 'plain' });
});
