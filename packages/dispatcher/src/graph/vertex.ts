import type { Constraint } from '../constraints.js';
import type { Action } from '../types.js';
import type { Declaration } from './declaration.js';
import { pathSpecOf } from './notation.js';

/** What one segment of a URL must be: a literal, or something that passes a constraint. */
export type Slot = string | Constraint<unknown>;

/** A list of slots, last first. Descendants share it, which keeps a deep graph linear in size. */
export interface Slots {
  readonly slot: Slot;
  readonly before: Slots | undefined;
}

/** A list of the slots whose constraint can fail, with their positions, last first. */
export interface Tests {
  readonly at: number;
  readonly constraint: Constraint<unknown>;
  readonly before: Tests | undefined;
}

/** A list of a chain's conditional actions, last first. */
export interface Conditions {
  readonly action: Action;
  readonly before: Conditions | undefined;
}

/** Whether a conditional action's condition holds for the request in hand. */
export type Holds = (action: Action) => boolean;

/** An action's place in the graph. The totals cover its whole chain, and are set when it is attached. */
export class Vertex {
  readonly own: Declaration;
  /** Its place in declaration order. */
  readonly index: number;
  readonly action: Action;
  parent: Vertex | undefined = undefined;
  readonly children: Vertex[] = [];
  attached = false;

  /** How many links are above it. */
  depth = 0;
  slots: Slots | undefined = undefined;
  tests: Tests | undefined = undefined;
  conditions: Conditions | undefined = undefined;
  /** How many slots there are, an endpoint's counted args included. */
  width = 0;
  /** The position at which an endpoint's args begin. */
  argsAt = 0;
  literalCount = 0;
  captureCount = 0;
  /** The methods that the whole chain accepts, HEAD included; `undefined` for all. */
  methods: readonly string[] | undefined = undefined;

  constructor(own: Declaration, index: number) {
    this.own = own;
    this.index = index;
    this.action = Object.freeze(new PublicAction(this));
  }

  accepts(method: string): boolean {
    return this.methods === undefined || this.methods.includes(method);
  }

  /** Its ancestors from the top down, then itself. */
  chain(): Vertex[] {
    const chain: Vertex[] = [this];
    for (let link = this.parent; link; link = link.parent) chain.push(link);
    return chain.reverse();
  }

  /** The conditional actions of its chain, last first. */
  conditionals(): Action[] {
    const actions: Action[] = [];
    for (let list = this.conditions; list; list = list.before) actions.push(list.action);
    return actions;
  }

  /** The slots of its whole URL, in order. */
  pattern(): Slot[] {
    const pattern: Slot[] = [];
    for (let list = this.slots; list; list = list.before) pattern.push(list.slot);
    return pattern.reverse();
  }
}

/** What users see of a vertex. The graph's edges are getters, so a match can be logged or serialised. */
class PublicAction implements Action {
  readonly name: string;
  readonly label: string;
  readonly kind: Action['kind'];
  readonly data: unknown;
  readonly literals: readonly string[];
  readonly constraints: readonly Constraint<unknown>[];
  readonly anyArgs: boolean;
  readonly methods: readonly string[] | undefined;
  readonly conditional: boolean;
  readonly chained: string | undefined;
  readonly pathPart: string | undefined;
  readonly path: string | undefined;
  readonly regex: RegExp | undefined;
  readonly #vertex: Vertex;
  #children: readonly Action[] | undefined;

  constructor(vertex: Vertex) {
    const { own } = vertex;
    this.name = own.spec.name;
    this.label = own.spec.label ?? own.spec.name;
    this.kind = own.kind;
    this.data = own.spec.data;
    this.literals = own.literals;
    this.constraints = own.constraints;
    this.anyArgs = own.spec.args === 'any';
    this.methods = own.methods;
    this.conditional = Boolean(own.spec.conditional);
    this.chained = own.spec.chained;
    this.pathPart = own.pathPart;
    this.path = own.spec.path;
    this.regex = own.spec.regex;
    this.#vertex = vertex;
  }

  get source(): string | undefined {
    return this.#vertex.own.spec.source;
  }

  get parent(): Action | undefined {
    return this.#vertex.parent?.action;
  }

  get children(): readonly Action[] {
    return (this.#children ??= Object.freeze(this.#vertex.children.map((child) => child.action)));
  }

  get attached(): boolean {
    return this.#vertex.attached;
  }

  get pathSpec(): string {
    return pathSpecOf(this.#vertex);
  }
}
