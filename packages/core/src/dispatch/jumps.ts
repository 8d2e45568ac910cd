import type { AppAction } from '../graph/app-action.js';
import type { ActionContext } from './context.js';
import { Cycle } from './cycle.js';
import { HALTED, type Done, type Halt } from './halt.js';
import { cycleTarget, prepareAlone, requireDepth } from './jump-targets.js';
import { Run } from './run.js';
import { stagesOf } from './stages.js';
import { Calls } from './watched.js';

type Args = readonly unknown[] | undefined;

export function forward(c: ActionContext, to: unknown, args: Args): Promise<unknown> {
  const { cycle } = c;
  return (c.calls ??= new Calls()).start((resolve, reject) => {
    if (cycle.halt !== undefined) throw cycle.halt.signal;
    const target = prepareAlone(c, to, args, 'forward');
    const action = target.running!;
    const run = new Run(cycle, stagesOf(action), ({ failure, result }) => {
      if (failure !== undefined) reject(failure.thrown);
      else if (cycle.halt !== undefined) reject(cycle.halt.signal);
      else settleResult(action, result, resolve, reject);
    });
    Object.assign(run, { context: target, answers: false });
    run.advance();
  });
}

function settleResult(
  { checks }: AppAction,
  result: unknown,
  resolve: (value: unknown) => void,
  reject: (thrown: unknown) => void,
): void {
  try {
    resolve(
      checks?.output && result !== undefined && !(result instanceof Response)
        ? checks.output(result)
        : result,
    );
  } catch (thrown) {
    reject(thrown);
  }
}

export function detach(c: ActionContext, to: unknown, args: Args): never {
  const { cycle } = c;
  if (to === undefined) return c.halt({ signal: HALTED, by: c, refused: false, keepsBody: true });
  const halt: Halt = {
    signal: HALTED,
    by: c,
    refused: false,
    work: deferred(
      () => prepareAlone(c, to, args, 'detach'),
      (target, done) => {
        const action = target.running!;
        cycle.halt = undefined;
        const run = new Run(cycle, stagesOf(action), ({ failure }) => {
          failure ??= cycle.filterBody(action);
          const own = cycle.halt as Halt | undefined;
          cycle.halt = own === undefined || own.keepsBody ? halt : { ...own, local: false };
          done(failure);
        });
        run.context = target;
        run.advance();
      },
    ),
  };
  return c.halt(halt);
}

export function visit(c: ActionContext, to: unknown, captures: unknown, args: Args): Promise<void> {
  const { cycle } = c;
  const { request } = cycle;
  return (c.calls ??= new Calls()).start((resolve, reject) => {
    if (cycle.halt !== undefined) throw cycle.halt.signal;
    const inner = cycleFor(c, to, captures, args, 'visit');
    inner.visited = true;
    inner.stash = { ...cycle.stash };
    const restore = request.checkpoint();
    inner.start((failure) => {
      const { halt } = inner;
      cycle.abandoned ||= inner.abandoned;
      if (inner.abandoned || (halt !== undefined && !halt.local && failure === undefined)) {
        // The caller's `end` is given a refusal afresh, whatever the first one made of it.
        if (!inner.abandoned) request.forgetError();
        cycle.mark({ ...halt!, keepsBody: false });
        reject(failure === undefined ? halt!.signal : failure.thrown);
      } else if (failure !== undefined) {
        // The caller may catch this, and then answers as if the visit had not been made.
        restore();
        reject(failure.thrown);
      } else {
        resolve();
      }
    });
  });
}

export function go(c: ActionContext, to: unknown, captures: unknown, args: Args): never {
  const { cycle } = c;
  return c.halt({
    signal: HALTED,
    by: c,
    refused: false,
    work: deferred(
      () => cycleFor(c, to, captures, args, 'go'),
      (inner, done) => {
        inner.stash = cycle.stash;
        cycle.abandoned = true;
        // From `end` or an `around`, the target answers in place of the error.
        cycle.request.forgetError();
        inner.start((failure) => {
          if (inner.halt?.refused) cycle.halt = { ...inner.halt, local: false };
          done(failure);
        });
      },
    ),
  });
}

function cycleFor(c: ActionContext, to: unknown, captures: unknown, args: Args, call: string): Cycle {
  const { endpoint, rawCaptures, rawArgs } = cycleTarget(c, to, captures, args, call);
  requireDepth(c, endpoint);
  const cycle = new Cycle(c.cycle.request, endpoint, rawCaptures, rawArgs);
  cycle.caller = c;
  cycle.passed = new Map(c.cycle.passed);
  return cycle;
}

/** The work of a halt. A target that cannot be used fails the request, where no `catch` can hide it. */
function deferred<Target>(
  prepare: () => Target,
  start: (target: Target, done: Done) => void,
): (done: Done) => void {
  let target: Target;
  try {
    target = prepare();
  } catch (thrown) {
    return (done) => done({ thrown });
  }
  return (done) => start(target, done);
}
