import type { Vertex } from '../graph/vertex.js';
import { Plan } from './plan.js';
import type { StateTable } from './state-table.js';
import type { TreeNode } from './tree.js';

/** What an object costs, in the table's entries of about eight bytes. */
export const OBJECT = 24;
/** A state's words are indexed once it has been visited one time for every so many of them. */
const WORDS_PER_VISIT = 16;

/** All the nodes that some path can have reached. What follows from it is worked out on first use. */
export class State {
  /** Its first row in the table's trie, or 0 until it has been visited enough to pay for one. */
  row = 0;
  readonly #plans: (Plan | undefined)[] = [];
  readonly nodes: readonly TreeNode[];
  readonly #table: StateTable;
  #other: State | undefined;
  #next: Map<string, State> | undefined;
  #words: ReadonlySet<string> | ReadonlyMap<string, unknown> | undefined;
  #endpoints: readonly Vertex[] | undefined;
  #visitsToIndex: number;

  constructor(table: StateTable, nodes: readonly TreeNode[]) {
    this.#table = table;
    this.nodes = nodes;
    this.#visitsToIndex = nodes.reduce((sum, node) => sum + (node.literals?.size ?? 0), 0) / WORDS_PER_VISIT;
  }

  /** The endpoints that a path ending here fits, but for methods and constraints. */
  get endpoints(): readonly Vertex[] {
    if (this.nodes.length === 1) return this.nodes[0]!.endpoints;
    if (this.#endpoints) return this.#endpoints;
    const endpoints: Vertex[] = [];
    for (const node of this.nodes) for (const endpoint of node.endpoints) endpoints.push(endpoint);
    this.#table.size += endpoints.length;
    if (!this.#table.full) this.#endpoints = endpoints;
    return endpoints;
  }

  /** The literals that can come next. */
  words(): Iterable<string> {
    if (!this.#words && this.nodes.length === 1) this.#words = this.nodes[0]!.literals;
    if (!this.#words) {
      const words = new Set<string>();
      for (const { literals } of this.nodes)
        if (literals) for (const word of literals.keys()) words.add(word);
      this.#words = words;
      this.#table.size += 4 * this.#words.size;
    }
    return this.#words.keys();
  }

  /** Counts a visit and gives `row`, having indexed the words if that has become worth while. */
  visit(): number {
    if (this.row !== 0 || this.#table.full || --this.#visitsToIndex > 0) return this.row;
    this.#visitsToIndex = Infinity;
    return (this.row = this.#table.index(this));
  }

  /** Whether a segment is one of its words. */
  has(segment: string): boolean {
    return this.#words?.has(segment) ?? this.nodes.some((node) => node.literals?.has(segment));
  }

  /** The state that a segment leads to, if that step has been taken before. */
  knownAfter(segment: string): State | undefined {
    return this.#next?.get(segment) ?? (this.#other && !this.has(segment) ? this.#other : undefined);
  }

  after(segment: string): State {
    let state = this.#next?.get(segment);
    if (state) return state;
    if (!this.has(segment)) return this.afterOther();
    state = this.#step(segment);
    // Copies the key, since a segment may be a slice that keeps its whole URL alive.
    (this.#next ??= new Map()).set([...segment].join(''), state);
    this.#table.size += OBJECT;
    return state;
  }

  afterOther(): State {
    return (this.#other ??= this.#step(undefined));
  }

  plan(method: string): Plan {
    const index = this.#table.methodIndex(method);
    const known = this.#plans[index];
    if (known) return known;
    const length = this.nodes.find((node) => node.length >= 0)?.length ?? Infinity;
    const plan = new Plan(this.endpoints, method, length, this.#table);
    if (!this.#table.full) this.#plans[index] = plan;
    return plan;
  }

  #step(word: string | undefined): State {
    const nodes: TreeNode[] = [];
    for (const { literals, wild, tail } of this.nodes) {
      const literal = word === undefined ? undefined : literals?.get(word);
      if (literal) nodes.push(literal);
      if (wild) nodes.push(wild);
      if (tail) nodes.push(tail);
    }
    return this.#table.stateOf(nodes);
  }
}
