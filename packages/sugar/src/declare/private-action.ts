import type { PrivateAction } from '@chainring/core';
import { toHandler } from './handlers.js';
import { Scope } from './scope.js';

/**
 * Declares an action that no URL reaches, for `forward` and `detach`. Its parameters are the args that it is
 * given. The names `begin`, `auto` and `end` declare those hooks.
 */
export function privateAction<Result, Args extends readonly unknown[] = string[]>(
  name: string,
  handler: (...args: Args) => Result,
): PrivateAction<unknown, Args, Awaited<Result>> {
  return Scope.current('privateAction').private(name, toHandler(handler, `"${name}"`)) as never;
}
