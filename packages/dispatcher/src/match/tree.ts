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
  /** The first place along `wild` that has more to it than its own `wild`. */
  leap: Place | undefined;
  /** Where `args: 'any'` leads. It is its own `wild`. */
  tail: Place | undefined;
  /** The endpoints that a path ending here fits, but for methods and constraints. */
  readonly endpoints: Vertex[];
}

/** Builds the tree, which is linear in the graph. `size` counts its places and endpoints. */
export function buildTree(graph: Graph): { root: Place; size: number } {
  const places: Place[] = [];
  const create = (length: number): Place => {
    const place: Place = {
      id: places.length,
      length,
      literals: undefined,
      wild: undefined,
      leap: undefined,
      tail: undefined,
      endpoints: [],
    };
    places.push(place);
    return place;
  };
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
  // Backwards, since a place is made after the one that leads to it.
  for (const place of places.reverse()) {
    const { wild } = place;
    place.leap = wild && (wild.literals || wild.tail || wild.endpoints.length > 0) ? wild : wild?.leap;
  }
  return { root, size: places.length + graph.endpoints.length };
}

/**
 * The endpoints that a path fits, given all the places that some beginning of it has reached. One way leads to each
 * place, so none is visited twice. `steps` counts the visits.
 */
export function search(
  from: readonly Place[],
  segments: readonly string[],
): { endpoints: Vertex[]; steps: number } {
  const endpoints: Vertex[] = [];
  const pending = [...from];
  let steps = 0;
  for (let place = pending.pop(); place; place = pending.pop(), steps++) {
    const { length, literals, leap, tail } = place;
    if (length < 0 || length === segments.length) {
      for (const endpoint of place.endpoints) endpoints.push(endpoint);
      continue;
    }
    const literal = literals?.get(segments[length]!);
    if (literal) pending.push(literal);
    if (leap && leap.length <= segments.length) pending.push(leap);
    if (tail) pending.push(tail);
  }
  return { endpoints, steps };
}
