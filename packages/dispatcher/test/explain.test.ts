import { createDispatcher, Int } from '@chainring/dispatcher';
import { expect, test } from 'vitest';
import { recorded } from './fixtures.js';

const dispatcher = createDispatcher([
  { name: '/user/object', chained: '/', pathPart: 'user', captureArgs: [Int], source: 'user.ts:4' },
  { name: '/user/account', chained: 'object', args: 1, methods: ['GET'], source: 'user.ts:9' },
  { name: '/user/rest', chained: 'object', pathPart: 'account/main', args: 'any', conditional: true },
  { name: '/about', path: '/about' },
]);
const reasons = (...request) =>
  dispatcher.explain(...request).candidates.map(({ chain, reason }) => `${chain.at(-1).name}: ${reason}`);

test('it gives the winner, the losers and their sources', () => {
  expect(String(dispatcher.explain('GET', '/user/7/account/main')))
    .toBe(`GET /user/7/account/main goes to /user/rest.
  captures: "7"

Won: /user/{Int}/account/main/...
    /user/object (Int)  at user.ts:4
    => /user/rest (...)
  It is the best of the 2 that fit.

Lost: /user/{Int}/account/*
    /user/object (Int)  at user.ts:4
    => GET /user/account (1)  at user.ts:9
  It fits, but /user/rest leaves fewer args (0 against 1).`);
});

test.each([
  ['GET', '/user/x/account/a', '/user/account: It does not fit: segment 2, "x", fails the constraint Int.'],
  ['PUT', '/user/7/account/a', '/user/account: It does not fit: it accepts the method GET, not PUT.'],
  ['GET', '/user/7/acount/a', '/user/account: It does not fit: segment 3 is "acount", not "account".'],
  ['GET', '/about/us', '/about: It does not fit: the path has too many segments (2, where it takes 1).'],
  [
    'GET',
    '/user/7/account',
    '/user/account: It does not fit: the path has too few segments (3, where it takes 4).',
  ],
])('the nearest chain comes first for %s %s', (method, url, reason) =>
  expect(reasons(method, url)[0]).toBe(reason),
);

test('it names a condition that failed', () => {
  expect(reasons('GET', '/user/7/account/main', () => false)[1]).toContain(
    'the condition of /user/rest does not hold',
  );
});

test('it offers nothing for a bad or unrelated path', () => {
  expect([reasons('GET', '/%'), reasons('GET', '/zebra/crossing/now')]).toEqual([[], []]);
  expect(dispatcher.explain('GET', '/%').text).toContain('broken escape');
});

test("a request's text cannot forge a line or steer a terminal", () => {
  const { text, candidates } = dispatcher.explain('X\nWon:', '/user/%1B[2J%0AWon:/account/\n');
  expect(text).not.toMatch(/^Won:/m);
  expect(text + candidates[0].reason).not.toContain('\x1b');
});

test('its output is bounded', () => {
  const twins = Array.from({ length: 500 }, (_, i) => ({ name: `/e${i}`, path: '/a' }));
  expect(createDispatcher(twins).explain('GET', '/a').text).toContain('Left out: 479 more chains');
  const github = createDispatcher(recorded('github')[0].actions);
  const { candidates } = github.explain('GET', '/repos/a/b/isues/3');
  expect([candidates.length, candidates[0].chain.at(-1).pathSpec]).toEqual([8, '/repos/*/*/issues/*']);
});
