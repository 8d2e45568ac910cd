import type { AppAction } from '../graph/app-action.js';
import type { ActionContext } from './context.js';
import { Cycle } from './cycle.js';
import { HALTED, type Done, type Failure, type Halt } from './halt.js';
import { cycleTarget, prepareAlone, requireDepth } from './jump-targets.js';
import { Run } from './run.js';
import { stagesOf } from './stages.js';
import { Calls } from './watched.js';

type Args = readonly unknown[] | undefined;

export function forward(c: ActionContext, to: unknown, args: Args): Promise<unknown> {
  const { cycle } = c;
  return (c.calls ??= new Calls()).start((resolve, reject) => {
    c.throwIfHalted();
    const target = prepareAlone(c, to, args, 'forward');
    const action = target.running!;
    const { res } = cycle.request;
    const { body } = res;
    const run = new Run(cycle, stagesOf(action), ({ failure, result }) => {
      if (action.checks?.output !== undefined && res.body !== body) {
        failure ??= cycle.filterBody(action);
        if (failure !== undefined) res.body = undefined;
      }
      if (cycle.halt?.by.comesFrom(target)) holdOutcome(cycle, failure);
      if (failure !== undefined) reject(failure.thrown);
      else if (cycle.halt !== undefined) reject(cycle.halt.signal);
      else settleResult(action, result, resolve, reject);
    });
    Object.assign(run, { context: target, answers: false });
    run.advance();
  });
}

/** A jump has ended its caller's chain. Whatever a `catch` there does, the request ends as the jump did. */
function holdOutcome(cycle: Cycle, failure: Failure | undefined): void {
  const halt = cycle.halt!;
  if (failure !== undefined) {
    halt.work = (done) => done(failure);
  } else if (halt.refused) {
    const { res } = cycle.request;
    const { body, givenStatus } = res;
    halt.work ??= (done) => {
      res.body = body;
      res.givenStatus = givenStatus;
      done(undefined);
    };
  }
}

/** The endpoint whose `response` schema a body that was set on the way to `c` has still to pass. */
function schemaOwner(c: ActionContext | undefined): AppAction | undefined {
  if (c === undefined || c.running?.kind === 'end') return undefined;
  const { ran, endpoint } = c.cycle;
  return [c.running, ran && endpoint].find((action) => action?.checks?.output) ?? schemaOwner(c.caller);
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
        const { res } = cycle.request;
        const { body } = res;
        const owner = schemaOwner(c);
        cycle.halt = undefined;
        const run = new Run(cycle, stagesOf(action), ({ failure }) => {
          failure ??= cycle.filterBody(action);
          if (owner !== undefined && res.body === body) failure ??= cycle.filterBody(owner);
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
    c.throwIfHalted();
    const inner = cycleFor(c, to, captures, args, 'visit');
    inner.visited = true;
    inner.stash = { ...cycle.stash };
    const restore = request.checkpoint();
    const { body } = request.res;
    inner.start((failure) => {
      const { halt } = inner;
      cycle.abandoned ||= inner.abandoned;
      if (inner.abandoned || (halt !== undefined && !halt.local && (halt.refused || failure === undefined))) {
        // The caller's `end` is given a refusal afresh, whatever the first one made of it.
        if (!inner.abandoned) request.forgetError();
        const passedOn = { ...halt!, keepsBody: request.res.body === body };
        if (cycle.mark(passedOn) === passedOn) holdOutcome(cycle, failure);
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
        if (schemaOwner(c) !== undefined) cycle.request.res.body = undefined;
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
