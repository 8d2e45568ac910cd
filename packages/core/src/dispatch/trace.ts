import type { AppAction } from '../graph/app-action.js';
import type { TracedAction } from '../types/app.js';
import type { Frame } from './frame.js';

export class Span implements TracedAction {
  readonly args: readonly unknown[];
  readonly depth: number;
  ms = 0;
  stashKeys: readonly string[] = [];
  #open:
    { readonly at: number; readonly stash: Record<string, unknown>; readonly before: object } | undefined;

  constructor(
    frame: Frame,
    readonly action: AppAction,
  ) {
    this.args = argsOf(frame);
    this.depth = frame.depth;
    this.#open = { at: performance.now(), stash: frame.cycle.stash, before: { ...frame.cycle.stash } };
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
function argsOf(frame: Frame): readonly unknown[] {
  try {
    return frame.args;
  } catch {
    return [];
  }
}

/** The actions of one request, in the order entered. It is kept only while something observes the app. */
export class Trace {
  readonly actions: Span[] = [];

  open(frame: Frame, action: AppAction): Span {
    const span = new Span(frame, action);
    this.actions.push(span);
    return span;
  }
}
