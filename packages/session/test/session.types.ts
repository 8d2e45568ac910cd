import { controller, Int } from '@chainring/core';
import { bearerTokens, redisStore, requireRole, requireUser, sessions, sqlStore } from '@chainring/session';
import { Redis } from 'ioredis';
import type { Kysely } from 'kysely';
import { createClient, createCluster } from 'redis';

interface User {
  id: number;
  name: string;
  roles: string[];
}

declare module '@chainring/core' {
  interface AppTypes {
    strict: true;
    user: User;
    session: { cart: string[]; theme: 'dark' | 'light' };
  }
}

declare const users: Map<number, User>;
declare const db: Kysely<{ book: { id: number } }>;

sessions({ store: sqlStore(db), findUser: (id) => users.get(id), stamp: (user) => user.name });
sessions({ store: redisStore(createClient()) });
redisStore(createClient({ RESP: 3 }));
redisStore(createCluster({ rootNodes: [] }));
redisStore(new Redis());
// @ts-expect-error A URL is no client.
redisStore('redis://localhost');
// @ts-expect-error The look-up gives the app's user.
bearerTokens({ findUser: () => ({ id: 1 }) });

const root = controller('Root');
const login = root.get('login', (c) => {
  const cart: string[] | undefined = c.session.get('cart');
  c.session.set('theme', 'dark');
  c.session.all().theme satisfies 'dark' | 'light' | undefined;
  // @ts-expect-error No such key.
  c.session.get('kart');
  // @ts-expect-error Not a theme.
  c.session.set('theme', 'blue');
  // @ts-expect-error The key may not be set.
  c.session.get('cart').push('tea');
  // @ts-expect-error The user may not have been found.
  c.login(users.get(1));
  // @ts-expect-error No link has put a user in the stash.
  void c.stash.me;
  return cart;
});

const branch = root.link('branch', { captureArgs: { id: Int } }, () => ({ branch: 'north' }));
const signedIn = requireUser(branch, { loginPage: login });
const staff = requireRole(signedIn, 'staff', {
  rolesOf: (user, c) => (c.stash.branch === 'north' && c.captures.id > 0 ? user.roles : []),
  loginPage: (c) => c.uriFor(login),
});
const desk = staff.get('desk', (c): string => c.stash.me.name + c.stash.branch + c.captures.id.toFixed());
signedIn.get('home', (c) => c.uriFor(desk));
controller('Admin', { chained: requireRole(root, ['admin']) }).get('index', (c) => c.stash.me.roles);
// @ts-expect-error The user has no such field.
signedIn.get('email', (c) => c.stash.me.email);
staff.guard('ann', (c) => c.stash.me.name === 'ann').get('own', (c) => c.stash.me.id);
