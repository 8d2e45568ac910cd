import { inspect } from 'node:util';
import { controller, createApp } from '@chainring/core';
import {
  bearerTokens,
  hashPassword,
  requireRole,
  requireUser,
  sessions,
  verifyPassword,
} from '@chainring/session';
import { createClient } from '@chainring/test-client';
import { sql } from 'kysely';
import { pino } from 'pino';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { sqlite } from './backends.js';
import { errorOf, site } from './site.js';

/** An app with an endpoint below each of the two links, and the codes of its warnings. */
function guarded({ plugins = [], user = undefined }) {
  const codes = [];
  const root = controller('Root');
  const top = root.link('top', { pathPart: '' }, (c) => void (user && (c.user = user())));
  requireUser(top).get('me', () => 'in');
  requireRole(top, 'admin').get('admin', () => 'in');
  const logger = pino({ level: 'warn' }, { write: (line) => codes.push(JSON.parse(line).code) });
  const client = createClient(createApp({ controllers: [root], plugins, logger }));
  onTestFinished(() => client.close());
  const get = (path, token = 'x') =>
    client.request('GET', path, { headers: { authorization: `Bearer ${token}` } });
  return { get, codes, statuses: async () => [(await get('/me')).status, (await get('/admin')).status] };
}

function warnings() {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.map(([, { code }]) => code);
}

describe('a look-up that found nobody', () => {
  test.each([[null], [false], [0], ['']])('and gives %j admits nobody', async (found) => {
    const plugins = [bearerTokens({ findUser: () => found })];
    expect(await guarded({ plugins }).statuses()).toEqual([401, 401]);
    expect(await guarded({ user: () => found }).statuses()).toEqual([401, 401]);
  });

  test.each([
    ['a list', () => []],
    ['a query that was not run', () => sqlite().selectFrom('user').selectAll()],
    ['a query that was not run', () => sql`select 1`],
    ["a query's result", () => sql`select 1 where 0`.execute(sqlite())],
    ["a query's result", () => ({ command: 'SELECT', rowCount: 0, rows: [] })],
    ["a query's result", () => ({ numAffectedRows: undefined, rows: [] })],
    ["a query's result", () => ({ columns: ['id'], rows: [], rowsAffected: 0 })],
    ['an error', () => new Error('jwt expired')],
    ['the Response', () => new Response(null, { status: 401 })],
  ])('and gives %s is an error', async (what, findUser) => {
    const { status, trace } = await guarded({ plugins: [bearerTokens({ findUser })] }).get('/me');
    expect([status, trace.error.cause.code]).toEqual([500, 'CHAINRING_BAD_LOGIN']);
    expect(trace.error.cause.message).toContain(what);
    expect(await guarded({ user: findUser }).statuses()).toEqual([500, 500]);

    const ann = site({ findUser }).visitor();
    await ann.login(1);
    await ann.client.get('/account', { status: 500 });
  });

  test.each(['constructor', '__proto__', 'toString'])('in a plain object: %s is no token', async (token) => {
    const owners = { real: { id: 1 } };
    const { get } = guarded({ plugins: [bearerTokens({ findUser: (sent) => owners[sent] })] });
    expect([(await get('/me', token)).status, (await get('/me', 'real')).status]).toEqual([401, 200]);
  });

  test('and gives an empty object is logged once', async () => {
    const { statuses, codes } = guarded({ plugins: [bearerTokens({ findUser: () => ({}) })] });
    expect(await statuses()).toEqual([200, 403]);
    expect(codes).toEqual(['CHAINRING_EMPTY_USER']);
  });
});

test('a promise in `c.user` is awaited, and only the promise is warned of', async () => {
  expect(await guarded({ user: async () => undefined }).statuses()).toEqual([401, 401]);
  for (const [user, warned] of [
    [async () => ({ roles: ['admin'] }), ['CHAINRING_PROMISE_IN_STASH']],
    [() => ({ roles: ['admin'] }), []],
  ]) {
    const { statuses, codes } = guarded({ user });
    expect([await statuses(), codes]).toEqual([[200, 200], warned]);
  }
});

test('without a plugin, the links admit nobody', async () => {
  expect(await guarded({}).statuses()).toEqual([401, 401]);
});

test('roles as text match nothing', async () => {
  expect(await guarded({ user: () => ({ roles: 'not-admin' }) }).statuses()).toEqual([200, 500]);
  expect(await guarded({ user: () => ({ roles: ['not-admin'] }) }).statuses()).toEqual([200, 403]);
});

test.each([[undefined], [[]], [['admin', undefined]], ['']])('the role %j stops start-up', (role) => {
  expect(() => requireRole(controller('Root'), role)).toThrow(/`role` cannot be/);
});

test('a test in place of the options is reported', () => {
  const codes = warnings();
  const isOwner = () => false;
  requireUser(controller('Root'), isOwner);
  requireRole(controller('Root'), 'admin', isOwner);
  expect(codes()).toEqual(['CHAINRING_BAD_SESSION_OPTION', 'CHAINRING_BAD_SESSION_OPTION']);
});

test.each([
  ['a promise', { userId: (user) => String(user.id) }, Promise.resolve()],
  ['a list', { userId: (user) => String(user.id) }, []],
  ['id is of type object', { userId: async (user) => user.id }, { id: 1 }],
  ['`stamp` gave', { stamp: async () => 'a' }, { id: 1 }],
])('`c.login` refuses: %s', async (message, options, user) => {
  const visitor = site(options).visitor();
  expect((await errorOf(visitor, (c) => c.login(user))).message).toContain(message);
  expect(visitor.id()).toBeUndefined();
});

describe('`verifyPassword`', async () => {
  const hash = await hashPassword('right', { ln: 4 });

  test('that is awaited, also after `c.login` or beside other requests, stops no login', async () => {
    const codes = warnings();
    const { visitor, users } = site();
    const handlers = [
      async (c) => void ((await verifyPassword('wrong', hash)) || c.login(users.get(1))),
      async (c) => {
        const check = verifyPassword('wrong', hash);
        c.login(users.get(1));
        await check;
      },
      (c) => c.login(users.get(1)),
    ];
    const visitors = Array.from({ length: 30 }, () => visitor());
    await Promise.all(visitors.map((one, n) => one.run(handlers[n % 3], { status: 204 })));
    for (const one of visitors) expect((await one.state()).user).toBe('ann');
    expect(codes()).toEqual([]);
  });

  test('without `await` signs in no wrong password, and warns once', async () => {
    const codes = warnings();
    const { visitor, users } = site();
    const login = (password) => (c) => (verifyPassword(password, hash) ? c.login(users.get(1)) : c.fail(401));
    const ann = visitor();
    for (const wrong of ['wrong', '']) {
      expect((await errorOf(ann, login(wrong))).code).toBe('CHAINRING_PASSWORD_NOT_AWAITED');
      expect(ann.id()).toBeUndefined();
    }
    await ann.run(login('right'));
    expect((await ann.state()).user).toBe('ann');
    await vi.waitFor(() => expect(codes()).toEqual(['CHAINRING_PASSWORD_NOT_AWAITED']));
  });
});

test("nothing that the package hands out shows the app's secrets or the session's id", async () => {
  const secret = 'hunter2'.repeat(5);
  const { visitor, store } = site({}, { secrets: [secret] });
  const ann = visitor();
  await ann.login(1);
  const { body } = await ann.run((c) => {
    const given = [
      c.session,
      c.session.all(),
      c.flash,
      c.login,
      c.logout,
      c.user,
      store,
      sessions({ store }),
    ];
    return inspect(given, { depth: Infinity, showHidden: true, getters: true }) + JSON.stringify(given);
  });
  expect(body).toContain('ann');
  expect(body).not.toContain('hunter2');
  expect(body).not.toContain(ann.id());
});
