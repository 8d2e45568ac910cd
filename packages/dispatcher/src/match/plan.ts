import { failingClosed } from '../constraints.js';
import type { Holds, Vertex } from '../graph/vertex.js';
import type { Action, Match } from '../types.js';
import { demandsOf } from './demands.js';
import type { Layouts } from './layouts.js';
import { choose } from './precedence.js';
import { Route } from './route.js';
import { ConstraintIndex, type Test } from './constraint-index.js';

/** Whether an action's condition holds, if it has one. Without `holds`, every condition does. */
export function conditionHolds(action: Action, holds: Holds | undefined): boolean {
  return holds === undefined || !action.conditional || failingClosed(holds)(action);
}

/** All that can be said of a request without trying the regex actions. */
export interface Outcome {
  /** The endpoints that the path fits, whatever their methods. */
  readonly fitting: readonly Vertex[];
  /** The winner before the regex actions. */
  readonly first: Route | undefined;
  /** The winner after them. */
  readonly last: Route | undefined;
  /** The answer if nothing wins. */
  readonly miss: Match;
}

/** The table that a plan charges its memory to. */
interface Account {
  size: number;
  readonly full: boolean;
  readonly layouts: Layouts;
}

const NOT_FOUND: Match = Object.freeze({ kind: 'notFound' });
/** The results of this many tests fit in a small integer. */
const BITS = 30;
/** What a plan or an outcome adds to the table's size, apart from its lists. */
const OVERHEAD = 40;

/** The answer when these endpoints fit the path, and none of them accepts the method. */
export function missAmong(fitting: readonly Vertex[]): Match {
  const allow = [...new Set(fitting.flatMap(({ methods }) => methods ?? []))].sort();
  return allow.length === 0
    ? NOT_FOUND
    : Object.freeze({ kind: 'methodNotAllowed', allow: Object.freeze(allow) });
}

/**
 * How a state answers one method. Only constraints are left for run time: each distinct test runs once, however
 * many chains share it, and the rule is applied once for each combination of results.
 */
export class Plan {
  /** The outcome, where no constraint or condition has a say. */
  readonly settled: Outcome | undefined;
  /** Whether just one endpoint accepts the method, so that only its own constraints have a say. */
  readonly unrivalled: boolean;
  readonly tests: readonly Test[];
  /** The conditional actions. Their results follow those of the tests. */
  readonly conditions: readonly Action[];
  readonly #endpoints: readonly Vertex[];
  /** For each endpoint, the indexes of the tests that it must pass. */
  readonly #needs: readonly (readonly number[])[];
  readonly #method: string;
  readonly #length: number;
  readonly #table: Account;
  /** Only where there are too many tests to run one by one. */
  readonly #constraintIndex: ConstraintIndex | undefined;
  #outcomes: Map<number | string, Outcome> | undefined;

  /** `length` is the number of segments; where that varies within a state, it is past every literal prefix. */
  constructor(endpoints: readonly Vertex[], method: string, length: number, table: Account) {
    const { tests, conditions, needs, size } = demandsOf(endpoints);
    this.#constraintIndex = tests.length + conditions.length > BITS ? new ConstraintIndex(tests) : undefined;
    table.size +=
      OVERHEAD + 4 * (endpoints.length + tests.length) + 12 * (this.#constraintIndex?.size ?? 0) + size;
    this.conditions = conditions;
    this.#needs = needs;
    this.tests = tests;
    this.#endpoints = endpoints;
    this.#method = method;
    this.#table = table;
    this.#length = length;
    this.unrivalled =
      conditions.length === 0 && endpoints.filter((endpoint) => endpoint.accepts(method)).length === 1;
    this.settled = tests.length + conditions.length === 0 ? this.#decide(endpoints) : undefined;
  }

  /** The outcome for a decoded path. */
  outcome(segments: readonly string[], holds?: Holds): Outcome {
    if (this.settled) return this.settled;
    const { tests, conditions } = this;
    if (this.#constraintIndex) {
      const passing = this.#constraintIndex.passing(segments);
      conditions.forEach((action, i) => conditionHolds(action, holds) && passing.push(tests.length + i));
      return this.given(passing);
    }
    let bits = 0;
    for (let i = 0; i < tests.length; i++) {
      const { at, constraint } = tests[i]!;
      if (constraint.test(segments[at]!)) bits |= 1 << i;
    }
    for (let i = 0; i < conditions.length; i++) {
      if (conditionHolds(conditions[i]!, holds)) bits |= 1 << (tests.length + i);
    }
    return this.#outcomes?.get(bits) ?? this.#learn(bits, (test) => (bits & (1 << test)) !== 0);
  }

  /** The outcome if just these tests and conditions passed, given by index in ascending order. */
  given(passing: readonly number[]): Outcome {
    const key = this.#constraintIndex
      ? passing.join()
      : passing.reduce((bits, test) => bits | (1 << test), 0);
    const known = this.#outcomes?.get(key);
    if (known) return known;
    const passed = new Set(passing);
    return this.#learn(key, (test) => passed.has(test));
  }

  #learn(key: number | string, passed: (test: number) => boolean): Outcome {
    const outcome = this.#decide(this.#endpoints.filter((_, i) => this.#needs[i]?.every(passed) ?? true));
    if (!this.#table.full) (this.#outcomes ??= new Map()).set(key, outcome);
    this.#table.size += String(key).length >> 3;
    return outcome;
  }

  #decide(fitting: readonly Vertex[]): Outcome {
    const accepting = fitting.filter((endpoint) => endpoint.accepts(this.#method));
    const { first, last } = choose(accepting, this.#length);
    this.#table.size += OVERHEAD + fitting.length + (first ? first.depth + first.width : 0);
    return {
      fitting,
      first: first && new Route(first, this.#table.layouts.of(first)),
      last: last && new Route(last, this.#table.layouts.of(last)),
      miss: (first ?? last) ? NOT_FOUND : missAmong(fitting),
    };
  }
}
