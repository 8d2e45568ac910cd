/** What a suite is given. */
export interface Run {
  /** Small sizes and one round, to see that the harness works. No timing is judged. */
  readonly quick: boolean;
  readonly rounds: number;
  /** An empty folder, which is removed when the suite ends. */
  readonly folder: string;
}

/** One thing that a suite holds the framework to. */
export interface Target {
  readonly what: string;
  readonly measured: string;
  readonly bound: string;
  readonly met: boolean;
  /** Whether it needs a quiet machine or a run at full size, so that a quick run does not judge it. */
  readonly timed: boolean;
}

/** Prints its tables and gives its targets. It throws if a contestant answers wrongly. */
export type Suite = (run: Run) => Promise<Target[]>;

const shown = (value: number): string => value.toLocaleString('en', { maximumFractionDigits: 3 });

/** A figure that must not pass `bound`. */
export function atMost(what: string, value: number, bound: number, { timed = true } = {}): Target {
  return { what, measured: shown(value), bound: `at most ${shown(bound)}`, met: value <= bound, timed };
}

/** A figure that must reach `bound`. */
export function atLeast(what: string, value: number, bound: number, { timed = true } = {}): Target {
  return { what, measured: shown(value), bound: `at least ${shown(bound)}`, met: value >= bound, timed };
}
