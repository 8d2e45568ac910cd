import { ChainringError } from '@chainring/dispatcher';
import type { AppAction } from '../graph/app-action.js';
import type { Stage } from '../graph/stage.js';
import { AROUND_RESULTS, type NextResult, type Wrapped } from './around-results.js';
import type { Frame } from './frame.js';
import { signalOf, type Failure, type Halt } from './outcome.js';
import { PendingCalls } from './pending-calls.js';
import type { Run } from './run.js';

/** One run of an `around`, whose `next` runs the rest of its action and, for a link, the rest of the chain. */
export class Around {
  readonly #outer: Run;
  readonly #stage: Stage;
  readonly #wrapped: Frame;
  readonly #frame: Frame;
  /** The index after the last stage that `next` runs. */
  readonly #until: number;
  readonly #nexts = new PendingCalls();
  #inner: Run | undefined;
  /** The halt that ended the inner run. It is suspended while the `around` finishes, so that this can still jump. */
  #suspended: Halt | undefined;
  #hasReturned = false;

  constructor(outer: Run, stage: Stage, wrapped: Frame) {
    this.#outer = outer;
    this.#stage = stage;
    this.#wrapped = wrapped;
    this.#frame = wrapped.forAround();
    this.#until = stage.action!.kind === 'link' ? outer.end : outer.index + stage.remaining;
  }

  /** Calls the handler, and advances the outer run once it and all that it started have settled. */
  start(): void {
    const { call } = this.#stage;
    new Promise((resolve) =>
      resolve(call(this.#frame.c, (additions?: unknown) => this.#next(additions))),
    ).then(
      (value) => this.#returned(value, undefined),
      (thrown: unknown) => this.#returned(undefined, { thrown }),
    );
  }

  #next(additions: unknown): Promise<unknown> {
    const { cycle } = this.#outer;
    this.#frame.throwIfHalted();
    if (this.#hasReturned) throw misused(this.#stage.action!, 'after it had ended');
    if (this.#inner !== undefined) throw misused(this.#stage.action!, 'twice');
    // Other frameworks refuse in these two ways, so neither may pass for stash keys.
    if (additions instanceof Error) throw additions;
    if (additions === false) throw misused(this.#stage.action!, 'with `false`');
    if (typeof additions === 'object' && additions !== null) cycle.addToStash(additions);

    return this.#nexts.start((resolve, reject) => {
      const { body } = cycle.request.res;
      const inner = (this.#inner = this.#outer.rest(this.#until, ({ failure, result }) => {
        const { halt } = cycle.outcome;
        this.#innerEnded(failure, body);
        if (failure !== undefined) reject(failure.thrown);
        else if (halt?.kind === 'refused') reject(halt.error);
        else resolve(result);
      }));
      // A check that the `around` forwarded to, and did not await, still comes first.
      const { jumps } = this.#frame;
      if (jumps === undefined) return inner.advance();
      jumps.whenNoneRuns((unhandled) => {
        if (unhandled !== undefined) inner.caught(unhandled.thrown);
        inner.advance();
      });
    });
  }

  #innerEnded(failure: Failure | undefined, bodyBefore: unknown): void {
    const outer = this.#outer;
    const { outcome, request } = outer.cycle;
    // Under `forward`, the halt may be that of the caller or of another jump, and must stay in force.
    if (outer.answers || outcome.halt?.by.comesFrom(this.#wrapped)) this.#suspended = outcome.suspend();
    // Half a response must not be sent with whatever the `around` makes of the error.
    const isError =
      failure !== undefined || (this.#suspended?.kind === 'refused' && !this.#suspended.hasResponse);
    if (isError && request.error === undefined && request.res.body !== bodyBefore)
      request.res.body = undefined;
    outer.noteResponse();
  }

  #returned(value: unknown, failure: Failure | undefined): void {
    const outer = this.#outer;
    this.#hasReturned = true;
    this.#nexts.whenSettled((fromNext) => {
      (this.#frame.jumps ?? this.#nexts).whenSettled((fromJump) => {
        try {
          this.#conclude(value, failure ?? fromJump ?? fromNext);
        } catch (thrown) {
          outer.failure = { thrown };
        }
        outer.index = this.#until;
        outer.advance();
      });
    });
  }

  #conclude(value: unknown, failure: Failure | undefined): void {
    const outer = this.#outer;
    const suspended = this.#suspended;
    const halted = this.#resumeHalt();
    if (failure !== undefined) {
      const isOldSignal = halted && suspended !== undefined && failure.thrown === signalOf(suspended);
      if (!isOldSignal) outer.caught(failure.thrown);
    } else if (!halted) {
      AROUND_RESULTS[this.#nextResult][this.#wraps](value, outer, this.#inner!, this.#frame);
    }
  }

  /** Puts the suspended halt back, and tells whether the `around`, or something beside it, has halted since. */
  #resumeHalt(): boolean {
    const outer = this.#outer;
    const { outcome } = outer.cycle;
    const since = outcome.halt;
    // Only the `around` itself can answer a refusal or an error, and a bare `detach` is no answer.
    const answers =
      since !== undefined && since.by.comesFrom(this.#frame) && (since.kind !== 'detached' || outer.wrote);
    outcome.resume(this.#suspended, answers);
    if (since !== undefined && !answers && !outcome.isRefused) outer.failure = this.#inner?.failure;
    return since !== undefined;
  }

  get #nextResult(): NextResult {
    if (this.#inner === undefined) return 'notCalled';
    if (this.#suspended?.kind === 'refused') return 'refused';
    if (this.#inner.failure !== undefined) return 'failed';
    return this.#suspended === undefined ? 'completed' : 'halted';
  }

  get #wraps(): Wrapped {
    const { kind, isLoader } = this.#stage.action!;
    if (kind === 'begin' || kind === 'auto') return 'gate';
    if (kind !== 'link' && !isLoader) return 'action';
    return this.#outer.answers ? 'chain' : 'gate';
  }
}

function misused({ privatePath, source }: AppAction, how: string): ChainringError {
  return new ChainringError(
    'CHAINRING_NEXT_MISUSED',
    `An \`around\` of ${privatePath} called \`next\` ${how}.`,
    {
      source,
      remedy:
        'Call `next` once, and return or await the promise that it is part of. To refuse, call `c.fail`.',
    },
  );
}
