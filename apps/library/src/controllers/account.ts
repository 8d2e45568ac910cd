// In sugar, a form is one `chain`: `get` shows it, and `post` takes it.
import { localPath, rateLimit } from '@chainring/core';
import { hashPassword, verifyPassword } from '@chainring/session';
import { c, chain, defineController, req, stash } from '@chainring/sugar';
import type { Member } from '../data/tables.js';
import { branch, only } from '../links.js';
import { loginSchema, passwordSchema, signupSchema } from '../schemas.js';
import { loginPage, passwordPage, signupPage } from '../views/account.js';
import { withError } from '../views/form.js';

/** One budget for all that hashes a password. With Redis, all servers share it. */
const countAttempt = rateLimit({ name: 'passwords', limit: 30, windowMs: 60_000 });

function enter(member: Member, greeting: string): never {
  c().login(member);
  c().flash.add(greeting);
  return c().redirect(
    localPath(req().query['next'], c().uriFor(c().endpoints.branchHome, { branch: stash('branch').slug })),
  );
}

export const account = defineController('Account', { chained: branch }, () => ({
  login: chain(branch, 'login', 0, {
    get: () => loginPage(c()),
    async post() {
      await countAttempt(c());
      const form = await req().validate(loginSchema);
      if (!form.ok) return loginPage(c(), form);

      const member = await c()
        .model('db')
        .selectFrom('members')
        .selectAll()
        .where('branch_id', '=', stash('branch').id)
        .where('email', '=', form.value.email)
        .executeTakeFirst();
      // An unknown address costs the same time and gets the same words as a wrong password.
      const matches = await verifyPassword(form.value.password, member?.password_hash);
      if (member && matches) return enter(member, `Welcome back, ${member.name}.`);
      return loginPage(c(), withError(form, 'password', 'The email address or the password is wrong.'));
    },
  }),

  signup: chain(branch, 'signup', 0, {
    get: () => signupPage(c()),
    async post() {
      await countAttempt(c());
      const form = await req().validate(signupSchema);
      if (!form.ok) return signupPage(c(), form);

      const { name, email, password } = form.value;
      const member = await c()
        .model('db')
        .insertInto('members')
        .values({ branch_id: stash('branch').id, name, email, password_hash: await hashPassword(password) })
        .onConflict((conflict) => conflict.doNothing())
        .returningAll()
        .executeTakeFirst();
      if (member) return enter(member, `Welcome, ${name}. Your card is ready.`);
      return signupPage(c(), withError(form, 'email', 'This address already has a card here.'));
    },
  }),

  logout: chain(branch, 'logout', 0, {
    post() {
      c().logout();
      c().flash.add('You are signed out.');
      return c().redirect(c().uriFor(c().endpoints.branchHome, { branch: stash('branch').slug }));
    },
  }),

  password: chain(only('member', branch), 'password', 0, {
    get: () => passwordPage(c()),
    async post() {
      await countAttempt(c());
      const form = await req().validate(passwordSchema);
      if (!form.ok) return passwordPage(c(), form);

      const me = stash('member')!;
      if (!(await verifyPassword(form.value.current, me.password_hash))) {
        return passwordPage(c(), withError(form, 'current', 'This is not your current password.'));
      }
      const password_hash = await hashPassword(form.value.password);
      await c().model('db').updateTable('members').set({ password_hash }).where('id', '=', me.id).execute();
      return enter(
        { ...me, password_hash },
        'Your password is changed, and your other devices are signed out.',
      );
    },
  }),
}));
