import { ChainringError } from '@chainring/dispatcher';
import { isAnswer } from '../response/answer.js';
import type { ActionContext } from './context.js';
import { HALTED, type Halt } from './halt.js';
import { isRevision, Run } from './run.js';
import type { Stage } from './stages.js';
import { Calls } from './watched.js';

/** Runs an `around`, whose `next` runs the rest of its action and, for a link, the rest of the chain. */
export function runAround(outer: Run, stage: Stage, c: ActionContext): void {
  const { cycle } = outer;
  const { res } = cycle.request;
  const action = stage.action!;
  const from = outer.index;
  const until = action.kind === 'link' ? outer.end : from + stage.remaining;
  const hasResult = !action.isLoader && ['endpoint', 'private', 'end'].includes(action.kind);
  const writes = res.writes;
  // Apart from `c.calls`, which the wrapped handler waits on: it would wait for the `next` that runs it.
  const calls = new Calls();
  let inner: Run | undefined;
  let over = false;
  // What ended the inner run. It is lifted while the `around` finishes, so that this can still forward.
  let halt: Halt | undefined;

  const next = (additions?: unknown): Promise<unknown> => {
    if (cycle.halt !== undefined) throw cycle.halt.signal;
    if (inner !== undefined || over) {
      throw new ChainringError(
        'CHAINRING_NEXT_MISUSED',
        `An \`around\` of ${action.privatePath} called \`next\` ${over ? 'after it had ended' : 'twice'}.`,
        {
          source: action.source,
          remedy: 'Call `next` once, and return or await the promise that it is part of.',
        },
      );
    }
    if (typeof additions === 'object' && additions !== null) cycle.addToStash(additions);
    return calls.start((resolve, reject) => {
      inner = new Run(cycle, outer.stages, ({ failure, result }) => {
        [halt, cycle.halt] = [cycle.halt, undefined];
        if (failure !== undefined) reject(failure.thrown);
        else if (halt?.refused) reject(halt.signal);
        else resolve(result);
      });
      Object.assign(inner, { index: from, end: until, context: c, answers: outer.answers });
      inner.advance();
    });
  };

  const finish = (value: unknown, threw: boolean): void => {
    const refusedItself = cycle.halt !== undefined;
    cycle.halt ??= halt;
    if (threw && !(refusedItself && value === halt?.signal)) outer.caught(value);
    if (threw || refusedItself || halt?.refused) return;
    if (inner === undefined) {
      if (hasResult && value !== undefined && value !== false) outer.setResult(value);
      else outer.stop(c, isAnswer(value) ? value : false, writes);
    } else if (inner.failure !== undefined) {
      // An error that was caught is handled only if the `around` has an answer to give in its place.
      if (isRevision(value)) outer.setResult(value);
      else outer.failure = inner.failure;
      if (!hasResult) cycle.halt ??= { signal: HALTED, by: c, refused: false, local: true };
    } else if (value !== inner.result && (hasResult ? isRevision(value) : isAnswer(value))) {
      outer.setResult(value);
    } else {
      outer.result = inner.result;
    }
  };

  const settle = (value: unknown, threw: boolean): void => {
    over = true;
    calls.whenIdle(() => {
      (c.calls ?? calls).whenIdle((unheard) => {
        try {
          finish(unheard && !threw ? unheard.thrown : value, threw || unheard !== undefined);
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
    (value) => settle(value, false),
    (thrown: unknown) => settle(thrown, true),
  );
}
