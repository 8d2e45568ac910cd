// What the return value of an `around` means, when the `around` itself has neither thrown nor halted.
import { isAnswer } from '../response/answer.js';
import type { Frame } from './frame.js';
import { stop } from './gates.js';
import { isRevision } from './results.js';
import type { Run } from './run.js';

/** How the call to `next` went. `halted` is an early success: a link's response, a redirect, `detach` or `go`. */
export type NextResult = 'notCalled' | 'refused' | 'failed' | 'halted' | 'completed';

/** What the `around` wraps. */
export type Wrapped =
  /** An action with a result: an endpoint, a private action or `end`. */
  | 'action'
  /** A link and the rest of its chain. */
  | 'chain'
  /** `begin`, `auto` or a link under `forward`, so what that protects is still to run. */
  | 'gate';

/** `outer` is the run that the `around` is a stage of, and `inner` the one that `next` made. */
type Rule = (value: unknown, outer: Run, inner: Run, around: Frame) => void;

// prettier-ignore
export const AROUND_RESULTS: Readonly<Record<NextResult, Readonly<Record<Wrapped, Rule>>>> = {
  notCalled: { action: resultOrRefuse, chain: answerOrRefuse, gate: answerOrRefuse },
  refused:   { action: keepRefusal,    chain: keepRefusal,    gate: keepRefusal },
  failed:    { action: resultOrFail,   chain: answerOrFail,   gate: answerOrFail },
  halted:    { action: mayRevise,      chain: mayAnswer,      gate: mayAnswer },
  completed: { action: mayRevise,      chain: mayAnswer,      gate: mayStillRefuse },
};

function resultOrRefuse(value: unknown, outer: Run, _inner: Run, around: Frame): void {
  if (value === undefined || value === false) stop(outer, around);
  else outer.setResult(value);
}

function answerOrRefuse(value: unknown, outer: Run, _inner: Run, around: Frame): void {
  stop(outer, around, isAnswer(value) ? value : undefined);
}

/** Nothing that an `around` returns undoes a refusal. */
function keepRefusal(_value: unknown, outer: Run, inner: Run): void {
  outer.failure ??= inner.failure;
}

/** An error that was caught is handled only if the `around` has something to give in its place. */
function resultOrFail(value: unknown, outer: Run, inner: Run): void {
  if (isRevision(value)) outer.setResult(value);
  else outer.failure = inner.failure;
}

/** As `resultOrFail`, but what the error cut short must not run after all, so the chain ends. */
function answerOrFail(value: unknown, outer: Run, inner: Run, around: Frame): void {
  if (!isRevision(value)) return void (outer.failure = inner.failure);
  outer.cycle.request.res.body = value;
  outer.cycle.outcome.mark({ kind: 'answered', by: around, ends: 'cycle' });
}

function mayRevise(value: unknown, outer: Run, inner: Run): void {
  if (value !== inner.result && isRevision(value)) outer.setResult(value);
  else outer.result = inner.result;
}

/** Data from a link is for the stash, so only an answer replaces the endpoint's. */
function mayAnswer(value: unknown, outer: Run, inner: Run): void {
  mayRevise(isAnswer(value) ? value : undefined, outer, inner);
}

function mayStillRefuse(value: unknown, outer: Run, _inner: Run, around: Frame): void {
  if (isAnswer(value)) stop(outer, around, value);
  else if (value === false || (outer.wrote && outer.cycle.request.res.status >= 300)) stop(outer, around);
}
