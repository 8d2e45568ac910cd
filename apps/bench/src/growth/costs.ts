import { withChild, type Remote } from '../harness/child.js';
import { inTurns, type Samples } from '../harness/rounds.js';
import type { Run } from '../harness/suite.js';
import type { DispatcherCost, GrowthCommands } from './child.js';
import type { GraphName } from './graphs.js';

const CHILD = new URL('child.js', import.meta.url);

export type Cost = DispatcherCost & { readonly appMs: number; readonly appBytes: number };

/** For each graph, a function from the name of a cost to its figure in each round. */
export async function costsOf(
  graphs: readonly { graph: GraphName; size: number }[],
  { quick, rounds }: Run,
): Promise<((key: keyof Cost) => Samples)[]> {
  // Two processes, so that the app does not start on code that the dispatcher's run has warmed.
  const costs = await inTurns(graphs, rounds, async ({ graph, size }): Promise<Cost> => ({
    ...(await withChild(CHILD, {}, (child: Remote<GrowthCommands>) =>
      child.dispatcher(graph, size, quick ? 5 : 300),
    )),
    ...(await withChild(CHILD, {}, (child: Remote<GrowthCommands>) => child.app(graph, size))),
  }));
  return [...costs.values()].map((results) => (key) => results.map((cost) => cost[key]));
}
