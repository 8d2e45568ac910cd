import { badDeclaration, show } from './errors.js';
import { Scope } from './scope.js';

/** Declarations that are written once and injected into several controllers. */
export interface ControllerPlugin<Params extends readonly unknown[] = [], Handles = void> {
  /** Declares the actions afresh in the controller that is being defined, and gives what the plugin returns. */
  readonly inject: (...params: Params) => Handles;
}

/**
 * Keeps a set of declarations for later. The parameters of `body` are those of `inject`.
 *
 * ```ts
 * const ping = definePlugin(() => chain('ping', 0, () => controller().name));
 * const shop = defineController('Shop', () => ping.inject());
 * ```
 */
export function definePlugin<Params extends readonly unknown[], Handles>(
  body: (...params: Params) => Handles,
): ControllerPlugin<Params, Handles> {
  if (typeof body !== 'function') {
    throw badDeclaration(`\`definePlugin\` got ${show(body)}.`, 'Pass a function that declares the actions.');
  }
  return { inject: (...params) => Scope.current('inject').collect(() => body(...params)) };
}
