import { withDescendants, type Graph } from '../graph/graph.js';
import type { Vertex } from '../graph/vertex.js';

/**
 * A node in the tree of all URL patterns, with links and constraints left out. One segment can lead to
 * several nodes: its literal's, `wild` and `tail`.
 */
export interface TreeNode {
  readonly id: number;
  /** How many segments lead here. A tail stands for many lengths, and has -1. */
  readonly length: number;
  literals: Map<string, TreeNode> | undefined;
  /** Where a capture or a counted arg leads. */
  wild: TreeNode | undefined;
  /** The first node along `wild` that has more to it than its own `wild`. */
  leap: TreeNode | undefined;
  /** Where `args: 'any'` leads. It is its own `wild`. */
  tail: TreeNode | undefined;
  /** The endpoints that a path ending here fits, but for methods and constraints. */
  readonly endpoints: Vertex[];
}

/** Builds the tree, which is linear in the graph. `size` counts its nodes and endpoints. */
export function buildTree(graph: Graph): { root: TreeNode; size: number } {
  const nodes: TreeNode[] = [];
  const create = (length: number): TreeNode => {
    const node: TreeNode = {
      id: nodes.length,
      length,
      literals: undefined,
      wild: undefined,
      leap: undefined,
      tail: undefined,
      endpoints: [],
    };
    nodes.push(node);
    return node;
  };
  const root = create(0);
  const nodeOf = new Map<Vertex | undefined, TreeNode>([[undefined, root]]);
  const tops = graph.vertices.filter(
    ({ attached, parent, action }) => attached && !parent && action.kind !== 'private' && !action.regex,
  );

  for (const vertex of withDescendants(tops)) {
    let node = nodeOf.get(vertex.parent)!;
    for (const literal of vertex.own.literals) {
      const literals = (node.literals ??= new Map<string, TreeNode>());
      if (!literals.has(literal)) literals.set(literal, create(node.length + 1));
      node = literals.get(literal)!;
    }
    for (let i = 0; i < vertex.own.constraints.length; i++) node = node.wild ??= create(node.length + 1);

    if (vertex.own.kind === 'link') nodeOf.set(vertex, node);
    else node.endpoints.push(vertex);
    if (vertex.action.anyArgs) {
      const tail = (node.tail ??= create(-1));
      tail.wild = tail;
      tail.endpoints.push(vertex);
    }
  }
  // Sets `leap` backwards, since a node is made after the one that leads to it.
  for (const node of nodes.reverse()) {
    const { wild } = node;
    node.leap = wild && (wild.literals || wild.tail || wild.endpoints.length > 0) ? wild : wild?.leap;
  }
  return { root, size: nodes.length + graph.endpoints.length };
}

/**
 * The endpoints that a path fits, given all the nodes that some beginning of it has reached. One way leads to each
 * node, so none is visited twice. `steps` counts the visits.
 */
export function search(
  from: readonly TreeNode[],
  segments: readonly string[],
): { endpoints: Vertex[]; steps: number } {
  const endpoints: Vertex[] = [];
  const pending = [...from];
  let steps = 0;
  for (let node = pending.pop(); node; node = pending.pop(), steps++) {
    const { length, literals, leap, tail } = node;
    if (length < 0 || length === segments.length) {
      for (const endpoint of node.endpoints) endpoints.push(endpoint);
      continue;
    }
    const literal = literals?.get(segments[length]!);
    if (literal) pending.push(literal);
    if (leap && leap.length <= segments.length) pending.push(leap);
    if (tail) pending.push(tail);
  }
  return { endpoints, steps };
}
