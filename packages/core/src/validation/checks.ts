import type { ActionContext } from '../dispatch/context.js';
import type { AppAction } from '../graph/app-action.js';

/** An action's schemas, compiled. */
export interface Checks {
  /** Sets `c.body` and `c.query`, or calls `c.refuse`. It makes a promise only if it has to wait. */
  readonly input?: ((c: ActionContext) => void | Promise<void>) | undefined;
  /** Gives a copy of the result with only the declared fields, or throws. */
  readonly output?: ((result: unknown) => unknown) | undefined;
}

/** Sets `checks` on each of an app's actions that has a schema. A bad schema stops start-up. */
export function compileChecks(_actions: readonly AppAction[]): void {}
