import type { Graph } from '../graph/graph.js';
import type { Limits } from '../read-path.js';
import type { Problem } from '../types.js';
import { neverWinning } from './never-wins.js';
import { overlaps } from './overlaps.js';
import { Prober } from './prober.js';
import { idleLinks, unattached } from './structure.js';

/** The graph's problems, errors first. */
export function check(graph: Graph, limits: Limits): Problem[] {
  const prober = new Prober(graph, limits);
  const dead = neverWinning(graph, prober);
  return [
    ...unattached(graph),
    ...dead.values(),
    ...overlaps(graph, prober, dead),
    ...idleLinks(graph, prober),
  ];
}
