import type { ChainringError } from '@chainring/core';
import { badDeclaration } from './errors.js';

/**
 * Makes a link a guard: a request goes on if the handler returns `true`, and gets 403 otherwise. Pass it to
 * `chain` or `chainPoint`, before the handler. The link keeps the name, path and parent that it has without it.
 *
 * ```ts
 * chain(guard, () => c().user?.isAdmin); // the controller's `root`
 * chain('billing', guard, () => c().user?.isOwner); // a link at /billing
 * ```
 */
export const guard: unique symbol = Symbol('guard');

/** The method of core's parents that declares a link. */
export type LinkMethod = 'link' | 'guard';

/** Takes `guard` out of a declaration's arguments, and says whether it was there. */
export function readGuard(given: readonly unknown[]): { method: LinkMethod; parts: unknown[] } {
  return { method: given.includes(guard) ? 'guard' : 'link', parts: given.filter((part) => part !== guard) };
}

/** The error for `guard` in a declaration that ends a chain. */
export function guardIsNoEndpoint(): ChainringError {
  return badDeclaration(
    'An endpoint got `guard`, which only a link takes.',
    "Declare the guard by itself, as in chain('admin', guard, test), and chain the endpoint to it.",
  );
}
