import { controller, createApp, Int, Str, type App } from '@chainring/core';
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
  type Variant,
} from '../app.js';

export function build(variant: Variant): App {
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
  return createApp({ controllers: [root], logger: variant === 'logged' });
}

export const start: Contestant = async (variant) => {
  return Number(new URL((await build(variant).listen({ port: 0, host: HOST })).url).port);
};
