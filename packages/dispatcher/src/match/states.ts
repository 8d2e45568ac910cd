import type { Graph } from '../graph/graph.js';
import type { Vertex } from '../graph/vertex.js';
import type { Match } from '../types.js';
import { Letters } from './letters.js';
import { Plan } from './plan.js';
import type { Route } from './route.js';
import { buildTree, type Place } from './tree.js';

/** The table may hold this many entries, and this many more for each entry of the tree. */
const BASE_CAPACITY = 200_000;
const CAPACITY_PER_ENTRY = 64;
/** What an object costs, in entries of about eight bytes. */
const OBJECT = 24;
/** A state's words are indexed once it has been visited one time for every so many of them. */
const WORDS_PER_VISIT = 16;
/** How many methods `methodIndex` knows by heart. They come first. */
export const COMMON_METHODS = 5;
/** The index of the plan for every other method that no action names. */
const UNDECLARED = COMMON_METHODS;

/**
 * A deterministic table over segments: a state stands for all the places that a path can have reached, so a
 * look-up never backtracks. The whole table can be exponential in the graph. So a state is made when a path first
 * reaches it, and a table that has outgrown its capacity is dropped and begun again.
 */
export class StateTable {
  start: State;
  /** How many entries have been made since the table was last begun. */
  size = 0;
  readonly capacity: number;
  /** Whether a path that has left the table may yet match. */
  readonly hasRegexes: boolean;
  letters = new Letters();
  /** The states that are in `letters`, by their number there. */
  indexed: State[] = [];
  /** For each of those and each common method, the winner or the miss, once it is known to be settled. */
  shortcuts: (Route | Match | undefined)[] = [];
  readonly #root: Place;
  readonly #states = new Map<number | string, State>();
  /** An index into `State.plans` for each declared method. Others share `UNDECLARED`. */
  readonly #methods: ReadonlyMap<string, number>;

  constructor(graph: Graph) {
    const { root, size } = buildTree(graph);
    this.#root = root;
    this.hasRegexes = graph.endpoints.some(({ action }) => action.regex);
    this.#methods = new Map(graph.methods.map((method, i) => [method, UNDECLARED + 1 + i]));
    this.capacity = BASE_CAPACITY + CAPACITY_PER_ENTRY * size;
    this.start = this.stateOf([root]);
  }

  /** The state that a decoded path ends in. */
  walk(segments: readonly string[]): State {
    this.trim();
    let state = this.start;
    for (const segment of segments) state = state.after(segment);
    return state;
  }

  /** Walks a decoded path, and links its way in the letters so that the next such request can be scanned. */
  learn(segments: readonly string[]): State {
    this.trim();
    let state = this.start;
    let row = state.visit();
    for (const segment of segments) {
      const next = state.after(segment);
      const nextRow = next.visit();
      if (row !== 0 && nextRow !== 0)
        this.letters.link(row, state.has(segment) ? segment : undefined, nextRow);
      state = next;
      row = nextRow;
    }
    return state;
  }

  /** Begins again if the table is full. States already handed out stay valid. */
  trim(): void {
    if (this.size <= this.capacity) return;
    this.#states.clear();
    this.size = 0;
    this.letters = new Letters();
    this.indexed = [];
    this.shortcuts = [];
    this.start = this.stateOf([this.#root]);
  }

  stateOf(places: readonly Place[]): State {
    const key = places.length === 1 ? places[0]!.id : places.map(({ id }) => id).join();
    let state = this.#states.get(key);
    if (!state) {
      this.#states.set(key, (state = new State(this, places)));
      this.size += OBJECT + 2 * places.length;
    }
    return state;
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

/** All the places that some path can have reached. What follows from it is worked out on first use. */
export class State {
  /** Its first row in the table's letters, or 0 until it has been visited enough to pay for one. */
  row = 0;
  readonly plans: (Plan | undefined)[] = [];
  readonly places: readonly Place[];
  readonly #table: StateTable;
  #other: State | undefined;
  #next: Map<string, State> | undefined;
  #words: ReadonlySet<string> | ReadonlyMap<string, unknown> | undefined;
  #endpoints: readonly Vertex[] | undefined;
  #visitsToIndex: number;

  constructor(table: StateTable, places: readonly Place[]) {
    this.#table = table;
    this.places = places;
    this.#visitsToIndex =
      places.reduce((sum, place) => sum + (place.literals?.size ?? 0), 0) / WORDS_PER_VISIT;
  }

  /** The endpoints that a path ending here fits, but for methods and constraints. */
  get endpoints(): readonly Vertex[] {
    if (this.places.length === 1) return this.places[0]!.endpoints;
    if (!this.#endpoints) {
      this.#endpoints = this.places.flatMap((place) => place.endpoints);
      this.#table.size += this.#endpoints.length;
    }
    return this.#endpoints;
  }

  /** The literals that can come next. */
  words(): Iterable<string> {
    if (!this.#words && this.places.length === 1) this.#words = this.places[0]!.literals;
    if (!this.#words) {
      this.#words = new Set(this.places.flatMap((place) => [...(place.literals?.keys() ?? [])]));
      this.#table.size += 4 * this.#words.size;
    }
    return this.#words.keys();
  }

  /** Counts a visit and gives `row`, having indexed the words if that has become worth while. */
  visit(): number {
    if (this.row !== 0 || --this.#visitsToIndex > 0) return this.row;
    const { letters, indexed, shortcuts } = this.#table;
    const { used } = letters;
    this.row = letters.add(indexed.push(this) - 1, this.words());
    for (let i = 0; i < COMMON_METHODS; i++) shortcuts.push(undefined);
    this.#table.size += letters.used - used + COMMON_METHODS;
    if (this.row === 0) this.#visitsToIndex = Infinity;
    else if (this.places.length === 0 && !this.#table.hasRegexes) letters.deadEnd = this.row;
    return this.row;
  }

  /** Whether a segment is one of its words. */
  has(segment: string): boolean {
    return this.#words?.has(segment) ?? this.places.some((place) => place.literals?.has(segment));
  }

  after(segment: string): State {
    let state = this.#next?.get(segment);
    if (state) return state;
    if (!this.has(segment)) return this.afterOther();
    state = this.#step(segment);
    // A segment may be a slice that keeps its whole URL alive, so the key is a copy.
    (this.#next ??= new Map()).set([...segment].join(''), state);
    this.#table.size += OBJECT;
    return state;
  }

  afterOther(): State {
    return (this.#other ??= this.#step(undefined));
  }

  plan(method: string): Plan {
    const index = this.#table.methodIndex(method);
    const known = this.plans[index];
    if (known) return known;
    const length = this.places.find((place) => place.length >= 0)?.length ?? Infinity;
    return (this.plans[index] = new Plan(this.endpoints, method, length, this.#table));
  }

  #step(word: string | undefined): State {
    const places: Place[] = [];
    for (const { literals, wild, tail } of this.places) {
      const literal = word === undefined ? undefined : literals?.get(word);
      if (literal) places.push(literal);
      if (wild) places.push(wild);
      if (tail) places.push(tail);
    }
    return this.#table.stateOf(places);
  }
}
