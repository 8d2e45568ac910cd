import { controller, Int, rateLimit, type Parent } from '@chainring/core';
import { expectTypeOf } from 'vitest';

declare module '@chainring/core' {
  interface AppTypes {
    strict: true;
    user: { id: number; isAdmin: boolean; ownsAll: boolean | null };
  }
}

const root = controller('Root');
const org = root.link('org', { captureArgs: { id: Int } }, (c) => ({ org: { id: c.captures.id } }));
const page = org.get('page', () => 'page');

// A result that may be true, and may also be undefined or null.
// @ts-expect-error a stranger would pass
root.link('admin', (c) => c.user?.isAdmin);
// @ts-expect-error a stranger would pass
root.link('admin', { pathPart: '' }, async (c) => c.user?.isAdmin);
// @ts-expect-error a stranger would pass
root.link('admin', { chained: org }, (c) => c.user && c.user.isAdmin);
// @ts-expect-error null would pass
root.link('admin', (c) => c.user!.ownsAll);
// @ts-expect-error falling off the end would pass
root.link('admin', (c) => {
  if (c.user?.isAdmin) return true;
});
// @ts-expect-error a stranger would pass
org.before((c) => c.user?.isAdmin);
// @ts-expect-error a stranger would pass
page.before(async (c) => c.user?.isAdmin);
// @ts-expect-error a stranger would pass
org.after((c) => c.user?.isAdmin);
// @ts-expect-error a stranger would pass
root.begin((c) => c.user?.isAdmin);

// What cannot be taken for a test that passes strangers still compiles.
root.link('a', (c) => (c.user ? undefined : false));
root.link('a', (c) => c.user?.isAdmin === true);
root.link('a', (c) => (c.user ? { me: c.user } : undefined));
root.link('a', (c) => (c.user ? {} : null));
root.link('a', () => {});
root.link('a', rateLimit({ limit: 1, windowMs: 1 }));
root.link('a');
page.before((c) => (c.user ? undefined : false)).before(rateLimit({ limit: 1, windowMs: 1 }));
org.before((c) => c.user !== undefined).after((c) => ({ org: { id: c.stash.org.id + 1 } }));
export function load<Stash, Row>(parent: Parent<Stash>, row: Row) {
  return parent.link('row', () => ({ row }));
}

// A guard hands on what it was given.
org
  .guard('admin', (c) => c.user?.isAdmin)
  .guard('owner', { pathPart: 'user', captureArgs: { who: Int } }, async (c) => c.captures.who === c.user?.id)
  .get('x', (c) => {
    expectTypeOf(c.stash.org).toEqualTypeOf<{ id: number }>();
    expectTypeOf(c.captures.id + c.captures.who).toEqualTypeOf<number>();
  });
root.guard('moved', { chained: org }, (c) => c.stash.org.id > 0).get('x', (c) => c.stash.org.id);
root.guard('throws', (c) => c.user?.isAdmin ?? c.fail(401));
// @ts-expect-error an object never passes
root.guard('user', (c) => c.user);
// @ts-expect-error a test that returns nothing never passes
root.guard('silent', (c) => {
  if (!c.user) c.fail(401);
});
// @ts-expect-error a guard needs a test
root.guard('empty', {});
