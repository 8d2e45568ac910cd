import { expect, test } from 'vitest';
import { openDatabase } from '@chainring/rest/database';
import { errors, onBothDatabases, PASSWORD, profileOf } from './support.js';

const dan = { username: 'Dan_9'.padEnd(40, 'x'), email: 'Dan+x@nowhere.invalid', password: 'password' };
const BLANK = "can't be blank";
const SHORT = 'is too short (minimum is 8 characters)';
const TAKEN = 'has already been taken';
const shown = (username, more = {}) => ({
  user: {
    username,
    email: `${username}@example.com`,
    bio: null,
    image: null,
    token: expect.stringMatching(/./),
    ...more,
  },
});

/** What registration and update both refuse. */
const FAULTS = [
  ...['username', 'email', 'password'].flatMap((field) => [
    ...['', null].map((value) => [field, value, BLANK]),
    ...[7, true, {}, ['long enough@a'], 'long\0enough@a', 'long\ud800enough@a'].map((value) => [
      field,
      value,
      'is invalid',
    ]),
    [field, `a@${'x'.repeat(5000)}`, 'is invalid'],
  ]),
  ...['plain', 'ann@', '@a', 'a b@c'].map((value) => ['email', value, 'is invalid']),
  ...['1', '1234567', '🔑🔑🔑🔑'].map((value) => ['password', value, SHORT]),
  ['username', '..', 'is invalid'],
];

onBothDatabases('users', (open) => {
  test('registration gives exactly a User, and stores neither the password nor the token', async () => {
    const { anon, as, url } = await open();
    const made = await anon('POST /users', { user: { ...dan, id: 1, bio: 'ignored' }, extra: 1 }, 201);
    expect(made).toEqual(shown(dan.username, { email: dan.email }));
    expect(await as(made.user.token)('GET /user')).toEqual(made);

    const { db } = await openDatabase(url);
    const stored = JSON.stringify(await db.selectFrom(['users', 'tokens']).selectAll().execute());
    await db.destroy();
    expect([dan.email, dan.password, made.user.token].map((text) => stored.includes(text))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('registration and update refuse bad fields', async () => {
    const { anon, ann } = await open();
    for (const [field, value, message] of FAULTS) {
      expect(await anon('POST /users', { user: { ...dan, [field]: value } }, 422)).toEqual(
        errors(field, message),
      );
      expect(await ann('PUT /user', { user: { bio: 'lost', [field]: value } }, 422)).toEqual(
        errors(field, message),
      );
    }
    expect(await anon('POST /users', { user: {} }, 422)).toEqual({
      errors: { username: [BLANK], email: [BLANK], password: [BLANK] },
    });
    expect(await ann('PUT /user', { user: { image: 7 } }, 422)).toEqual(errors('image', 'is invalid'));
    expect(await ann('PUT /user', { user: { bio: '\0' } }, 422)).toEqual(errors('bio', 'is invalid'));
    expect(await ann('PUT /user', { user: {} }, 422)).toEqual(errors('body', 'is invalid'));
    expect(await ann('GET /user')).toEqual(shown('ann'));
  });

  test("another user's name or email is a 409, after validation, and changes nothing", async () => {
    const { anon, ann } = await open();
    for (const [field, value] of [
      ['username', 'bob'],
      ['email', 'bob@example.com'],
    ]) {
      expect(await anon('POST /users', { user: { ...dan, [field]: value } }, 409)).toEqual(
        errors(field, TAKEN),
      );
      expect(await ann('PUT /user', { user: { bio: 'lost', [field]: value } }, 409)).toEqual(
        errors(field, TAKEN),
      );
      await anon('POST /users', { user: { ...dan, [field]: value, password: '' } }, 422);
    }
    expect(await ann('PUT /user', { user: { username: 'ann', email: 'ann@example.com' } })).toEqual(
      shown('ann'),
    );
  });

  test('of duplicates that arrive at once, one wins', async () => {
    const { anon, ann, bob } = await open();
    const losers = (bodies) => bodies.filter((body) => !body.user);
    const registered = [1, 2, 3].map((n) =>
      anon('POST /users', { user: { ...dan, email: `${n}@a` } }, [201, 409]),
    );
    expect(losers(await Promise.all(registered))).toEqual(Array(2).fill(errors('username', TAKEN)));
    const changed = [ann, bob].map((by) => by('PUT /user', { user: { email: 'one@a' } }, [200, 409]));
    expect(losers(await Promise.all(changed))).toEqual([errors('email', TAKEN)]);
  });

  test('login', async () => {
    const { anon, as } = await open();
    const login = (email, password, status) =>
      anon('POST /users/login', { user: { email, password } }, status);
    const { user } = await login('ann@example.com', PASSWORD);
    expect(await as(user.token)('GET /user')).toEqual(shown('ann', { token: user.token }));

    for (const password of ['wrong password', 'x', 'x'.repeat(5000)]) {
      expect(await login('ann@example.com', password, 401)).toEqual(errors('credentials', 'invalid'));
    }
    expect(await login('nobody@example.com', PASSWORD, 401)).toEqual(errors('credentials', 'invalid'));
    for (const blank of ['', null, undefined]) {
      expect(await login(blank, PASSWORD, 422)).toEqual(errors('email', BLANK));
      expect(await login('ann@example.com', blank, 422)).toEqual(errors('password', BLANK));
    }
    for (const email of ['ann', 'ann@', 'a\0@b'])
      expect(await login(email, PASSWORD, 422)).toEqual(errors('email', 'is invalid'));
  });

  test('every token outlives logins and changes of name, email and password', async () => {
    const { anon, ann, as } = await open();
    const password = 'a'.repeat(64);
    const before = await anon('POST /users/login', {
      user: { email: 'ann@example.com', password: PASSWORD },
    });
    const changed = await ann('PUT /user', { user: { username: 'eve', email: 'eve@example.com', password } });
    expect(changed).toEqual(shown('eve'));
    await anon('POST /users/login', { user: { email: 'eve@example.com', password: PASSWORD } }, 401);
    const after = await anon('POST /users/login', { user: { email: 'eve@example.com', password } });
    for (const { user } of [before, changed, after])
      expect(await as(user.token)('GET /user')).toEqual(shown('eve'));
  });

  test('bio and image are kept as sent, kept when absent, and cleared by "" or null', async () => {
    const { anon, ann } = await open();
    const both = { bio: ` <b>'é🙂" `, image: 'not a URL' };
    for (const empty of ['', null]) {
      expect(await ann('PUT /user', { user: both })).toEqual(shown('ann', both));
      expect(await anon('GET /profiles/ann')).toEqual({ profile: { ...profileOf('ann'), ...both } });
      expect(await ann('PUT /user', { user: { bio: empty } })).toEqual(shown('ann', { image: both.image }));
      await ann('PUT /user', { user: { image: empty } });
      expect(await ann('GET /user')).toEqual(shown('ann'));
    }
  });

  test("following is the viewer's own, and repeating it is harmless", async () => {
    const { anon, ann, bob, cat } = await open();
    const ofBob = (following) => ({ profile: profileOf('bob', following) });
    const thrice = (line) => Promise.all([1, 2, 3].map(() => ann(line)));
    expect(await thrice('POST /profiles/bob/follow')).toEqual(Array(3).fill(ofBob(true)));
    expect(await ann('GET /profiles/bob')).toEqual(ofBob(true));
    for (const by of [anon, cat]) expect(await by('GET /profiles/bob')).toEqual(ofBob(false));
    expect((await bob('GET /profiles/ann')).profile.following).toBe(false);

    await cat('POST /profiles/bob/follow');
    await ann('POST /profiles/cat/follow');
    expect(await thrice('DELETE /profiles/bob/follow')).toEqual(Array(3).fill(ofBob(false)));
    expect(await ann('GET /profiles/bob')).toEqual(ofBob(false));
    expect(await cat('GET /profiles/bob')).toEqual(ofBob(true));
    expect((await ann('GET /profiles/cat')).profile.following).toBe(true);
  });

  test('any username has a profile URL', async () => {
    const { anon, ann } = await open();
    for (const username of ["a/b c%'?", '語'.repeat(255)]) {
      await ann('PUT /user', { user: { username } });
      expect(await anon(`GET /profiles/${encodeURIComponent(username)}`)).toEqual({
        profile: profileOf(username),
      });
    }
  });
});
