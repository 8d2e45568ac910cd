import { factsOf, Str, type Constraint } from '../constraints.js';
import { ChainringError } from '../errors.js';
import { printable, show } from '../text.js';
import type { ActionSpec } from '../types.js';
import { declare } from './declaration.js';
import { Vertex } from './vertex.js';

/** The actions, joined to their parents. Every list is in declaration order. */
export interface Graph {
  readonly vertices: readonly Vertex[];
  readonly byName: ReadonlyMap<string, Vertex>;
  /** The attached endpoints of every kind. */
  readonly endpoints: readonly Vertex[];
  /** Each cycle's members, every one chained to the next. */
  readonly cycles: readonly (readonly Vertex[])[];
  /** Every method that some action names, and HEAD if one names GET. */
  readonly methods: readonly string[];
  /** Every literal segment. */
  readonly literals: ReadonlySet<string>;
}

/** Builds the graph in linear time and without recursion, so a chain may be of any depth. */
export function buildGraph(specs: readonly ActionSpec[]): Graph {
  if (!Array.isArray(specs)) {
    throw new ChainringError('CHAINRING_INVALID_ACTION', `The actions must be a list, not ${show(specs)}.`, {
      remedy: 'Pass createDispatcher an array of specs.',
    });
  }
  const vertices = Array.from(specs, (spec: ActionSpec, index) => new Vertex(declare(spec), index));
  const byName = new Map<string, Vertex>();
  for (const vertex of vertices) {
    const first = byName.get(vertex.action.name);
    if (first) throw duplicate(first, vertex);
    byName.set(vertex.action.name, vertex);
  }

  for (const vertex of vertices) {
    const parent = byName.get(vertex.own.parentName ?? '/');
    if (parent?.action.kind === 'link') vertex.parent = parent;
  }
  const cycles = findCycles(vertices);
  for (const member of cycles.flat()) member.parent = undefined;
  for (const vertex of vertices) vertex.parent?.children.push(vertex);

  const shared = new Map<string, Constraint<unknown>>();
  const tops = vertices.filter(({ own }) => (own.parentName ?? '/') === '/');
  for (const vertex of withDescendants(tops)) attach(vertex, shared);

  return {
    vertices,
    byName,
    endpoints: vertices.filter(({ attached, own }) => attached && own.kind === 'endpoint'),
    cycles,
    literals: new Set(vertices.flatMap(({ own }) => own.literals)),
    methods: [...new Set(vertices.flatMap(({ own }) => withHead(own.methods ?? [])))],
  };
}

/** Some vertices and all below them, every parent before its children. */
export function withDescendants(tops: readonly Vertex[]): Vertex[] {
  const all = [...tops];
  for (const vertex of all) for (const child of vertex.children) all.push(child);
  return all;
}

function findCycles(vertices: readonly Vertex[]): Vertex[][] {
  const cycles: Vertex[][] = [];
  const reachedFrom = new Int32Array(vertices.length).fill(-1);
  for (const start of vertices) {
    const trail: Vertex[] = [];
    let vertex: Vertex | undefined = start;
    for (; vertex && reachedFrom[vertex.index] === -1; vertex = vertex.parent) {
      reachedFrom[vertex.index] = start.index;
      trail.push(vertex);
    }
    if (vertex && reachedFrom[vertex.index] === start.index) cycles.push(trail.slice(trail.indexOf(vertex)));
  }
  return cycles;
}

/** Adds a vertex's own part to its parent's totals. */
function attach(vertex: Vertex, shared: Map<string, Constraint<unknown>>): void {
  const { parent, own } = vertex;
  vertex.attached = true;
  vertex.depth = parent ? parent.depth + 1 : 0;
  vertex.argsAt = (parent?.width ?? 0) + own.literals.length;
  vertex.width = vertex.argsAt + own.constraints.length;
  vertex.literalCount = (parent?.literalCount ?? 0) + own.literals.length;
  vertex.captureCount = (parent?.captureCount ?? 0) + (own.kind === 'link' ? own.constraints.length : 0);
  vertex.methods = own.methods ? acceptedBy(parent, withHead(own.methods)) : parent?.methods;

  const before = parent?.conditions;
  vertex.conditions = vertex.action.conditional ? { action: vertex.action, before } : before;

  vertex.slots = parent?.slots;
  vertex.tests = parent?.tests;
  for (const slot of own.literals) vertex.slots = { slot, before: vertex.slots };
  let at = vertex.argsAt;
  for (const declared of own.constraints) {
    // Equal constraints become one object, so that the rest of the package can compare them by identity.
    const { key } = factsOf(declared);
    if (key !== undefined && !shared.has(key)) shared.set(key, declared);
    const constraint = key === undefined ? declared : shared.get(key)!;
    vertex.slots = { slot: constraint, before: vertex.slots };
    if (constraint !== Str) vertex.tests = { at, constraint, before: vertex.tests };
    at++;
  }
}

function acceptedBy(link: Vertex | undefined, methods: readonly string[]): readonly string[] {
  return link?.methods ? methods.filter((method) => link.accepts(method)) : methods;
}

function withHead(methods: readonly string[]): readonly string[] {
  return methods.includes('GET') && !methods.includes('HEAD') ? [...methods, 'HEAD'] : methods;
}

function duplicate({ action: first }: Vertex, { action: second }: Vertex): ChainringError {
  const where = first.source ? ` The first is at ${first.source}.` : '';
  return new ChainringError(
    'CHAINRING_DUPLICATE_ACTION',
    `Two actions are named ${printable(second.label)}.${where}`,
    {
      remedy: 'Rename one of them. Its pathPart can keep its URL the same.',
      source: second.source,
    },
  );
}
