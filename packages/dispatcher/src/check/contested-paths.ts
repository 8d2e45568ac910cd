import type { Graph } from '../graph/graph.js';
import type { State } from '../match/state.js';
import type { Prober } from './prober.js';

/** How much of the table the search may build: so many entries, and so many more for each action. */
const BASE_ENTRIES = 300_000;
const ENTRIES_PER_ACTION = 150;
/** How many of a state's endpoints, and how many values of a constraint, are tried. */
const MOST_TRIED = 12;

/** Whether a state's endpoints can be rivals. Those with one pattern and no method in common cannot. */
export function isContested({ endpoints, nodes }: State): boolean {
  if (endpoints.length < 2) return false;
  if (!nodes.some((node) => node.endpoints.length === endpoints.length)) return true;
  const taken = new Set<string>();
  return endpoints.some(({ methods }) => {
    if (!methods || methods.some((method) => taken.has(method))) return true;
    for (const method of methods) taken.add(method);
    return false;
  });
}

/**
 * Paths that several endpoints may fit: each endpoint's own samples, then one for each state of the table, which
 * finds where patterns cross (`/a/{x}` and `/{x}/b`). The shortest come first, until the budget is spent.
 */
export function* contestedPaths(graph: Graph, prober: Prober): Generator<readonly string[]> {
  for (const endpoint of graph.endpoints) if (!endpoint.action.regex) yield* prober.samples(endpoint);

  const { table, limits } = prober.matcher;
  let budget = BASE_ENTRIES + ENTRIES_PER_ACTION * graph.vertices.length;
  const paths = new Map<State, readonly (string | undefined)[]>([[table.start, []]]);
  for (const [state, path] of paths) {
    if (isContested(state)) yield* fill(path, state, prober);
    if (path.length === limits.maxSegments) continue;
    for (const word of [...state.words(), undefined]) {
      const next = word === undefined ? state.afterOther() : state.after(word);
      budget -= 8 + state.nodes.length;
      if (!paths.has(next)) {
        paths.set(next, [...path, word]);
        budget -= path.length + 4 * next.endpoints.length;
      }
      if (budget < 0) return;
    }
  }
}

/** For each endpoint, fills a path's gaps with values that fit it and as many of its rivals as can be. */
function* fill(path: readonly (string | undefined)[], state: State, prober: Prober): Generator<string[]> {
  const tests = state.plan('GET').tests.slice(0, MOST_TRIED ** 2);
  const plain = path.map((segment) => segment ?? prober.stranger);
  yield plain;
  if (tests.length === 0) return;

  for (const endpoint of state.endpoints.slice(0, MOST_TRIED)) {
    const pattern = endpoint.pattern();
    yield plain.map((segment, at) => {
      const own = pattern[at];
      if (path[at] !== undefined) return segment;
      const rivals = tests.filter((test) => test.at === at).slice(0, MOST_TRIED);
      let best = { value: segment, passes: 0 };
      for (const value of rivals.flatMap(({ constraint }) =>
        prober.values(constraint).slice(0, MOST_TRIED),
      )) {
        if (typeof own === 'object' && !own.test(value)) continue;
        const passes = rivals.filter(({ constraint }) => constraint.test(value)).length;
        if (passes > best.passes) best = { value, passes };
      }
      return best.value;
    });
  }
}
