import { ChainringError } from '@chainring/dispatcher';
import type { AppAction } from '../graph/app-action.js';
import { isAnswer } from '../response/answer.js';
import type { ActionContext } from './context.js';
import { HALTED, type Failure, type Halt } from './halt.js';
import { isRevision, Run } from './run.js';
import type { Stage } from './stages.js';
import { Calls } from './watched.js';

/** Runs an `around`, whose `next` runs the rest of its action and, for a link, the rest of the chain. */
export function runAround(outer: Run, stage: Stage, wrapped: ActionContext): void {
  const { cycle } = outer;
  const { res } = cycle.request;
  const action = stage.action!;
  const from = outer.index;
  const until = action.kind === 'link' ? outer.end : from + stage.remaining;
  const hasResult = !action.isLoader && ['endpoint', 'private', 'end'].includes(action.kind);
  /** Whether something that the action guards is still to run when the `around` ends. */
  const guards = !hasResult && (action.kind === 'begin' || action.kind === 'auto' || !outer.answers);
  const c = wrapped.forAround();
  const nexts = new Calls();
  let inner: Run | undefined;
  let over = false;
  // What ended the inner run. It is lifted while the `around` finishes, so that this can still forward.
  let lifted: Halt | undefined;

  const next = (additions?: unknown): Promise<unknown> => {
    c.throwIfHalted();
    if (inner !== undefined || over) throw misused(action, over ? 'after it had ended' : 'twice');
    if (typeof additions === 'object' && additions !== null) cycle.addToStash(additions);
    return nexts.start((resolve, reject) => {
      const { body } = res;
      const run = (inner = new Run(cycle, outer.stages, ({ failure, result }) => {
        const { halt } = cycle;
        // Under `forward`, the halt may be that of the caller or of another jump, and must stay in force.
        if (outer.answers || halt?.by.comesFrom(wrapped)) [lifted, cycle.halt] = [halt, undefined];
        // Half an answer must not be sent with whatever the `around` makes of the error.
        const unanswered = (failure ?? lifted?.error) !== undefined && cycle.request.error === undefined;
        if (unanswered && res.body !== body) res.body = undefined;
        outer.noteResponse();
        if (failure !== undefined) reject(failure.thrown);
        else if (halt?.refused) reject(halt.signal);
        else resolve(result);
      }));
      Object.assign(run, {
        index: from,
        end: until,
        context: wrapped,
        answers: outer.answers,
        wrapped: true,
      });
      if (c.calls === undefined) return run.advance();
      c.calls.whenRested((unheard) => {
        if (unheard !== undefined) run.caught(unheard.thrown);
        run.advance();
      });
    });
  };

  /** Puts the lifted halt back, and tells whether the `around`, or something beside it, has halted since. */
  const restoreHalt = (): boolean => {
    const since = cycle.halt;
    // Only the `around` itself can answer a refusal or an error, and a bare `detach` is no answer.
    const answers = since?.by.comesFrom(c) && !(since.keepsBody && !outer.wrote);
    if (since === undefined || (lifted?.refused && !since.refused && !answers)) cycle.halt = lifted;
    else if (inner?.failure !== undefined && !since.refused && !answers) outer.failure = inner.failure;
    return since !== undefined;
  };

  const finish = (value: unknown, failure: Failure | undefined): void => {
    const halted = restoreHalt();
    if (failure !== undefined) {
      if (!(halted && lifted !== undefined && failure.thrown === lifted.signal)) outer.caught(failure.thrown);
    } else if (halted || lifted?.refused) {
      outer.failure ??= halted ? undefined : inner?.failure;
    } else if (inner === undefined) {
      if (hasResult && value !== undefined && value !== false) outer.setResult(value);
      else outer.stop(c, isAnswer(value) ? value : false);
    } else if (inner.failure !== undefined) {
      // An error that was caught is handled only if the `around` has an answer to give in its place.
      if (!isRevision(value)) outer.failure = inner.failure;
      else if (hasResult) outer.setResult(value);
      else res.body = value;
      if (!hasResult && outer.failure === undefined) {
        cycle.halt ??= { signal: HALTED, by: c, refused: false, local: true };
      }
    } else if (guards && lifted === undefined) {
      if (isAnswer(value)) outer.stop(c, value);
      else if (value === false || (outer.wrote && res.status >= 300)) outer.stop(c, false);
    } else if (value !== inner.result && (hasResult ? isRevision(value) : isAnswer(value))) {
      outer.setResult(value);
    } else {
      outer.result = inner.result;
    }
  };

  const settle = (value: unknown, failure: Failure | undefined): void => {
    over = true;
    nexts.whenIdle((fromNext) => {
      (c.calls ?? nexts).whenIdle((fromJump) => {
        try {
          finish(value, failure ?? fromJump ?? fromNext);
        } catch (thrown) {
          outer.failure = { thrown };
        }
        outer.index = until;
        outer.advance();
      });
    });
  };

  const { call } = stage;
  new Promise((resolve) => resolve(call(c, next))).then(
    (value) => settle(value, undefined),
    (thrown: unknown) => settle(undefined, { thrown }),
  );
}

function misused({ privatePath, source }: AppAction, how: string): ChainringError {
  return new ChainringError(
    'CHAINRING_NEXT_MISUSED',
    `An \`around\` of ${privatePath} called \`next\` ${how}.`,
    {
      source,
      remedy: 'Call `next` once, and return or await the promise that it is part of.',
    },
  );
}
