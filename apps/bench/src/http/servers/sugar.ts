import { createApp, Int } from '@chainring/core';
import { c, chain, defineController, stash } from '@chainring/sugar';
import { findOrg, findUser, HOST, loadOrg, loadUser, NOTE, profile, receipt } from '../app.js';
import type { Contestant, Note, Org, User } from '../app.js';

export const start: Contestant = async (variant) => {
  const root = defineController('Root', () => {
    if (variant === 'async') {
      chain('/', 'orgs', ['slug'], async (slug) => stash('org', (await loadOrg(slug)) ?? c().notFound()));
      chain('orgs:1', 'users', { id: Int }, async (id) =>
        stash('user', (await loadUser(stash<Org>('org'), id)) ?? c().notFound()),
      );
      chain('users:1', 'profile', 0, { get: async () => profile(stash<Org>('org'), stash<User>('user')) });
    } else {
      chain('/', 'orgs', ['slug'], (slug) => stash('org', findOrg(slug) ?? c().notFound()));
      chain('orgs:1', 'users', { id: Int }, (id) =>
        stash('user', findUser(stash<Org>('org'), id) ?? c().notFound()),
      );
      chain('users:1', 'profile', 0, { get: () => profile(stash<Org>('org'), stash<User>('user')) });
      chain(
        'users:1',
        'notes',
        { args: 0, body: NOTE },
        { post: () => receipt(stash<Org>('org'), stash<User>('user'), c().body as unknown as Note) },
      );
    }
  });
  const app = createApp({ controllers: [root], logger: variant === 'logged' });
  return Number(new URL((await app.listen({ port: 0, host: HOST })).url).port);
};
