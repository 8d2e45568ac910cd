import { controller, createApp, Int, Str } from '@chainring/core';
import {
  findOrg,
  findUser,
  HOST,
  loadOrg,
  loadUser,
  NOTE,
  profile,
  receipt,
  type Contestant,
} from '../app.js';

export const start: Contestant = async (variant) => {
  const root = controller('Root');
  if (variant === 'async') {
    root
      .link('orgs', { captureArgs: { slug: Str } }, async (c) => ({
        org: (await loadOrg(c.captures.slug)) ?? c.notFound(),
      }))
      .link('users', { captureArgs: { id: Int } }, async (c) => ({
        user: (await loadUser(c.stash.org, c.captures.id)) ?? c.notFound(),
      }))
      .get('profile', async (c) => profile(c.stash.org, c.stash.user));
  } else {
    const user = root
      .link('orgs', { captureArgs: { slug: Str } }, (c) => ({
        org: findOrg(c.captures.slug) ?? c.notFound(),
      }))
      .link('users', { captureArgs: { id: Int } }, (c) => ({
        user: findUser(c.stash.org, c.captures.id) ?? c.notFound(),
      }));
    user.get('profile', (c) => profile(c.stash.org, c.stash.user));
    user.post('notes', { body: NOTE }, (c) => receipt(c.stash.org, c.stash.user, c.body));
  }
  const app = createApp({ controllers: [root], logger: variant === 'logged' });
  return Number(new URL((await app.listen({ port: 0, host: HOST })).url).port);
};
