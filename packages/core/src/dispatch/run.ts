import type { AppAction } from '../graph/app-action.js';
import type { Stage } from '../graph/stage.js';
import { Around } from './around.js';
import type { Cycle } from './cycle.js';
import { Frame } from './frame.js';
import { judge } from './gates.js';
import { HALTED, signalOf, type Failure } from './outcome.js';
import { isRevision, isThenable } from './results.js';

/**
 * Runs a list of stages in turn, until one fails or the cycle halts, and then calls back. It is a loop
 * with callbacks, not an async function, so that stages that return no promise make none, and one that
 * does costs a single `then`.
 */
export class Run {
  index = 0;
  end: number;
  /** The running action. A jump sets it beforehand, to give the target its arguments. */
  frame: Frame | undefined = undefined;
  /** False under `forward`, whose result goes to the caller and not into the response. */
  answers = true;
  result: unknown = undefined;
  failure: Failure | undefined = undefined;
  /** The body before the running stage, to tell what that stage left from what was there. */
  bodyBefore: unknown = undefined;
  #writesBefore = 0;
  /** Whether an `around` waits for it. */
  #isWrapped = false;

  constructor(
    readonly cycle: Cycle,
    readonly stages: readonly Stage[],
    readonly done: (run: Run) => void,
  ) {
    this.end = stages.length;
  }

  advance(): void {
    const { cycle } = this;
    const { outcome } = cycle;
    while (this.index < this.end && this.failure === undefined && outcome.halt === undefined) {
      const stage = this.stages[this.index++]!;
      const { kind, call } = stage;
      const frame = stage.opens ? this.#open(stage.action) : this.frame!;
      this.noteResponse();
      if (kind === 'around') return new Around(this, stage, frame).start();

      if (kind === 'result' && this.answers) cycle.ran = stage.action;
      let value: unknown;
      try {
        value = kind === 'revision' ? call(frame.c, this.result) : call(frame.c);
        if (isThenable(value)) return this.#await(stage, frame, value);
      } catch (thrown) {
        this.caught(thrown);
      }
      if (frame.jumps !== undefined) return this.#awaitJumps(stage, frame, value);
      this.#take(stage, frame, value);
    }
    this.#finish();
  }

  /** A run of the stages from here up to `end`, for the `next` of an `around`. */
  rest(end: number, done: (run: Run) => void): Run {
    const rest = new Run(this.cycle, this.stages, done);
    rest.index = this.index;
    rest.end = end;
    rest.frame = this.frame;
    rest.answers = this.answers;
    rest.#isWrapped = true;
    return rest;
  }

  /** What is written to the response from here on is the running stage's doing. */
  noteResponse(): void {
    const { res } = this.cycle.request;
    this.#writesBefore = res.writes;
    this.bodyBefore = res.body;
  }

  /** Whether the running stage has set the status or the body. */
  get wrote(): boolean {
    return this.cycle.request.res.writes !== this.#writesBefore;
  }

  /** Notes what user code threw, unless it is only the signal of a halt that is already marked. */
  caught(thrown: unknown): void {
    const { halt } = this.cycle.outcome;
    if (halt !== undefined && (thrown === signalOf(halt) || thrown === HALTED)) return;
    if (halt?.kind === 'refused') this.cycle.request.report(thrown, 'An action threw after it had refused');
    else this.failure ??= { thrown };
  }

  setResult(value: unknown): void {
    this.result = value;
    if (this.answers && value !== undefined) this.cycle.request.res.body = value;
  }

  #open(action: AppAction | undefined): Frame {
    const { cycle } = this;
    let { frame } = this;
    if (this.index > 1 || frame === undefined) {
      frame?.span?.close();
      frame = this.frame = new Frame(cycle, action, cycle.caller);
    }
    if (action?.kind === 'link') cycle.linkEntered(action);
    if (action !== undefined) frame.span = cycle.request.trace?.open(frame, action);
    return frame;
  }

  // Each closure has a method to itself: written in place, it would cost every stage a scope.
  #await(stage: Stage, frame: Frame, promise: PromiseLike<unknown>): void {
    Promise.resolve(promise).then(
      (value) => this.#resume(stage, frame, value),
      (thrown: unknown) => {
        this.caught(thrown);
        this.#resume(stage, frame, undefined);
      },
    );
  }

  #resume(stage: Stage, frame: Frame, value: unknown): void {
    if (frame.jumps !== undefined) return this.#awaitJumps(stage, frame, value);
    this.#take(stage, frame, value);
    this.advance();
  }

  #awaitJumps(stage: Stage, frame: Frame, value: unknown): void {
    frame.jumps!.whenSettled((unhandled) => {
      if (unhandled !== undefined) this.caught(unhandled.thrown);
      if (frame.jumps!.ignoredFalse) this.cycle.request.app.hints?.ignoredFalse(stage, frame.c);
      this.#take(stage, frame, value);
      this.advance();
    });
  }

  /** Acts on what a stage returned. After a halt that the handler swallowed, the value counts for nothing. */
  #take(stage: Stage, frame: Frame, value: unknown): void {
    if (this.failure !== undefined || this.cycle.outcome.halt !== undefined) return;
    try {
      if (stage.kind === 'result') this.#takeResult(value);
      else if (stage.kind === 'revision') this.setResult(isRevision(value) ? value : this.#unrevised());
      else if (stage.kind !== 'check') judge(this, stage, frame, value);
    } catch (thrown) {
      this.failure = { thrown };
    }
  }

  #takeResult(value: unknown): void {
    this.setResult(value);
    const { res } = this.cycle.request;
    if (this.answers && res.status < 300) this.cycle.success = res.body;
  }

  /** The result after a stage that returned nothing, but may have set `c.res.body`. */
  #unrevised(): unknown {
    return this.answers ? this.cycle.request.res.body : this.result;
  }

  #finish(): void {
    this.frame?.span?.close();
    const { halt } = this.cycle.outcome;
    // A `forward` leaves a halt's work to its caller, who first waits for all other jumps: one may yet refuse.
    const owesWork =
      halt !== undefined && (this.answers || (this.#isWrapped && halt.by.comesFrom(this.frame!)));
    if (owesWork) this.#work();
    else this.done(this);
  }

  #work(): void {
    const work = this.cycle.outcome.takeWork();
    if (work === undefined || this.failure !== undefined) return this.done(this);
    work((failure) => {
      this.failure = failure;
      this.done(this);
    });
  }
}
