import type { Constraint } from '../constraints.js';
import type { Vertex } from '../graph/vertex.js';
import type { Action } from '../types.js';
import type { Test } from './constraint-index.js';

/** What some endpoints ask of a request beyond its shape and method, each thing listed once. */
export interface Demands {
  readonly tests: readonly Test[];
  /** The conditional actions. Their indexes follow those of the tests. */
  readonly conditions: readonly Action[];
  /** For each endpoint, the indexes of what it must pass. It is empty if nothing is asked of any. */
  readonly needs: readonly (readonly number[])[];
  /** What `needs` adds to the table's size. */
  readonly size: number;
}

const NOTHING: Demands = { tests: [], conditions: [], needs: [], size: 0 };

export function demandsOf(endpoints: readonly Vertex[]): Demands {
  if (!endpoints.some(({ tests, conditions }) => tests ?? conditions)) return NOTHING;
  const tests: Test[] = [];
  const known: Map<Constraint<unknown>, number>[] = [];
  let size = 0;
  const needs = endpoints.map((endpoint) => {
    const own: number[] = [];
    for (let list = endpoint.tests; list; list = list.before) {
      const { at, constraint } = list;
      const here = (known[at] ??= new Map());
      if (!here.has(constraint)) here.set(constraint, tests.push({ at, constraint }) - 1);
      own.push(here.get(constraint)!);
    }
    size += own.length;
    return own;
  });
  const conditions = new Map<Action, number>();
  endpoints.forEach((endpoint, i) => {
    for (const action of endpoint.conditionals()) {
      if (!conditions.has(action)) conditions.set(action, tests.length + conditions.size);
      needs[i]!.push(conditions.get(action)!);
      size += 2;
    }
  });
  return { tests, conditions: [...conditions.keys()], needs, size };
}
