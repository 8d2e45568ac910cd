import { withDescendants, type Graph } from '../graph/graph.js';
import type { Vertex } from '../graph/vertex.js';

/**
 * A place in the tree of all URL patterns, with links and constraints left out. One segment can lead to
 * several places: its literal's, `wild` and `tail`.
 */
export interface Place {
  readonly id: number;
  /** How many segments lead here. A tail stands for many lengths, and has -1. */
  readonly length: number;
  literals: Map<string, Place> | undefined;
  /** Where a capture or a counted arg leads. */
  wild: Place | undefined;
  /** Where `args: 'any'` leads. It is its own `wild`. */
  tail: Place | undefined;
  /** The endpoints that a path ending here fits, but for methods and constraints. */
  readonly endpoints: Vertex[];
}

/** Builds the tree, which is linear in the graph. `size` counts its places and endpoints. */
export function buildTree(graph: Graph): { root: Place; size: number } {
  let count = 0;
  const create = (length: number): Place => ({
    id: count++,
    length,
    literals: undefined,
    wild: undefined,
    tail: undefined,
    endpoints: [],
  });
  const root = create(0);
  const placeOf = new Map<Vertex | undefined, Place>([[undefined, root]]);
  const tops = graph.vertices.filter(
    ({ attached, parent, action }) => attached && !parent && action.kind !== 'private' && !action.regex,
  );

  for (const vertex of withDescendants(tops)) {
    let place = placeOf.get(vertex.parent)!;
    for (const literal of vertex.own.literals) {
      const literals = (place.literals ??= new Map<string, Place>());
      if (!literals.has(literal)) literals.set(literal, create(place.length + 1));
      place = literals.get(literal)!;
    }
    for (let i = 0; i < vertex.own.constraints.length; i++) place = place.wild ??= create(place.length + 1);

    if (vertex.own.kind === 'link') placeOf.set(vertex, place);
    else place.endpoints.push(vertex);
    if (vertex.action.anyArgs) {
      const tail = (place.tail ??= create(-1));
      tail.wild = tail;
      tail.endpoints.push(vertex);
    }
  }
  return { root, size: count + graph.endpoints.length };
}
