import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { controller as core, Int } from '@chainring/core';
import { c, chain, defineController, forward, guard, privateAction, stash } from '@chainring/sugar';
import { endPoint, pathArgs } from '@chainring/sugar/path-args';
import { captureArgs, chained, chainPoint, get, pathPart } from '@chainring/sugar/routes';
import { describe, expect, test } from 'vitest';
import { typeErrors } from '../../../test/support/compile.js';
import { answer, appOf, expectSame, loggingApp, withCode } from './apps.js';

const nothing = () => {};

/** Each way to declare a link: its path, and a declaration that takes the last arguments. */
const STYLES = [
  ['form 1', '', (...last) => chain(...last)],
  ['a renamed form 1', '', (...last) => chain({ name: 'base' }, ...last) && 'root'],
  ['no captures', '/staff', (...last) => chain('staff', [], ...last)],
  ['captures', '/user/7', (...last) => chain('/', 'user', { id: Int }, ...last)],
  ['a method map', '/staff', (...last) => chain('staff', [], ...last.slice(0, -1), { get: last.at(-1) })],
  ['a chain point', '/staff', (...last) => chainPoint('staff', ...last)],
  ['a chain point with no path', '/7', (...last) => chainPoint('a', pathPart(''), captureArgs(1), ...last)],
  ['PathArgs', '/back-room/7', (...last) => chain('backRoom', pathArgs(1), ...last)],
];

describe.each(STYLES)('a link with %s', (style, path, declare) => {
  const rootWith = (...last) =>
    defineController('Root', () => chain(declare(...last), 'secret', 0, () => 'secret'));
  const url = `${path}/secret`;

  test('as a guard lets only true pass', async () => {
    for (const value of [true, false, undefined, null, 1, 'true', { ok: true }, new Response('secret')]) {
      for (const check of [() => value, async () => value]) {
        expect(await answer(appOf(rootWith(guard, check)), url)).toBe(value === true ? 'secret' : 403);
      }
    }
    expect(await answer(appOf(rootWith(guard, () => c().fail(401))), url)).toBe(401);
  });

  test('as a guard keeps its name and place, and is marked', () => {
    const [guarded, plain] = [appOf(rootWith(guard, () => true)), appOf(rootWith(nothing))];
    expect(guarded.dispatcher.table()).toBe(plain.dispatcher.table());
    expect([guarded, plain].map(({ actions }) => actions.filter((one) => one.guard).length)).toEqual([1, 0]);
    expect(guarded.check()).toEqual([]);
  });

  test.each([
    ['CHAINRING_NOT_A_GUARD', () => true],
    ['CHAINRING_NOT_A_GUARD', async () => null],
    ['CHAINRING_PROMISE_IN_STASH', () => ({ user: Promise.resolve() })],
    ['CHAINRING_PROMISE_IN_STASH', () => stash('user', Promise.resolve())],
  ])("logs %s once, with the user's line, for %s", async (code, handler) => {
    const { app, lines } = loggingApp(rootWith(handler));
    expect([await answer(app, url), await answer(app, url)]).toEqual(['secret', 'secret']);
    expect(lines).toMatchObject([{ code, msg: expect.stringContaining(placeOf(`['${style}'`)) }]);
  });

  test('logs nothing when it is sound', async () => {
    for (const last of [[nothing], [() => stash('a', 1)], [async () => ({ a: 1 })], [guard, () => true]]) {
      const { app, lines } = loggingApp(rootWith(...last));
      expect([await answer(app, url), lines]).toEqual(['secret', []]);
    }
  });
});

/** The `file:line)` of the first line of this file that holds `text`. */
function placeOf(text) {
  const lines = readFileSync(new URL(import.meta.url), 'utf8').split('\n');
  return `guard.test.ts:${lines.findIndex((line) => line.includes(text)) + 1})`;
}

test('a before that returns true is logged with its own line', async () => {
  const { app, lines } = loggingApp(
    defineController('Root', () => {
      const page = get('page', () => 'page').before(nothing);
      page.before(() => true);
    }),
  );
  expect(await answer(app, '/page')).toBe('page');
  expect(lines).toMatchObject([{ msg: expect.stringContaining(placeOf('page.before(')) }]);
});

test.each([
  [[], (_c) => {}],
  [['CHAINRING_NOT_MIDDLEWARE'], (_c, _next) => {}],
])('a before logs %j for the parameters of %s', async (codes, handler) => {
  const { app, lines } = loggingApp(defineController('Root', () => get('a', () => 'a').before(handler)));
  expect([await answer(app, '/a'), lines.map(({ code }) => code)]).toEqual(['a', codes]);
});

test("a guard is core's guard, and needs no captures to be a link", async () => {
  const sweet = defineController('Root', () => {
    privateAction('isEven', async (id) => id % 2 === 0);
    chain('/', 'user', { id: Int }, guard, (id) => forward('isEven', [id]));
    chain('user:1', 'staff', guard, () => 'staff' in c().req.query);
    chain('staff', 'view', 0, () => 'view');
  });
  const plain = core('Root');
  plain.private('isEven', nothing);
  const user = plain.guard(
    'user:1',
    { pathPart: 'user', captureArgs: { id: Int } },
    (c) => c.args[0] % 2 === 0,
  );
  const staff = plain.guard('staff', { chained: user, pathPart: 'staff' }, (c) => 'staff' in c.req.query);
  plain.endpoint('view', { chained: staff }, () => 'view');
  await expectSame(appOf(sweet), appOf(plain), {
    '/user/2/staff/view?staff': 'view',
    '/user/2/staff/view': 403,
    '/user/3/staff/view?staff': 403,
  });
});

test('a guard at the root covers the namespaces below, renamed or not', async () => {
  for (const settings of [{}, { name: 'isAdmin' }]) {
    const admin = defineController('Admin', () => chain(guard, settings, () => c().user?.isAdmin));
    const sales = defineController('Admin/Sales', () => get('today', () => 'figures'));
    expect(await answer(appOf(admin, sales), '/admin/today')).toBe(403);
  }
});

test.each([() => chain('a', guard, nothing), () => chain('a', pathArgs(0), guard, nothing)])(
  'a guard with nothing below it is reported: %s',
  (body) => {
    expect(appOf(defineController('Root', body)).check()).toMatchObject([
      { code: 'CHAINRING_LINK_WITHOUT_ENDPOINT' },
    ]);
  },
);

test.each([
  ['only a link', () => chain('a', 0, guard, nothing)],
  ['only a link', () => chain(guard, { args: 1 }, nothing)],
  ['only a link', () => chain('a', pathArgs(0), endPoint, guard, nothing)],
  ['only a link', () => get('a', guard, nothing)],
  ['that hook', () => chain('begin', guard, nothing)],
  ['The handler', () => chain('a', guard)],
  ['The handler', () => chainPoint('a', guard)],
  ['The handler', () => chainPoint('a', chained('/'), guard)],
])('a misplaced guard says "%s": %s', (text, body) => {
  expect(() => defineController('Root', body)).toThrow(withCode('CHAINRING_BAD_DECLARATION', text));
});

test('each error of a strict app names guard, and a link that is no guard compiles in any other', () => {
  const file = fileURLToPath(new URL('strict.types.ts', import.meta.url));
  const text = readFileSync(file, 'utf8');
  const bare = text.replaceAll('@ts-expect-error', '');
  const strict = typeErrors([file], { [file]: bare });
  expect(strict).toHaveLength(text.match(/@ts-expect-error/g).length);
  expect(strict.filter((message) => !/Use guard|passes a guard/.test(message))).toEqual([]);
  expect(typeErrors([file], { [file]: bare.replace('strict: true;', '') })).toEqual([
    expect.stringContaining('passes a guard'),
    expect.stringContaining('passes a guard'),
  ]);
}, 180_000);
