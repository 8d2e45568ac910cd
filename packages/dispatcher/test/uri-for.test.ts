import { createDispatcher, Int } from '@chainring/dispatcher';
import { expect, test } from 'vitest';
import { thrown } from './fixtures.js';

const { uriFor } = createDispatcher([
  { name: '/user/object', chained: '/', pathPart: 'user', captureArgs: [Int] },
  { name: '/user/account', chained: 'object', args: 1, source: 'user.ts:9' },
  { name: '/home', path: '/' },
  { name: '/files', path: '/@me/café', args: 'any' },
  { name: '/old', regex: /^old$/ },
  { name: '/helper' },
  { name: '/orphan', chained: 'nothing' },
]);

test.each([
  ['/home', undefined, '/'],
  ['/home', { query: { a: 1 }, fragment: 'top' }, '/?a=1#top'],
  [
    '/home',
    { query: { a: [1, true, undefined], b: undefined, c: null, 'd&': 'x y+=' } },
    '/?a=1&a=true&d%26=x%20y%2B%3D',
  ],
  ['/home', { query: new URLSearchParams('a=1&a=2'), fragment: 'a b#' }, '/?a=1&a=2#a%20b%23'],
  ['/home', { query: {} }, '/'],
  ['/user/account', { captures: [7], args: ['Parks/north'] }, '/user/7/account/Parks%2Fnorth'],
  ['/user/account', { captures: [0n], args: ['x#y?z'] }, '/user/0/account/x%23y%3Fz'],
  ['/files', { args: ['a', '\\b'] }, '/@me/caf%C3%A9/a/%5Cb'],
])('%s %o', (name, options, url) => expect(uriFor(name, options)).toBe(url));

test.each([
  [{ args: ['a'] }, 'takes 1 capture and was given 0'],
  [{ captures: [1], args: ['a', 'b'] }, 'takes 1 arg and was given 2'],
  [{ captures: '1', args: ['a'] }, 'its captures are "1"'],
  [{ captures: [1.5], args: ['a'] }, 'capture 1, "1.5", fails the constraint Int'],
  [{ captures: [1], args: [''] }, 'is empty'],
  [{ captures: [1], args: ['..'] }, '".."'],
  [{ captures: [1], args: ['\0'] }, 'NUL'],
  [{ captures: [1], args: ['\udc00'] }, 'lone surrogate'],
  [{ captures: [1], args: [undefined] }, 'arg 1 is undefined'],
  [{ captures: [1], args: [NaN] }, 'arg 1 is NaN'],
  [{ captures: [1], args: ['a'.repeat(8192)] }, 'maxPathLength'],
  [{ captures: [1], args: ['a'], query: { q: {} } }, '"q" is an object'],
  [{ captures: [1], args: ['a'], query: { q: '\ud800' } }, 'lone surrogate'],
  [{ captures: [1], args: ['a'], query: 'a=1' }, 'its query is "a=1"'],
  [{ captures: [1], args: ['a'], fragment: '\0' }, 'the fragment'],
])('refusal %#', (options, cause) => {
  const error = thrown(() => uriFor('/user/account', options));
  expect(error).toMatchObject({ code: 'CHAINRING_INVALID_URI_VALUE', source: 'user.ts:9' });
  expect(error.message).toContain(cause);
});

test.each([
  ['/user/object', 'CHAINRING_NO_URI', 'it is a link'],
  ['/old', 'CHAINRING_NO_URI', 'regex'],
  ['/helper', 'CHAINRING_NO_URI', 'private'],
  ['/orphan', 'CHAINRING_NO_URI', 'does not lead to the root'],
  ['/user/acount', 'CHAINRING_UNKNOWN_ACTION', 'Did you mean /user/account?'],
])('%s has no URL', (name, code, cause) => {
  expect(thrown(() => uriFor(name))).toMatchObject({ code, message: expect.stringContaining(cause) });
});
