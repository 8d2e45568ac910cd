import type { Action } from '@chainring/core';
import { apart, running } from './running.js';

type Segment = string | number | bigint;
type Captures = readonly Segment[] | Readonly<Record<string, Segment | undefined>>;

/** A jump that runs a whole cycle. As in Perl, a list by itself is the args. */
interface CycleJump<Result> {
  (to: Action | string, args?: readonly Segment[]): Result;
  (to: Action | string, captures: Captures | undefined, args?: readonly Segment[]): Result;
}

/** Core takes a handle wherever it takes a private path; the stash that it needs is checked as the chain runs. */
function target(to: Action | string): string {
  return to === '' ? 'default' : (to as string);
}

function capturesAndArgs(
  captures: Captures | undefined,
  args: readonly Segment[] | undefined,
): [Captures | undefined, readonly Segment[] | undefined] {
  return args === undefined && Array.isArray(captures) ? [undefined, captures] : [captures, args];
}

/** Runs one action alone and gives its value. The links of a chained target must have run already. */
export function forward<Args = readonly unknown[], Result = unknown>(
  to: Action<unknown, Args, Result> | string,
  args?: NoInfer<Readonly<Args>>,
): Promise<Result> {
  // Core watches this very promise to learn whether it was awaited, so it must not be wrapped.
  return running('forward').forward(target(to as Action), args as readonly unknown[] | undefined);
}

/** Runs one action alone, if one is named, and then nothing more but `end`. */
export function detach<Args = readonly unknown[]>(
  to?: Action<unknown, Args> | string,
  args?: NoInfer<Readonly<Args>>,
): never {
  return running('detach').detach(target(to as Action), args as readonly unknown[] | undefined);
}

/** Runs a whole cycle for an endpoint, on a copy of the stash, and returns. */
export const visit: CycleJump<Promise<void>> = (
  to: Action | string,
  captures?: Captures,
  args?: readonly Segment[],
) => {
  const c = running('visit');
  return apart(() => c.visit(target(to), ...capturesAndArgs(captures, args)));
};

/** Runs a whole cycle for an endpoint, and then nothing more. `go('')` leads to the controller's `default`. */
export const go: CycleJump<never> = (to: Action | string, captures?: Captures, args?: readonly Segment[]) =>
  running('go').go(target(to), ...capturesAndArgs(captures, args));
