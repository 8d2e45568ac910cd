import type { Node, Normalized, ObjectNode } from './normalize.js';

/** A place where the value decides which schemas apply: the branches of a union, or a condition. */
export type Choice =
  | { readonly branches: readonly Node[] }
  | { readonly when: Node; readonly then: Node; readonly otherwise: Node };

export interface Field {
  readonly name: string;
  readonly shape: Shape;
}

/** What the shapes of one schema share. */
export interface Document {
  readonly schema: Normalized;
  /** Whether a value fits one node. It leaves the value alone. */
  readonly fits: (node: Node, value: unknown) => boolean;
  /** Whether write-only fields may be missing, as in a result. */
  readonly excusesWriteOnly?: boolean;
}

/**
 * All the schemas that apply to one value, with `$ref` and `allOf` followed, seen as the fields and items that
 * they declare between them. Its parts are worked out on first use and kept, so a recursive schema is finite.
 */
export class Shape {
  readonly nodes: readonly ObjectNode[];
  /** The choices that are still open. */
  readonly choices: readonly Choice[];
  /** Whether it says nothing of an object's fields, so that any object passes whole. */
  readonly isFreeForm: boolean;
  /** Whether it declares fields by `patternProperties` or `additionalProperties` too. */
  readonly hasOthers: boolean;
  /** The length of the longest `prefixItems`. */
  readonly prefixLength: number;
  /** The first node that has a default. */
  readonly withDefault: ObjectNode | undefined;
  #fields: readonly Field[] | undefined;
  #mayBeWriteOnly: boolean | undefined;
  #byName: Map<string, Shape> | undefined;
  #patterns: readonly (readonly [RegExp, Node])[] | undefined;
  readonly #others = new Map<string, Shape | undefined>();
  readonly #items: Shape[] = [];
  readonly #chosen = new Map<Node, Shape>();
  readonly #added = new Map<Node, Shape>();

  private constructor(
    readonly document: Document,
    /** Every shape of the document, by the nodes that it was made from. */
    private readonly known: Trie,
    nodes: readonly ObjectNode[],
    choices: readonly Choice[],
  ) {
    this.nodes = nodes;
    this.choices = choices;
    this.hasOthers = nodes.some((node) => node.patternProperties ?? othersOf(node));
    this.isFreeForm =
      !this.hasOthers && nodes.every((node) => (node.properties ?? othersOf(node)) === undefined);
    this.prefixLength = Math.max(0, ...nodes.map((node) => node.prefixItems?.length ?? 0));
    this.withDefault = nodes.find((node) => node.default !== undefined);
  }

  static of(document: Document): Shape {
    return new Shape(document, { next: new Map() }, [], []).within([document.schema.root]);
  }

  /** Those that `properties` or `required` names. */
  get fields(): readonly Field[] {
    if (this.#fields !== undefined) return this.#fields;
    const names = new Set(this.nodes.flatMap((node) => Object.keys(node.properties ?? {})));
    for (const node of this.nodes) node.required?.forEach((name) => names.add(name));
    names.delete('__proto__');
    return (this.#fields = [...names].map((name) => {
      const own = this.nodes.flatMap(({ properties = {} }) =>
        Object.hasOwn(properties, name) ? [properties[name]!] : [],
      );
      const matching = this.#matching(name).map(([, node]) => node);
      return { name, shape: (own.length === 0 && this.other(name)) || this.within([...own, ...matching]) };
    }));
  }

  /** Whether it is write-only, in any branch. */
  get mayBeWriteOnly(): boolean {
    if (this.#mayBeWriteOnly !== undefined) return this.#mayBeWriteOnly;
    // A union that is its own branch ends here.
    this.#mayBeWriteOnly = false;
    return (this.#mayBeWriteOnly =
      this.nodes.some((node) => node.writeOnly === true) ||
      this.choices.some(
        (choice) => 'branches' in choice && choice.branches.some((one) => this.within([one]).mayBeWriteOnly),
      ));
  }

  requires(name: string): boolean {
    return this.nodes.some((node) => node.required?.includes(name));
  }

  /** The shape of one of `fields`. */
  named(name: string): Shape | undefined {
    return (this.#byName ??= new Map(this.fields.map((field) => [field.name, field.shape]))).get(name);
  }

  /** The shape of any other field, if it is declared all the same. */
  other(name: string): Shape | undefined {
    if (!this.hasOthers) return undefined;
    const matching = this.#matching(name);
    const key = matching.map(([pattern]) => pattern.source).join('\n');
    if (!this.#others.has(key)) {
      const nodes = matching.length > 0 ? matching.map(([, node]) => node) : this.nodes.map(othersOf);
      const allowed = nodes.filter((node) => node !== undefined);
      this.#others.set(
        key,
        allowed.length > 0 && !allowed.includes(false) ? this.within(allowed) : undefined,
      );
    }
    return this.#others.get(key);
  }

  item(index: number): Shape {
    const place = Math.min(index, this.prefixLength);
    return (this.#items[place] ??= this.within(
      this.nodes.map((node) => node.prefixItems?.[place] ?? node.items ?? true),
    ));
  }

  /** This shape with its first choice settled for these branches. */
  choose(branches: readonly Node[]): Shape {
    const [first = true, ...rest] = branches;
    let shape = this.#chosen.get(first);
    if (shape === undefined) this.#chosen.set(first, (shape = this.#with(this.choices.slice(1), first)));
    for (const branch of rest) shape = shape.#also(branch);
    return shape;
  }

  #also(branch: Node): Shape {
    let shape = this.#added.get(branch);
    if (shape === undefined) this.#added.set(branch, (shape = this.#with(this.choices, branch)));
    return shape;
  }

  #with(choices: readonly Choice[], branch: Node): Shape {
    const added = this.#flatten([branch]).filter((node) => !this.nodes.includes(node));
    return new Shape(
      this.document,
      this.known,
      [...this.nodes, ...added],
      [...choices, ...added.flatMap(choicesOf)],
    );
  }

  /** The shape of a value that these nodes of the same schema apply to. */
  within(starts: readonly Node[]): Shape {
    const nodes = this.#flatten(starts);
    let place = this.known;
    for (const node of nodes) {
      if (!place.next.has(node)) place.next.set(node, { next: new Map() });
      place = place.next.get(node)!;
    }
    return (place.shape ??= new Shape(this.document, this.known, nodes, nodes.flatMap(choicesOf)));
  }

  #flatten(starts: readonly Node[]): ObjectNode[] {
    const found = new Set<ObjectNode>();
    const visit = (node: Node): void => {
      if (typeof node === 'boolean' || found.has(node)) return;
      found.add(node);
      if (node.$ref !== undefined) visit(this.document.schema.$defs[node.$ref.split('/')[2]!]!);
      if (node.$refined !== undefined) visit(node.$refined);
      node.allOf?.forEach(visit);
    };
    starts.forEach(visit);
    return [...found];
  }

  #matching(name: string): readonly (readonly [RegExp, Node])[] {
    this.#patterns ??= this.nodes.flatMap((node) =>
      Object.entries(node.patternProperties ?? {}).map(
        ([source, one]) => [new RegExp(source, 'u'), one] as const,
      ),
    );
    return this.#patterns.filter(([pattern]) => pattern.test(name));
  }
}

interface Trie {
  readonly next: Map<ObjectNode, Trie>;
  shape?: Shape;
}

function othersOf(node: ObjectNode): Node | undefined {
  return node.additionalProperties ?? node.unevaluatedProperties;
}

function choicesOf(node: ObjectNode): Choice[] {
  const unions = [node.anyOf, node.oneOf].flatMap((branches) => (branches ? [{ branches }] : []));
  const dependents = Object.entries(node.dependentSchemas ?? {}).map(([name, then]) => ({
    when: { required: [name] },
    then,
    otherwise: true,
  }));
  const condition =
    node.if === undefined ? [] : [{ when: node.if, then: node.then ?? true, otherwise: node.else ?? true }];
  return [...unions, ...condition, ...dependents];
}
