import type { AppAction } from '../graph/app-action.js';
import { Cycle } from './cycle.js';
import type { Frame } from './frame.js';
import { cycleTarget, prepareAlone, requireDepth } from './jump-targets.js';
import { signalOf, type Done, type Halt, type Work } from './outcome.js';
import { PendingCalls } from './pending-calls.js';
import { Run } from './run.js';
import { stagesOf } from './stages.js';
import { filterResult } from './validation.js';

type Args = readonly unknown[] | undefined;

/** Runs one action alone, and gives its result. */
export function forward(from: Frame, to: unknown, args: Args): Promise<unknown> {
  const { cycle } = from;
  const { outcome } = cycle;
  return (from.jumps ??= new PendingCalls()).start((resolve, reject) => {
    from.throwIfHalted();
    const target = prepareAlone(from, to, args, 'forward');
    const action = target.action!;
    const { res } = cycle.request;
    const { body } = res;
    const run = new Run(cycle, stagesOf(action), ({ failure, result }) => {
      if (action.schemas?.response !== undefined && res.body !== body) {
        failure ??= cycle.filterBody(action);
        if (failure !== undefined) res.body = undefined;
      }
      if (outcome.halt?.by.comesFrom(target)) outcome.pin(failure);
      if (failure !== undefined) return reject(failure.thrown);
      if (outcome.halt !== undefined) return reject(signalOf(outcome.halt));
      try {
        resolve(result === undefined || result instanceof Response ? result : filterResult(action, result));
      } catch (thrown) {
        reject(thrown);
      }
    });
    run.frame = target;
    run.answers = false;
    run.advance();
  });
}

/** Ends the chain, and then runs one action alone if one is named. */
export function detach(from: Frame, to: unknown, args: Args): never {
  if (to === undefined) return from.halt({ kind: 'detached', by: from, ends: 'request' });
  const { cycle } = from;
  const work = deferred(
    () => prepareAlone(from, to, args, 'detach'),
    (target, done) => {
      const action = target.action!;
      const { res } = cycle.request;
      const { body } = res;
      const owner = schemaOwner(from);
      cycle.outcome.suspend();
      const run = new Run(cycle, stagesOf(action), ({ failure }) => {
        failure ??= cycle.filterBody(action);
        if (owner !== undefined && res.body === body) failure ??= cycle.filterBody(owner);
        cycle.outcome.resumeDetach(halt);
        done(failure);
      });
      run.frame = target;
      run.advance();
    },
  );
  const halt: Halt = { kind: 'answered', by: from, ends: 'request', work };
  return from.halt(halt);
}

/** Runs a whole cycle on a copy of the stash, and returns unless that cycle ended the request. */
export function visit(from: Frame, to: unknown, captures: unknown, args: Args): Promise<void> {
  const { cycle } = from;
  const { request, outcome } = cycle;
  return (from.jumps ??= new PendingCalls()).start((resolve, reject) => {
    from.throwIfHalted();
    const inner = cycleFor(from, to, captures, args, 'visit');
    inner.visited = true;
    inner.stash = { ...cycle.stash };
    const restore = request.checkpoint();
    const { body } = request.res;
    inner.start((failure) => {
      const { halt } = inner.outcome;
      cycle.abandoned ||= inner.abandoned;
      const endsCaller = halt?.ends === 'request' && (halt.kind === 'refused' || failure === undefined);
      if (inner.abandoned || endsCaller) {
        // The caller's `end` is given a refusal afresh, whatever the first one made of it.
        if (!inner.abandoned) request.forgetError();
        const passedOn = forCaller(halt!, request.res.body === body);
        if (outcome.mark(passedOn) === passedOn) outcome.pin(failure);
        reject(failure === undefined ? signalOf(passedOn) : failure.thrown);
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

/** A visited cycle's halt as its caller has it. A body that the visit left alone is still the caller's own. */
function forCaller(halt: Halt, isCallersBody: boolean): Halt {
  return halt.kind === 'refused' ? { ...halt } : { ...halt, kind: isCallersBody ? 'detached' : 'answered' };
}

/** Ends the chain, and then runs a whole cycle in place of the rest of this one. */
export function go(from: Frame, to: unknown, captures: unknown, args: Args): never {
  const { cycle } = from;
  const work = deferred(
    () => cycleFor(from, to, captures, args, 'go'),
    (inner, done) => {
      inner.stash = cycle.stash;
      cycle.abandoned = true;
      // From `end` or an `around`, the target answers in place of the error.
      cycle.request.forgetError();
      if (schemaOwner(from) !== undefined) cycle.request.res.body = undefined;
      inner.start((failure) => {
        const { halt } = inner.outcome;
        if (halt?.kind === 'refused') cycle.outcome.mark({ ...halt, ends: 'request' });
        done(failure);
      });
    },
  );
  return from.halt({ kind: 'answered', by: from, ends: 'request', work });
}

function cycleFor(from: Frame, to: unknown, captures: unknown, args: Args, call: string): Cycle {
  const { endpoint, rawCaptures, rawArgs } = cycleTarget(from, to, captures, args, call);
  requireDepth(from, endpoint);
  const cycle = new Cycle(from.cycle.request, endpoint, rawCaptures, rawArgs);
  cycle.caller = from;
  cycle.passed = new Map(from.cycle.passed);
  return cycle;
}

/** The endpoint whose `response` schema a body that was set on the way to `frame` has still to pass. */
function schemaOwner(frame: Frame | undefined): AppAction | undefined {
  if (frame === undefined || frame.action?.kind === 'end') return undefined;
  const { ran, endpoint } = frame.cycle;
  return (
    [frame.action, ran && endpoint].find((action) => action?.schemas?.response) ?? schemaOwner(frame.caller)
  );
}

/** The work of a halt. A target that cannot be used fails the request, where no `catch` can hide it. */
function deferred<Target>(prepare: () => Target, start: (target: Target, done: Done) => void): Work {
  let target: Target;
  try {
    target = prepare();
  } catch (thrown) {
    return (done) => done({ thrown });
  }
  return (done) => start(target, done);
}
