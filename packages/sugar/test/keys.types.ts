import { controller } from '@chainring/core';
import { chain, defineController, session, stash } from '@chainring/sugar';
import { expectTypeOf } from 'vitest';

declare module '@chainring/core' {
  interface AppTypes {
    stash: { user: { name: string } };
    session: { visits: number };
  }
}

const root = defineController('Root', () =>
  chain('user', ['id'], (id) => {
    stash('user', { name: id });
    stash({ user: { name: id } });
    session('visits', (session('visits') ?? 0) + 1);
    expectTypeOf(stash('user').name).toEqualTypeOf<string>();
    expectTypeOf(session('visits')).toEqualTypeOf<number | undefined>();
    // @ts-expect-error Not a declared key.
    stash('usr');
    // @ts-expect-error Not a user.
    stash('user', 7);
    // @ts-expect-error Not a number.
    session('visits', 'many');
  }),
);

controller('User', { chained: root.handles }).get('view', (c) => {
  expectTypeOf(c.stash.user).toEqualTypeOf<{ name: string } | undefined>();
});
