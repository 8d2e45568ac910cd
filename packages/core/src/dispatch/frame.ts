import type { AppAction } from '../graph/app-action.js';
import type { Segments } from '../types/captures.js';
import type { Context } from '../types/context.js';
import type { Cycle } from './cycle.js';
import { signalOf, type Halt } from './outcome.js';
import type { PendingCalls } from './pending-calls.js';
import { parseSegments } from './segments.js';
import type { Span } from './trace.js';

/**
 * One running action, as dispatch sees it. Each has its own, so that `c.args` stays right across `await`
 * while other actions run. All that is shared lives in the cycle and the request.
 */
export class Frame {
  /** What its handlers are given. */
  readonly c: Context;
  /** The jumps that it has started. */
  jumps: PendingCalls | undefined = undefined;
  span: Span | undefined = undefined;
  /** Its own segments, where a jump gave them. */
  segments: Segments | undefined = undefined;
  /** In an `around`, the frame of the action that it wraps. */
  #wrapped: Frame | undefined;
  #args: readonly unknown[] | undefined;
  #captures: Record<string, unknown> | undefined;

  constructor(
    readonly cycle: Cycle,
    /** Absent in a plugin's hook. */
    readonly action: AppAction | undefined,
    /** The action that jumped here. */
    readonly caller: Frame | undefined,
  ) {
    // The types of a context exist only for the compiler, so its class cannot implement them.
    this.c = new cycle.request.app.Context(this) as Context;
  }

  get captures(): Record<string, unknown> {
    return this.#captures ?? this.cycle.captures;
  }

  get args(): readonly unknown[] {
    if (this.#args !== undefined) return this.#args;
    const { cycle, action } = this;
    if (action?.kind === 'link') {
      const { captureOffset, constraints } = action;
      return (this.#args = parseSegments(action, cycle.rawCaptures, captureOffset, constraints.length));
    }
    const { endpoint } = cycle;
    if (endpoint === undefined) return [];
    const grouped = endpoint.captureNames.length > 0;
    return (this.#args = grouped ? [...cycle.rawCaptures] : parseSegments(endpoint, cycle.rawArgs));
  }

  /** How many jumps led here. */
  get depth(): number {
    return this.caller === undefined ? 0 : this.caller.depth + 1;
  }

  /** Sets what a jump gives its target, in place of what the URL gave. */
  setArguments(args: readonly unknown[], captures: Record<string, unknown>): void {
    this.#args = args;
    this.#captures = captures;
  }

  /** The captures that a link has in this request, if it is in the chain or a jump ran it. */
  segmentsOf(link: AppAction): Segments | undefined {
    const { cycle } = this;
    return cycle.endpoint?.links.includes(link) ? cycle.segmentsOf(link) : cycle.passed.get(link);
  }

  /** A copy for an `around`, whose jumps the wrapped action must not wait for: they may be waiting for it. */
  forAround(): Frame {
    const copy = new Frame(this.cycle, this.action, this.caller);
    Object.assign(copy.c, { body: this.c.body, query: this.c.query });
    copy.segments = this.segments;
    copy.#args = this.#args;
    copy.#captures = this.#captures;
    copy.#wrapped = this;
    return copy;
  }

  /** Whether this is `other`, an `around` of it, or what their jumps led to. */
  comesFrom(other: Frame): boolean {
    return this === other || this.#wrapped === other || this.caller?.comesFrom(other) === true;
  }

  /** Ends the chain, and throws to end the handler. */
  halt(halt: Halt): never {
    throw signalOf(this.cycle.outcome.mark(halt));
  }

  throwIfHalted(): void {
    const { halt } = this.cycle.outcome;
    if (halt !== undefined) throw signalOf(halt);
  }
}

/** The base of `c`. The frame is in a private field, so that `c` has no name but its public ones. */
export class FrameHolder {
  readonly #frame: Frame;

  constructor(frame: Frame) {
    this.#frame = frame;
  }

  static frameOf(this: void, c: object): Frame {
    return (c as FrameHolder).#frame;
  }
}

/** The frame behind a context. */
export const { frameOf } = FrameHolder;
