import { controller, createApp } from '@chainring/core';
import { bearerTokens, requireRole, requireUser, sessions } from '@chainring/session';
import { createClient } from '@chainring/test-client';
import { describe, expect, test } from 'vitest';
import { errorOf, site } from './site.js';

const browser = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };

describe('login', () => {
  test('sets the user at once and for later requests, until logout', async () => {
    const { visitor, users } = site();
    const ann = visitor();
    expect((await ann.run((c) => (c.login(users.get(1)), c.user.name))).body).toBe('ann');
    await ann.run((c) => c.session.set('a', 1));
    const id = ann.id();
    expect((await ann.run((c) => (c.logout(), [c.user ?? null, c.session.all()]))).body).toEqual([null, {}]);
    expect(ann.id()).toBeUndefined();
    expect(await visitor(id).state()).toEqual({ data: {} });
  });

  test("keeps the same user's data under a new id, and gives another user none of it", async () => {
    const { visitor } = site();
    const ann = visitor();
    await ann.login(1);
    await ann.run((c) => c.session.set('draft', 'mine'));
    const ids = [ann.id()];
    await ann.login(1);
    expect(await ann.state()).toEqual({ user: 'ann', data: { draft: 'mine' } });
    ids.push(ann.id());
    await ann.login(2);
    expect(await ann.state()).toEqual({ user: 'bob', data: {} });
    for (const id of ids) expect(await visitor(id).state()).toEqual({ data: {} });
  });

  test('carries over what was stored while it ran, but nothing from a session that ended', async () => {
    const { visitor, users } = site();
    const ann = visitor();
    await ann.run((c) => c.session.set('a', 1));
    let finish = await ann.pause((c) => c.login(users.get(1)));
    await ann.run((c) => c.session.set('b', 2));
    await finish();
    expect(await ann.state()).toEqual({ user: 'ann', data: { a: 1, b: 2 } });
    finish = await ann.pause((c) => c.login(users.get(1)));
    await ann.run((c) => c.logout());
    await finish();
    expect(await ann.state()).toEqual({ user: 'ann', data: {} });
  });

  test('is not undone by a late answer to a request with the old id', async () => {
    const { visitor } = site();
    const ann = visitor();
    await ann.run((c) => c.session.set('a', 1));
    const old = visitor(ann.id());
    const finish = await ann.pause((c) => c.session.set('b', 2));
    await ann.login(1);
    await finish();
    expect((await old.run((c) => c.session.all())).headers.get('set-cookie')).toBeNull();
    expect((await ann.state()).user).toBe('ann');
  });

  test('does not count in a request that fails, where a logout does', async () => {
    const { visitor, users } = site();
    const ann = visitor();
    await ann.run((c) => (c.login(users.get(1)), c.fail(403)));
    expect(ann.id()).toBeUndefined();
    await ann.login(1);
    const id = ann.id();
    await ann.run((c) => (c.login(users.get(2)), c.session.set('bobs', 1), c.fail(500)));
    expect(await ann.state()).toEqual({ user: 'ann', data: {} });
    await ann.run((c) => (c.logout(), c.fail(500)));
    expect(await visitor(id).state()).toEqual({ data: {} });
  });

  test('ends for good when the user is gone', async () => {
    const { visitor, users } = site();
    const ann = visitor();
    await ann.login(1);
    users.delete(1);
    expect(await ann.state()).toEqual({ data: {} });
    users.set(1, { id: 1, name: 'newcomer' });
    expect(await ann.state()).toEqual({ data: {} });
  });

  test('ends everywhere when the stamp changes, but for the session that logs in again', async () => {
    const { visitor, users } = site({ stamp: (user) => user.hash });
    const [laptop, phone] = [visitor(), visitor()];
    await Promise.all([laptop.login(1), phone.login(1)]);
    expect((await phone.state()).user).toBe('ann');
    await laptop.run((c) => c.login(Object.assign(users.get(1), { hash: 'new' })));
    expect([(await laptop.state()).user, (await phone.state()).user]).toEqual(['ann', undefined]);
  });

  test('stores the id that `userId` gives', async () => {
    const ann = site({
      userId: (user) => user.name,
      findUser: (name) => ({ name: `found ${name}` }),
    }).visitor();
    await ann.login(1);
    expect((await ann.state()).user).toBe('found ann');
  });

  test.each([
    [{}, undefined, 'got undefined'],
    [{}, { name: 'x' }, 'id is of type undefined'],
    [{}, { id: 1n }, 'id is of type bigint'],
    [{ findUser: undefined }, { id: 1 }, 'Pass `findUser`'],
    [{ stamp: (user) => user.hash }, { id: 1 }, '`stamp` gave'],
  ])('says what is wrong: %#', async (options, user, message) => {
    const error = await errorOf(site(options).visitor(), (c) => c.login(user));
    expect([error.code, error.message]).toEqual(['CHAINRING_BAD_LOGIN', expect.stringContaining(message)]);
  });
});

describe('the links', () => {
  test('refuse with 401 and 403, and hand the user on', async () => {
    const { visitor } = site();
    const { client, login } = visitor();
    for (const path of ['/account', '/admin']) {
      const { body } = await client.get(path, { status: 401, headers: { accept: '*/*' } });
      expect(body.code).toBe('CHAINRING_LOGIN_REQUIRED');
    }
    await login(2);
    expect((await client.get('/account')).body).toBe('bob');
    expect((await client.get('/admin', { status: 403 })).body.code).toBe('CHAINRING_ROLE_REQUIRED');
    await login(1);
    expect((await client.get('/admin')).body).toBe('ann');
  });

  test('send a browser to the login page, and back afterwards', async () => {
    const { client } = site().visitor();
    const location = async (method, path) =>
      (await client.request(method, path, { headers: browser })).headers.get('location');
    expect(await location('GET', '/account?tab=a%26b')).toBe('/login?next=%2Faccount%3Ftab%3Da%2526b');
    expect(await location('GET', '//account')).toBe('/login?next=%2Faccount');
    expect(await location('POST', '/account')).toBe('/login');
    expect(await location('POST', '/login/1?next=%2Faccount%3Ftab%3Da%2526b')).toBe('/account?tab=a%26b');
  });

  test.each([
    '//other.example',
    '/\\other.example',
    '/\t/other.example',
    '/.//other.example',
    'https://other.example',
  ])('after login, ?next=%j leads to no other site', async (next) => {
    const { client } = site().visitor();
    const { headers } = await client.post('/login/1', { query: { next }, status: 303 });
    expect(headers.get('location')).toBe('/');
  });

  test('take roles, and the login page, from the chain', async () => {
    const root = controller('Root');
    root.begin(
      (c) => void (c.user = c.req.query.as && { at: { north: ['editor'], south: 'editor-in-chief' } }),
    );
    const branch = root.link('branch', { pathPart: '', captureArgs: { name: /\w+/ } });
    const staff = requireRole(branch, ['admin', 'editor'], {
      rolesOf: async (user, c) => user.at[c.captures.name],
      loginPage: (c) => `/${c.captures.name}/login?lang=en#form`,
    });
    staff.get('desk', () => 'in');
    const client = createClient(createApp({ controllers: [root], logger: false }));
    expect((await client.get('/north/desk?as=1')).actions).toContain('/branch/admin-or-editor');
    await client.get('/east/desk?as=1', { status: 403 });
    expect((await client.get('/south/desk?as=1', { status: 500 })).trace.error.cause.code).toBe(
      'CHAINRING_BAD_ROLES',
    );
    const { headers } = await client.get('/east/desk', { status: 302, headers: browser });
    expect(headers.get('location')).toBe('/east/login?lang=en&next=%2Feast%2Fdesk#form');
    expect(() => requireRole(root, [])).toThrow('`role` cannot be []');
  });

  test("name each app's own ways of signing in as `meta.security`", () => {
    const root = controller('Root');
    const link = requireUser(root, { meta: { tag: 'x' } });
    link.get('index', () => 'in');
    const findUser = () => undefined;
    const metaWith = (...plugins) =>
      createApp({ controllers: [root], plugins, logger: false }).action(link).attributes.meta;
    const both = metaWith(sessions({ findUser, cookie: { name: 'sid' } }), bearerTokens({ findUser }));
    const token = metaWith(sessions(), bearerTokens({ scheme: 'Token', findUser }));
    expect(both.tag).toBe('x');
    expect(both.security).toEqual({
      session: { type: 'apiKey', in: 'cookie', name: 'sid' },
      bearer: { type: 'http', scheme: 'bearer' },
    });
    expect(token.security).toEqual({
      token: { type: 'apiKey', in: 'header', name: 'Authorization', description: 'Send `Token <token>`.' },
    });
  });
});

describe('bearer tokens', () => {
  function api(findUser = (token) => (token === 'good' ? { name: 'ann' } : undefined), more = []) {
    const root = controller('Root');
    root.get('feed', (c) => c.user?.name ?? 'anonymous');
    root.link('open', { meta: { ignoreToken: true } }).get('tags', (c) => c.user?.name ?? 'anonymous');
    root.post('login', (c) => c.login({ id: 2 }));
    requireUser(root).get('user', (c) => c.stash.me.name);
    const tokens = bearerTokens({ scheme: 'Token', findUser, timeoutMs: 50 });
    const plugins = typeof more === 'function' ? more(tokens) : [tokens];
    const client = createClient(createApp({ controllers: [root], plugins, logger: false }));
    return Object.assign(
      (path, authorization, status) => client.get(path, { headers: { authorization }, status }),
      { client },
    );
  }

  test('sign a user in with no session, and keep the answer private', async () => {
    const get = api();
    for (const header of ['Token good', 'tOKEN   good']) {
      const { body, headers } = await get('/user', header, 200);
      expect(body).toBe('ann');
      expect(['cache-control', 'vary', 'set-cookie'].map((name) => headers.get(name))).toEqual([
        'private, no-cache',
        'Authorization',
        null,
      ]);
    }
  });

  test('that are missing are anonymous, and bad ones are refused wherever they are read', async () => {
    const get = api();
    for (const header of [undefined, 'Bearer good', 'Tokengood']) {
      expect((await get('/feed', header, 200)).body).toBe('anonymous');
      const { body, headers } = await get('/user', header, 401);
      expect([body.code, headers.get('www-authenticate')]).toEqual(['CHAINRING_LOGIN_REQUIRED', 'Token']);
    }
    const { body, headers } = await get('/feed', 'Token bad', 401);
    expect([body.code, headers.get('www-authenticate')]).toEqual([
      'CHAINRING_BAD_TOKEN',
      'Token error="invalid_token"',
    ]);
    expect((await get('/open/tags', 'Token bad', 200)).body).toBe('anonymous');
  });

  test('that are malformed never reach the app', async () => {
    const get = api(() => ({ name: 'anyone' }));
    for (const header of ['Token', 'Token a b', `Token ${'a'.repeat(8193)}`]) await get('/user', header, 401);
  });

  test.each([
    ['throws', () => JSON.parse('secret'), 503],
    ['rejects', () => Promise.reject(new Error('secret')), 503],
    ['hangs', () => new Promise(() => {}), 503],
    ['gives false', () => false, 401],
    ['gives no rows', () => [], 500],
    ['refuses', (_token, c) => c.fail(403), 403],
  ])('let nobody in when the look-up %s', async (_name, findUser, status) => {
    const { text, actions } = await api(findUser)('/feed', 'Token good', status);
    expect(text).not.toContain('secret');
    expect(actions).toEqual([]);
  });

  test('win over a session, in either order of the plugins', async () => {
    const cookies = () => sessions({ findUser: () => ({ name: 'bob' }) });
    for (const order of [(tokens) => [tokens, cookies()], (tokens) => [cookies(), tokens]]) {
      const get = api(undefined, order);
      await get.client.post('/login', { status: 204 });
      expect((await get('/user', undefined, 200)).body).toBe('bob');
      expect((await get('/user', 'Token good', 200)).body).toBe('ann');
      await get('/user', 'Token bad', 401);
    }
  });
});
