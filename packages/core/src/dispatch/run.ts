import type { AppAction } from '../graph/app-action.js';
import { isAnswer } from '../response/answer.js';
import { HttpError } from '../response/http-error.js';
import { runAround } from './around.js';
import type { ActionContext } from './context.js';
import type { Cycle } from './cycle.js';
import { HALTED, type Failure } from './halt.js';
import type { Stage } from './stages.js';

/**
 * Runs a list of stages in turn, until one fails or the cycle halts, and then calls back. It is a loop
 * with callbacks, not an async function, so that stages that return no promise make none, and one that
 * does costs a single `then`.
 */
export class Run {
  index = 0;
  end: number;
  /** The context of the running action. A jump sets it beforehand, to give the target its arguments. */
  context: ActionContext | undefined = undefined;
  /** False under `forward`, whose result goes to the caller and not into the response. */
  answers = true;
  /** Whether an `around` waits for it. */
  wrapped = false;
  result: unknown = undefined;
  failure: Failure | undefined = undefined;
  // The response before the running stage, to tell what that stage left from what was there.
  #writes = 0;
  #body: unknown = undefined;

  constructor(
    readonly cycle: Cycle,
    readonly stages: readonly Stage[],
    readonly done: (run: Run) => void,
  ) {
    this.end = stages.length;
  }

  advance(): void {
    const { cycle } = this;
    while (this.index < this.end && this.failure === undefined && cycle.halt === undefined) {
      const stage = this.stages[this.index++]!;
      const c = stage.opens ? this.#open(stage.action) : this.context!;
      this.noteResponse();
      if (stage.role === 'around') return runAround(this, stage, c);

      if (stage.role === 'result' && this.answers) cycle.ran = stage.action;
      const { call } = stage;
      let value: unknown;
      try {
        value = stage.role === 'revision' ? call(c, this.result) : call(c);
        if (isThenable(value)) return this.#await(stage, c, value);
      } catch (thrown) {
        this.caught(thrown);
      }
      if (c.calls !== undefined) return this.#awaitJumps(stage, c, value);
      this.#take(stage, c, value);
    }
    this.#finish();
  }

  /** What is written to the response from here on is the running stage's doing. */
  noteResponse(): void {
    const { res } = this.cycle.request;
    this.#writes = res.writes;
    this.#body = res.body;
  }

  get wrote(): boolean {
    return this.cycle.request.res.writes !== this.#writes;
  }

  /** Notes what user code threw, unless it is only the signal of a halt that is already marked. */
  caught(thrown: unknown): void {
    const { halt } = this.cycle;
    if (halt !== undefined && (thrown === halt.signal || thrown === HALTED)) return;
    if (halt?.refused) this.cycle.request.report(thrown, 'An action threw after it had refused');
    else this.failure ??= { thrown };
  }

  setResult(value: unknown): void {
    this.result = value;
    if (this.answers && value !== undefined) this.cycle.request.res.body = value;
  }

  /** Gives `verdict` as a gate's reason to end the chain. With no answer set, that is a 403. */
  stop(c: ActionContext, verdict: unknown): void {
    const { res } = this.cycle.request;
    const gaveAnswer = verdict !== undefined && verdict !== false;
    const { wrote } = this;
    if (gaveAnswer) res.body = verdict;
    // A body from before is not this gate's answer, and may be just what it means to hold back.
    else if (res.body === this.#body) res.body = undefined;
    const { status } = res;
    const answered = gaveAnswer || (wrote && (res.body !== undefined || status >= 300));
    const error = answered ? undefined : new HttpError(403, undefined, { code: 'CHAINRING_REFUSED' });
    const refused = !answered || status >= 400 || (!gaveAnswer && status < 300);
    const signal = error ?? (refused ? new HttpError(Math.max(status, 400)) : HALTED);
    this.cycle.halt = { signal, by: c, refused, error, local: true };
  }

  #open(action: AppAction | undefined): ActionContext {
    let c = this.context;
    if (this.index > 1 || c === undefined) {
      c?.span?.close();
      c = this.context = this.cycle.contextFor(action);
    }
    if (action?.kind === 'link') this.cycle.linkEntered(action);
    if (action !== undefined) c.span = this.cycle.request.trace?.open(c, action);
    return c;
  }

  // Each closure has a method to itself: written in place, it would cost every stage a scope.
  #await(stage: Stage, c: ActionContext, promise: PromiseLike<unknown>): void {
    Promise.resolve(promise).then(
      (value) => this.#resume(stage, c, value),
      (thrown: unknown) => {
        this.caught(thrown);
        this.#resume(stage, c, undefined);
      },
    );
  }

  #resume(stage: Stage, c: ActionContext, value: unknown): void {
    if (c.calls !== undefined) return this.#awaitJumps(stage, c, value);
    this.#take(stage, c, value);
    this.advance();
  }

  #awaitJumps(stage: Stage, c: ActionContext, value: unknown): void {
    c.calls!.whenIdle((unheard) => {
      if (unheard !== undefined) this.caught(unheard.thrown);
      this.#take(stage, c, value);
      this.advance();
    });
  }

  /** Acts on what a stage returned. After a halt that the handler swallowed, the value counts for nothing. */
  #take(stage: Stage, c: ActionContext, value: unknown): void {
    if (this.failure !== undefined || this.cycle.halt !== undefined) return;
    try {
      if (stage.role === 'result') this.#takeResult(value);
      else if (stage.role === 'revision') this.setResult(isRevision(value) ? value : this.#unrevised());
      else if (stage.role === 'guard') this.#judgeGuard(stage, c, value);
      else if (stage.role === 'loader') this.#judge(stage, c, unsent(value));
      else if (stage.role !== 'check') this.#judge(stage, c, value);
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

  #judge(stage: Stage, c: ActionContext, value: unknown): void {
    const { res } = this.cycle.request;
    const isData = typeof value === 'object' && value !== null;
    if ((isData || typeof value === 'string') && isAnswer(value)) return this.stop(c, value);
    const leftStatus = this.wrote && res.status >= 300;
    if (leftStatus || (stage.role === 'auto' ? value !== true : value === false)) {
      if (stage.role === 'auto' && value === undefined && !leftStatus) {
        c.log.warn('%s returned nothing, so the request is refused: an auto must return true', stage.action);
      }
      return this.stop(c, false);
    }
    if (isData && (stage.role === 'link' || stage.role === 'loader')) this.cycle.addToStash(value);
    if (stage.role === 'link' && stage.remaining === 0) this.cycle.linkPassed(stage.action!, c);
    this.cycle.request.app.hints?.passed(stage, c, value);
  }

  /** A guard refuses as `c.fail` does, so it also ends the caller of a `visit`. */
  #judgeGuard(stage: Stage, c: ActionContext, value: unknown): void {
    const { cycle } = this;
    const { res, app } = cycle.request;
    const leftStatus = this.wrote && res.status >= 300;
    if (value === true && !leftStatus) {
      if (stage.remaining === 0) cycle.linkPassed(stage.action!, c);
      return app.hints?.passed(stage, c, value);
    }
    app.hints?.refusedByGuard(stage, c, value);
    if (!leftStatus) res.body = undefined;
    this.stop(c, false);
    cycle.halt = { ...cycle.halt!, local: false };
  }

  #finish(): void {
    this.context?.span?.close();
    const { halt } = this.cycle;
    const work = halt?.work;
    if (halt === undefined || work === undefined) return this.done(this);
    // A `forward` leaves it to its caller, who first waits for all other jumps: one of them may yet refuse.
    if (!this.answers && !(this.wrapped && halt.by.comesFrom(this.context!))) return this.done(this);
    halt.work = undefined;
    if (this.failure !== undefined) return this.done(this);
    work((failure) => {
      this.failure = failure;
      this.done(this);
    });
  }
}

/** A loader's answer is never sent, but one that was meant to refuse still does. */
function unsent(value: unknown): unknown {
  if (!isAnswer(value)) return value;
  return !(value instanceof Error || (value instanceof Response && value.status >= 300));
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function'
  );
}

/** Numbers and booleans are what one-line handlers return by accident, so they replace no result. */
export function isRevision(value: unknown): boolean {
  return typeof value === 'string' || (typeof value === 'object' && value !== null);
}
