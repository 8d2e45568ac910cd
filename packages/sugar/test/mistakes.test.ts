import { setTimeout as sleep } from 'node:timers/promises';
import { controller as core, Int } from '@chainring/core';
import { captured, chain, defineController, guard, privateAction, stash } from '@chainring/sugar';
import { endPoint, pathArgs } from '@chainring/sugar/path-args';
import { chained, chainPoint, del, get, post } from '@chainring/sugar/routes';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { answer, appOf, failureOf, loggingApp, withCode } from './apps.js';

const nothing = () => {};
const refuse = () => false;
const warningsOf = (...controllers) => appOf(...controllers).check();

describe('an action that names no parent and misses the root of its controller', () => {
  const top = () => defineController('Root', () => chain('/', 'admin', [], nothing));
  const admin = (options, body) =>
    defineController('Admin', options, () => {
      chain(guard, refuse);
      chain('inside', 0, nothing);
      body();
    });
  const warning = withCode('CHAINRING_ROOT_SKIPPED', 'will not run for /admin/open');

  test.each([
    [{ chained: '/admin' }, () => get('open', nothing)],
    [{ chained: '/admin' }, () => get('', chained(chainPoint('open')), nothing)],
    [{ chained: '/admin' }, () => chain('open', endPoint, nothing)],
    [{}, () => chain('open', pathArgs(1), nothing)],
  ])('is a warning: %j, %s', (options, body) => {
    expect(warningsOf(top(), admin(options, body))).toEqual([warning]);
  });

  test("is a warning when core's methods declare it, there or in a namespace below", () => {
    const [mixed, below] = [admin({}, nothing), core('Admin/Open')];
    mixed.get('open', nothing);
    below.get('index', nothing);
    expect(warningsOf(mixed)).toEqual([warning]);
    expect(warningsOf(admin({}, nothing), below)).toEqual([warning]);
  });

  test.each([
    [{}, () => get('open', nothing)],
    [{}, () => chain('/', 'login', 0, nothing)],
    [{}, () => chain('/', 'outside', [], nothing).get('login', nothing)],
    [{ chained: '/' }, () => get('open', chained('root'), nothing)],
    [{ chained: '/' }, () => get('login', chained('/'), nothing)],
  ])('is none if it is covered, or names its parent: %j, %s', (options, body) => {
    const beside = core('Administrators');
    beside.get('list', nothing);
    expect(warningsOf(admin(options, body), beside)).toEqual([]);
  });
});

describe("a verb that leaves the `before` of its resource's GET", () => {
  const body = { type: 'object' };
  const warningsFor = (declare) => warningsOf(defineController('Root', declare));

  test('is a warning, in either order', () => {
    const verbs = [() => get('a', nothing).before(refuse), () => post('a', { body }, nothing)];
    for (const order of [verbs, verbs.toReversed()]) {
      expect(warningsFor(() => order.map((declare) => declare()))).toEqual([
        withCode('CHAINRING_BEFORE_SKIPPED', 'will not run for POST'),
      ]);
    }
  });

  test.each([
    () => [get('a', nothing).before(refuse), del('a', nothing)],
    () => [get('a', nothing).before(refuse), post('a', { body }, nothing).before(nothing)],
    () => [get('a', nothing), post('a', { body }, nothing).before(refuse)],
  ])('is none for %s', (declare) => expect(warningsFor(declare)).toEqual([]));
});

test.each([
  ['/x', (settings) => get('x', settings, nothing)],
  ['/x', (settings) => chainPoint('x', settings).get('index', nothing)],
  ['/x', (settings) => chain('x', endPoint, settings, nothing)],
  ['/shop/x', (settings) => [chain(settings, nothing), chain('x', 0, nothing)]],
])('the parent that `locate` chooses is kept, for %s by %s', async (path, declare) => {
  const root = core('Root');
  root.guard('closed', refuse);
  const shop = defineController('Shop', () => declare({ locate: () => ({ chained: '/closed' }) }));
  expect(await answer(appOf(root, shop), path)).toBe(403);
});

test.each([() => privateAction('auto', () => true, refuse), () => get('a', nothing).before(nothing, refuse)])(
  'a second handler is refused, not dropped: %s',
  (body) =>
    expect(() => defineController('Root', body)).toThrow(withCode('CHAINRING_BAD_HANDLER', 'one handler')),
);

test.each([
  async () => ({ user: 'ann' }),
  () => sleep(1).then(() => Promise.reject(new Error('No such user'))),
  () => new Map([['user', 'ann']]),
  () => new URLSearchParams('user=ann'),
])('stashing what has no keys of its own fails the request: %s', async (load) => {
  const root = defineController('Root', () => {
    chain(() => stash(load()));
    chain('secret', 0, () => 'secret');
  });
  expect(await failureOf(appOf(root), '/secret')).toBe('CHAINRING_BAD_KEY');
  await sleep(10);
});

describe('a capture that no chain has', () => {
  async function linesFor(name) {
    const { app, lines } = loggingApp(
      defineController('Root', () => {
        chain('user', { userId: Int }, nothing).get('index', nothing);
        chain('ask', 0, () => ({ found: captured(name) }));
      }),
    );
    expect([await answer(app, '/ask'), await answer(app, '/ask')]).toEqual(['{}', '{}']);
    return lines;
  }

  test('is logged once, with its line', async () => {
    expect(await linesFor('userID')).toMatchObject([
      { code: 'CHAINRING_UNKNOWN_CAPTURE', msg: expect.stringMatching(/userID.*mistakes\.test\.ts:\d+/) },
    ]);
  });

  test('is not logged in production, nor is the capture of another chain', async () => {
    expect(await linesFor('userId')).toEqual([]);
    vi.stubEnv('NODE_ENV', 'production');
    onTestFinished(() => vi.unstubAllEnvs());
    expect(await linesFor('userID')).toEqual([]);
  });
});
