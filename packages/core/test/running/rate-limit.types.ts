import { controller, Int, rateLimit, type Context, type ContextOf, type Plugin } from '@chainring/core';

const budget = { limit: 1, windowMs: 1000 };
const root = controller('Root');
const member = root.link('member', () => ({ me: { id: 1 } }));

root.link('a', rateLimit(budget));
root.link('b', { pathPart: '' }, rateLimit(budget));
root.link('c', { captureArgs: { id: Int } }, rateLimit({ ...budget, key: (c) => c.req.address }));
member.link('d', rateLimit({ ...budget, key: (c) => c.stash.me.id }));
member
  .link('e', { pathPart: '' }, rateLimit({ ...budget, key: (c: ContextOf<typeof member>) => c.stash.me.id }))
  .get('f', (c) => c.stash.me);
root.link('g', { captureArgs: { id: Int } }).before(rateLimit({ ...budget, key: (c) => c.captures.id }));
root.get('h', () => {}).before(rateLimit(budget));
export const plugin: Plugin = { name: 'limit', onRequest: rateLimit(budget) };

const byMember = rateLimit({ ...budget, key: (c: Context<{ me: { id: number } }>) => c.stash.me.id });
member.link('i', { pathPart: '' }, byMember);
// @ts-expect-error nothing here has loaded `me`
root.link('j', { pathPart: '' }, byMember);
// @ts-expect-error nothing here has loaded `me`
root.link('k', { pathPart: '' }, rateLimit({ ...budget, key: (c) => c.stash.me.id }));
