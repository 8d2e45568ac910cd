import type { PrivateAction } from '@chainring/core';
import type { NoLooseTest } from '../types/guard.js';
import { badDeclaration } from './errors.js';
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
  const scope = Scope.current('privateAction');
  const call = toHandler(handler, `"${name}"`);
  if (extra.some((one) => typeof one === 'function')) {
    throw badDeclaration(
      `"${name}" got several handlers, and only the first would run.`,
      'Pass one, and add a check with `before` on what `privateAction` returns.',
    );
  }
  return scope.private(name, call);
}
