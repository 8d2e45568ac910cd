import type { Graph } from '../graph/graph.js';
import type { Match } from '../types.js';
import { Layouts } from './layouts.js';
import { PackedTrie } from './trie.js';
import { Plan } from './plan.js';
import type { Route } from './route.js';
import { OBJECT, State } from './state.js';
import { buildTree, search, type TreeNode } from './tree.js';

/**
 * The table may hold this many entries, and this many more for each entry of the tree. A graph with no overlaps and
 * every route in use takes about half of that.
 */
const BASE_CAPACITY = 200_000;
const CAPACITY_PER_ENTRY = 160;
/**
 * A full table is begun again once look-ups have made and dropped this many times its capacity. An entry costs several
 * times more to keep than to drop, and this holds refilling to a small share of the time.
 */
const PATIENCE = 64;
/** How many methods `methodIndex` knows by heart. They come first. */
export const COMMON_METHODS = 5;
/** The index of the plan for every other method that no action names. */
const UNDECLARED = COMMON_METHODS;

/**
 * A deterministic table over segments: a state stands for all the nodes that a path can have reached, so a
 * look-up never backtracks. The whole table can be exponential in the graph. So a state is made when a path first
 * reaches it. A full table keeps nothing more, and a path that leaves it goes on by a search of the tree, until
 * that has cost enough to justify beginning again with the paths that are in use by then.
 */
export class StateTable {
  start: State;
  /** How many entries have been made since the table was last begun. */
  size = 0;
  /** While it is set, a look-up makes no state, and whatever else it makes is counted but not kept. */
  full = false;
  readonly #capacity: number;
  /** Whether a path that has left the table may yet match. */
  readonly #hasRegexes: boolean;
  readonly layouts = new Layouts();
  trie = new PackedTrie();
  /** The states that are in `trie`, by their number there. */
  indexed: State[] = [];
  /** For each of those and each common method, the settled miss, or the route that wins if its constraints pass. */
  shortcuts: (Route | Match | undefined)[] = [];
  readonly #root: TreeNode;
  readonly #states = new Map<number | string, State>();
  /** The index of a state's plan for each declared method. Others share `UNDECLARED`. */
  readonly #methods: ReadonlyMap<string, number>;

  constructor(graph: Graph) {
    const { root, size } = buildTree(graph);
    this.#root = root;
    this.#hasRegexes = graph.endpoints.some(({ action }) => action.regex);
    this.#methods = new Map(graph.methods.map((method, i) => [method, UNDECLARED + 1 + i]));
    this.#capacity = BASE_CAPACITY + CAPACITY_PER_ENTRY * size;
    this.start = this.stateOf([root]);
  }

  /** The state that a decoded path ends in. */
  walk(segments: readonly string[]): State {
    this.trim();
    let state = this.start;
    for (const segment of segments) state = state.after(segment);
    return state;
  }

  /** The plan for a decoded path. Its way is linked in the trie, so that the next such request can be scanned. */
  learn(method: string, segments: readonly string[]): Plan {
    this.review();
    let state = this.start;
    let row = state.visit();
    for (const segment of segments) {
      const next = this.full ? state.knownAfter(segment) : state.after(segment);
      if (!next) {
        const { endpoints, steps } = search(state.nodes, segments);
        this.size += steps;
        return new Plan(endpoints, method, segments.length, this);
      }
      const nextRow = next.visit();
      if (row !== 0 && nextRow !== 0 && !this.full)
        this.trie.link(row, state.has(segment) ? segment : undefined, nextRow);
      state = next;
      row = nextRow;
    }
    return state.plan(method);
  }

  /** Notes whether the table is full, and begins again if it has been for long enough. */
  review(): void {
    this.full = this.size > this.#capacity;
    if (this.size > PATIENCE * this.#capacity) this.trim();
  }

  /** Begins again if the table is full. States already handed out stay valid. */
  trim(): void {
    if (this.size <= this.#capacity) return;
    this.full = false;
    this.#states.clear();
    this.size = 0;
    this.trie = new PackedTrie();
    this.indexed = [];
    this.shortcuts = [];
    this.start = this.stateOf([this.#root]);
  }

  stateOf(nodes: readonly TreeNode[]): State {
    const key = nodes.length === 1 ? nodes[0]!.id : nodes.map(({ id }) => id).join();
    let state = this.#states.get(key);
    if (!state) {
      this.#states.set(key, (state = new State(this, nodes)));
      this.size += OBJECT + 2 * nodes.length;
    }
    return state;
  }

  /** Puts a state's words into the trie. Gives its first row, or 0 if there is no room. */
  index(state: State): number {
    const { trie } = this;
    const { used } = trie;
    const row = trie.add(this.indexed.push(state) - 1, state.words());
    for (let i = 0; i < COMMON_METHODS; i++) this.shortcuts.push(undefined);
    if (row !== 0 && state.nodes.length === 0 && !this.#hasRegexes) trie.deadEnd = row;
    this.size += trie.used - used + COMMON_METHODS;
    return row;
  }

  /** The common methods are compared as constants, which is quicker than a Map. */
  methodIndex(method: string): number {
    switch (method) {
      case 'GET':
        return 0;
      case 'POST':
        return 1;
      case 'PUT':
        return 2;
      case 'DELETE':
        return 3;
      case 'PATCH':
        return 4;
      default:
        return this.#methods.get(method) ?? UNDECLARED;
    }
  }
}
