import type { Stage } from '../graph/stage.js';
import type { Context } from '../types/context.js';
import { isThenable } from './results.js';

/** Warns in development, once for each handler, of results that do not mean what they seem to. */
export class Hints {
  readonly #told = new WeakMap<Stage, Set<string>>();
  /** A promise stays in the stash, and only the first action that leaves it there is to blame. */
  readonly #promises = new WeakSet<object>();

  /** Looks at a link, `before` or hook that let the request go on after returning `value`. */
  passed(stage: Stage, c: Context, value: unknown): void {
    if (stage.kind === 'link' || stage.kind === 'gate') this.#checkResult(stage, c, value);
    this.#checkAwaited(stage, c, c.user, undefined);
    // By descriptor, so that no getter runs earlier than it would in production.
    for (const key of Object.keys(c.stash)) {
      this.#checkAwaited(stage, c, Object.getOwnPropertyDescriptor(c.stash, key)!.value, key);
    }
  }

  #checkResult(stage: Stage, c: Context, value: unknown): void {
    if (value === undefined || (typeof value === 'object' && value !== null && value !== c.user)) return;
    this.#warn(
      stage,
      c,
      'CHAINRING_NOT_A_GUARD',
      `returned ${value !== null && value === c.user ? '`c.user`' : shown(value)}, and the request went on. That is no test: only \`false\` refuses here, and \`undefined\` and \`null\` go on as \`true\` does.`,
      'To admit only on `true`, use `guard(name, test)`. To go on, return nothing.',
    );
  }

  /** `key` is where `held` is in the stash, or nothing for `c.user`. */
  #checkAwaited(stage: Stage, c: Context, held: unknown, key: string | undefined): void {
    if (!isPromise(held) || this.#promises.has(held)) return;
    this.#promises.add(held);
    this.#warn(
      stage,
      c,
      'CHAINRING_PROMISE_IN_STASH',
      `put a promise in ${key === undefined ? '`c.user`' : `the stash as ${JSON.stringify(key)}`}. Nothing waits for it: the chain goes on before it has checked or loaded anything, and a promise is always truthy.`,
      'Await it in the handler, and hand on its value.',
    );
  }

  /** Looks at a guard whose test returned `value` and so refused. */
  refusedByGuard(stage: Stage, c: Context, value: unknown): void {
    if (!value || value === true) return;
    this.#warn(
      stage,
      c,
      'CHAINRING_GUARD_NOT_BOOLEAN',
      `returned ${shown(value)}, and so refused: only \`true\` passes a guard.`,
      'Return a comparison. To hand a value on, use a link; to answer otherwise, call `c.fail` or `c.redirect`.',
    );
  }

  ignoredFalse(stage: Stage, c: Context): void {
    this.#warn(
      stage,
      c,
      'CHAINRING_NOT_AWAITED',
      'did not await a `forward` that gave `false`. That refuses nothing: a promise is always truthy.',
      'Await it, or make the check a `guard`.',
    );
  }

  #warn(stage: Stage, c: Context, code: string, what: string, remedy: string): void {
    const told = this.#told.get(stage) ?? new Set();
    if (told.has(code)) return;
    this.#told.set(stage, told.add(code));
    const { action, site } = stage;
    const who = action ? `A handler of ${action.privatePath} (${String(site)})` : String(site);
    c.log.warn({ code, remedy }, '%s %s', who, what);
  }
}

/** The value itself may be a user's data, so only its type is named. */
function shown(value: unknown): string {
  if (value === true || value === null) return `\`${String(value)}\``;
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/** Query builders that run when awaited count too. A strict proxy may throw for a property that it lacks. */
function isPromise(value: unknown): value is object {
  try {
    return isThenable(value);
  } catch {
    return false;
  }
}
