import type { AppAction } from '../graph/app-action.js';
import type { ActionInfo } from '../types/action-info.js';
import type { ActionContext } from './context.js';

/** One action that ran in a request. */
export interface TracedAction {
  readonly action: ActionInfo;
  /** Its own arguments, parsed. */
  readonly args: readonly unknown[];
  /** How many jumps led to it. */
  readonly depth: number;
  /** The time that it took, with its modifiers and jumps, but not the rest of the chain under an `around`. */
  readonly ms: number;
  /** The stash keys that it added or gave another value. */
  readonly stashKeys: readonly string[];
}

export class Span implements TracedAction {
  readonly args: readonly unknown[];
  readonly depth: number;
  ms = 0;
  stashKeys: readonly string[] = [];
  #open:
    { readonly at: number; readonly stash: Record<string, unknown>; readonly before: object } | undefined;

  constructor(
    c: ActionContext,
    readonly action: AppAction,
  ) {
    this.args = argsOf(c);
    this.depth = c.depth;
    this.#open = { at: performance.now(), stash: c.stash, before: { ...c.stash } };
  }

  close(): void {
    if (this.#open === undefined) return;
    const { at, stash, before } = this.#open;
    this.#open = undefined;
    this.ms = performance.now() - at;
    this.stashKeys = Object.keys(stash).filter(
      (key) => !Object.hasOwn(before, key) || !Object.is(stash[key], before[key as keyof typeof before]),
    );
  }
}

/** A constraint's `parse` may throw. That is for the action to meet, and only if it reads its args. */
function argsOf(c: ActionContext): readonly unknown[] {
  try {
    return c.args;
  } catch {
    return [];
  }
}

/** The actions of one request, in the order entered. It is kept only while something observes the app. */
export class Trace {
  readonly actions: Span[] = [];

  open(c: ActionContext, action: AppAction): Span {
    const span = new Span(c, action);
    this.actions.push(span);
    return span;
  }
}
