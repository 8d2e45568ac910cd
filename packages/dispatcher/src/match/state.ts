import type { Vertex } from '../graph/vertex.js';
import { Plan } from './plan.js';
import type { StateTable } from './state-table.js';
import type { Place } from './tree.js';

/** What an object costs, in the table's entries of about eight bytes. */
export const OBJECT = 24;
/** A state's words are indexed once it has been visited one time for every so many of them. */
const WORDS_PER_VISIT = 16;

/** All the places that some path can have reached. What follows from it is worked out on first use. */
export class State {
  /** Its first row in the table's letters, or 0 until it has been visited enough to pay for one. */
  row = 0;
  readonly #plans: (Plan | undefined)[] = [];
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
    if (this.#endpoints) return this.#endpoints;
    const endpoints: Vertex[] = [];
    for (const place of this.places) for (const endpoint of place.endpoints) endpoints.push(endpoint);
    this.#table.size += endpoints.length;
    if (!this.#table.full) this.#endpoints = endpoints;
    return endpoints;
  }

  /** The literals that can come next. */
  words(): Iterable<string> {
    if (!this.#words && this.places.length === 1) this.#words = this.places[0]!.literals;
    if (!this.#words) {
      const words = new Set<string>();
      for (const { literals } of this.places)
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
    return this.#words?.has(segment) ?? this.places.some((place) => place.literals?.has(segment));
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
    const known = this.#plans[index];
    if (known) return known;
    const length = this.places.find((place) => place.length >= 0)?.length ?? Infinity;
    const plan = new Plan(this.endpoints, method, length, this.#table);
    if (!this.#table.full) this.#plans[index] = plan;
    return plan;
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
