import { Str } from '../constraints.js';
import type { Graph } from '../graph/graph.js';
import type { Vertex } from '../graph/vertex.js';
import type { Prober } from './prober.js';

/** How many siblings of the same shape an endpoint is compared with. */
const MOST_TWINS = 32;

/**
 * Endpoints hidden by siblings that are tried first and take all that they take. This commonest mistake needs no
 * search, so it is found however large or tangled the graph is.
 */
export function hiddenByTwins(graph: Graph, prober: Prober): Map<Vertex, Vertex> {
  const hidden = new Map<Vertex, Vertex>();
  const groups = new Map<string, Vertex[]>();
  const regexes = graph.endpoints.filter(({ action }) => action.regex);
  const others = graph.endpoints.filter(({ action }) => !action.regex).reverse();
  for (const endpoint of [...regexes, ...others]) {
    const { regex, path, literals, constraints, anyArgs } = endpoint.action;
    const kind = regex ? String(regex) : path !== undefined ? 'path' : (endpoint.parent?.index ?? 'root');
    const key = `${kind}\0${literals.join('/')}\0${anyArgs ? 'any' : constraints.length}`;
    const ahead = groups.get(key) ?? [];
    groups.set(key, ahead);
    const wider = ahead.filter((twin) => takesAllArgsOf(twin, endpoint));
    const methods = endpoint.methods ?? prober.methods;
    const takers = methods.map((method) => wider.find((twin) => twin.accepts(method)));
    if (takers[0] && takers.every(Boolean)) hidden.set(endpoint, takers[0]);
    else if (ahead.length < MOST_TWINS && !endpoint.action.conditional) ahead.push(endpoint);
  }
  return hidden;
}

function takesAllArgsOf(twin: Vertex, endpoint: Vertex): boolean {
  let [wide, narrow] = [twin.slots, endpoint.slots];
  for (let left = endpoint.own.constraints.length; left > 0; left--) {
    if (wide!.slot !== Str && wide!.slot !== narrow!.slot) return false;
    [wide, narrow] = [wide!.before, narrow!.before];
  }
  return true;
}
