import { localPath } from '@chainring/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answering } from './serving.js';

const redirecting = async (to, status, init) =>
  (await answering((c) => c.redirect(to, status), {}, 'fetch')).ask('/', init);

const OFF_SITE = [
  '//other.example',
  '/\\other.example',
  '\\\\other.example',
  '/\t/other.example',
  ' //other.example',
  'https://other.example',
  'http:other.example',
  'http://localhost@other.example',
  'http://localhost:81/',
  'http://localhost.other.example',
  'JavaScript:alert(1)',
  '/a\r\nset-cookie: a=1',
  '',
  undefined,
  ['/a'],
];

test.each([
  ['/a?b=1#c', '/a?b=1#c'],
  ['../edit', '../edit'],
  ['?next=http://x', '?next=http://x'],
  ['/café 我/%20%', '/caf%C3%A9%20%E6%88%91/%20%25'],
  ['/\ud800', '/%EF%BF%BD'],
  ['http://localhost/a', 'http://localhost/a'],
  ['https://localhost/a', 'https://localhost/a'],
  [new URL('https://other.example/é'), 'https://other.example/%C3%A9'],
])('%s is sent as %s', async (to, location) => {
  const got = await redirecting(to);
  expect([got.status, got.headers.get('location')]).toEqual([302, location]);
});

test.each([...OFF_SITE, new URL('javascript:1')].map((to) => [to]))('%j is refused', async (to) => {
  const got = await redirecting(to);
  expect([got.status, got.headers.get('location')]).toEqual([400, null]);
  expect(await got.json()).toMatchObject({
    code: 'CHAINRING_BAD_REDIRECT',
    detail: expect.stringMatching(/^The redirect/),
  });
  expect(localPath(to, '/home')).toBe('/home');
});

test('the status is 303 after a write, or the one given if it redirects', async () => {
  expect((await redirecting('/', undefined, { method: 'POST' })).status).toBe(303);
  expect((await redirecting('/', 308)).status).toBe(308);
  expect((await redirecting('/', 200)).status).toBe(500);
});

test('localPath keeps a path and nothing else', () => {
  expect(['/a?b=//c', '/é', 'a', '/.//x'].map((value) => localPath(value))).toEqual([
    '/a?b=//c',
    '/%C3%A9',
    '/',
    '/',
  ]);
});

test('no string leads a browser off the site', async () => {
  let to;
  const { ask } = await answering((c) => c.redirect(to), {}, 'fetch');
  const piece = fc.constantFrom(
    '/',
    '/',
    '\\',
    '\t',
    ' ',
    '.',
    ':',
    '@',
    '%2f',
    '#',
    'http:',
    'https://',
    'localhost',
    'x',
    '。',
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 7 }), async (pieces) => {
      to = pieces.join('');
      const got = await ask();
      expect([302, 400]).toContain(got.status);
      for (const base of ['http://localhost/a/', 'https://localhost/a/']) {
        expect(new URL(got.headers.get('location') ?? '/', base).host).toBe('localhost');
        expect(new URL(localPath(to), base).host).toBe('localhost');
      }
    }),
    { seed: 3, numRuns: 1000 },
  );
});
