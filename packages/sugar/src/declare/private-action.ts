import type { PrivateAction } from '@chainring/core';
import type { NoLooseTest } from '../types/guard.js';
import { toHandler } from './handlers.js';
import { Scope } from './scope.js';

/**
 * Declares an action that no URL reaches, for `forward` and `detach`. Its parameters are the args that it is
 * given. The names `begin`, `auto` and `end` declare those hooks.
 */
export function privateAction<
  Result,
  Args extends readonly unknown[] = string[],
  Name extends string = string,
>(
  this: NoInfer<[Name] extends ['begin'] ? NoLooseTest<Result> : unknown>,
  name: Name,
  handler: (...args: Args) => Result,
): PrivateAction<unknown, Args, Awaited<Result>>;
export function privateAction(name: string, handler: unknown, ...extra: unknown[]): unknown {
  // Core refuses a second handler, so it is shown all that was given.
  return Scope.current('privateAction').private(name, toHandler(handler, `"${name}"`), ...extra);
}
