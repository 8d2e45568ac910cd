import { hashPassword, verifyPassword } from '@chainring/session';
import { errors } from './errors.js';
import { login, newUser, userChanges } from './input.js';
import { api, open, signedIn, thisProfile } from './links.js';
import { showProfile, showUser, signIn, toggle } from './store.js';

open.post('users', { body: newUser }, async (c) => {
  const { password, ...fields } = c.body.user;
  const insert = c.stash.db.insertInto('users').values({ ...fields, hash: await hashPassword(password) });
  c.res.status = 201;
  return { user: showUser(await signIn(c, await insert.returningAll().executeTakeFirstOrThrow())) };
});

open.post('login', { pathPart: 'users/login', body: login }, async (c) => {
  const { email, password } = c.body.user;
  const user = await c.stash.db.selectFrom('users').selectAll().where('email', '=', email).executeTakeFirst();
  const matches = await verifyPassword(password, user?.hash);
  if (!user || !matches) return c.fail(401, errors('credentials', 'invalid'));
  return { user: showUser(await signIn(c, user)) };
});

signedIn.get('user', (c) => ({ user: showUser(c.stash.me) }));

signedIn.put('user', { body: userChanges }, async ({ body, stash: { db, me } }) => {
  const { password, ...fields } = body.user;
  const update = db.updateTable('users').set({ ...fields, hash: password && (await hashPassword(password)) });
  const changed = await update.where('id', '=', me.id).returningAll().executeTakeFirst();
  return { user: showUser({ ...me, ...changed }) };
});

thisProfile(api).get('index', (c) => ({ profile: showProfile(c.stash.profile) }));

thisProfile(signedIn).endpoint('follow', { methods: ['POST', 'DELETE'] }, async (c) => {
  const following = c.req.method === 'POST';
  await toggle(c, 'follows', { userId: c.stash.me.id, authorId: c.stash.profile.authorId }, following);
  return { profile: showProfile({ ...c.stash.profile, following }) };
});
