import { Int } from '@chainring/core';
import { c, chain, defineController, guard, privateAction, session, stash } from '@chainring/sugar';
import { pathArgs } from '@chainring/sugar/path-args';
import { captureArgs, chained, chainPoint, get } from '@chainring/sugar/routes';
import { expectTypeOf } from 'vitest';

declare module '@chainring/core' {
  interface AppTypes {
    strict: true;
    user: { id: number; isAdmin: boolean };
    stash: { paid: boolean; title: string };
    session: { verified: boolean };
  }
}

const isAdmin = () => c().user?.isAdmin;

// Every error that is expected here names `guard`, which guard.test.ts checks.
defineController('Loose', () => {
  // @ts-expect-error A stranger gives undefined.
  chain(() => c().user?.isAdmin);
  // @ts-expect-error With no captures.
  chain('a', [], isAdmin);
  // @ts-expect-error With a parameter.
  chain('b', { id: Int }, (id) => c().user && c().user!.id === id);
  // @ts-expect-error In a promise.
  chain('c', [], async () => c().user?.isAdmin);
  // @ts-expect-error Null goes on too.
  chain('d', [], () => (c().user ? true : null));
  // @ts-expect-error In a method map.
  chain('e', [], { post: isAdmin });
  // @ts-expect-error In one handler of a method map.
  chain('e2', [], { get: () => true, post: () => c().user?.isAdmin });
  // @ts-expect-error In PathArgs.
  chain('f', pathArgs(1), (id) => (id ? c().user?.isAdmin : false));
  // @ts-expect-error In a chain point.
  chainPoint('g', isAdmin);
  // @ts-expect-error In a chain point with settings and a parameter.
  chainPoint('h', chained('/'), captureArgs(1), async (id) => (id ? c().user?.isAdmin : false));
  // @ts-expect-error No link may have set it.
  chain('i', [], () => stash('paid'));
  // @ts-expect-error The session may lack it.
  chain('j', [], () => session('verified'));
  // @ts-expect-error In begin.
  chain('begin', isAdmin);
  // @ts-expect-error In begin, by its other form.
  privateAction('begin', isAdmin);
  // @ts-expect-error Before an endpoint.
  chain('k', 0, () => 'k').before(isAdmin);
  // @ts-expect-error Before a link.
  chainPoint('l').before(isAdmin);
  // @ts-expect-error Before a verb.
  get('m', () => 'm').before(isAdmin);
  // @ts-expect-error A guard hands nothing on.
  chain('n', guard, () => c().user);
  // @ts-expect-error Nor does it answer.
  chainPoint('o', guard, async () => 'No');
});

defineController('Sound', () => {
  chain('a', [], () => (c().user ? undefined : false));
  chain('b', [], () => c().user !== undefined);
  chain('c', [], async () => ({ title: stash('title').trim() }));
  chain('d', [], () => stash('paid', true));
  chain('e', 0, isAdmin);
  chain('begin', (word) => (word === 'no' ? false : undefined));
  chain('auto', isAdmin);
  privateAction('check', isAdmin);
  chainPoint('f', chained('/'));

  chain(guard, isAdmin);
  const team = chain('team', { team: Int }, (team) => ({ size: team }));
  const owner = chain(team, 'user', { id: Int }, guard, async (id) => c().user?.id === id + 0);
  const staff = chain(owner, '', guard, { name: 'staff' }, { get: () => true, post: isAdmin });
  const point = chainPoint('point', chained(staff), guard, captureArgs({ n: Int }), (n) => n > 1 || null);
  point.get('view', (c) => {
    expectTypeOf(c.stash.size + c.captures.team + c.captures.id + c.captures.n).toEqualTypeOf<number>();
  });
  chain('book', pathArgs([Int]), guard, (id) => id > 0 || c().notFound()).get('view', () => 'book');
});
