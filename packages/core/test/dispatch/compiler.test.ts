import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { typeErrors } from '../../../../test/support/compile.js';

const SETUP = `
import { controller, Int, type Context, type Parent } from '@chainring/core';
const root = controller('Root');
const user = root.link('user', { captureArgs: { id: Int } }, () => ({ user: { name: 'Ada' } }));
const view = user.get('view', (c) => c.stash.user);
const greet = root.private('greet', (c: Context<{ user: { name: string } }>) => c.stash.user.name);
declare function piece(parent: Parent<{ post: string }>): void;
`;

test.each([
  `root.link('admin', (c) => c.user?.isAdmin)`,
  `root.link('admin', { pathPart: '' }, async (c) => c.user?.isAdmin)`,
  `view.before((c) => c.user?.isAdmin)`,
])('%s compiles, but under `strict` the message names `guard`', (line) => {
  const file = join(import.meta.dirname, 'mistake.ts');
  const errors = (strict) =>
    typeErrors([file], {
      [file]: `${SETUP}${line}; declare module '@chainring/core' { interface AppTypes { user: { isAdmin: boolean }; ${strict} } }`,
    });
  expect(errors('')).toEqual([]);
  expect(errors('strict: true')).toEqual([expect.stringContaining('Use guard(name, test)')]);
});

describe('the compiler says what is wrong', () => {
  test.each([
    [
      `user.get('x', (c) => c.stash.post)`,
      `Property 'post' does not exist on type '{ user: { name: string; }; }'`,
    ],
    [
      `root.link('a', () => ({ a: 1 })).get('x', (c) => c.stash.user)`,
      `Property 'user' does not exist on type '{ a: number; }'`,
    ],
    [`root.get('x', (c) => c.uriFor(view))`, `Property 'id' is missing`],
    [`root.get('x', (c) => c.uriFor(view, {}))`, `Property 'id' is missing`],
    [`root.get('x', (c) => c.uriFor(view, { id: '7' }))`, `Type 'string' is not assignable to type 'number'`],
    [`root.get('x', (c) => c.forward(greet))`, `Property 'user' is missing`],
    [`root.get('x', (c) => c.detach(view))`, `Property 'user' is missing`],
    [
      `user.link('x', { pathPart: '' }, () => ({ user: 1 }))`,
      `Type 'number' is not assignable to type '{ name: string; }'`,
    ],
    [`piece(user)`, `Property 'post' is missing`],
  ])('%s', (line, message) => {
    const file = join(import.meta.dirname, 'mistake.ts');
    const errors = typeErrors([file], { [file]: SETUP + line });
    expect(errors).toEqual([expect.stringContaining(message)]);
    expect(errors[0]).not.toMatch(/No overload|type 'never'/);
  });
});
