import { Outline, type Parts } from './outline.js';

/** What we use of a node in ArkType's tree. */
export interface ArkNode {
  readonly kind: string;
  readonly meta?: { readonly writeOnly?: unknown };
  /** For an alias, what it names. */
  readonly resolution?: ArkNode;
  readonly out: ArkNode;
  readonly inner: {
    readonly branches?: readonly ArkNode[];
    readonly in?: ArkNode;
    readonly morphs?: readonly object[];
    readonly declaredOut?: ArkNode;
    readonly domain?: ArkNode;
    readonly proto?: ArkNode;
    readonly divisor?: ArkNode;
    readonly structure?: { readonly inner: Structure };
  };
  allows(value: unknown): boolean;
}

interface Structure {
  readonly required?: readonly { readonly key: string | symbol; readonly value: ArkNode }[];
  readonly optional?: Structure['required'];
  readonly index?: readonly { readonly signature: ArkNode; readonly value: ArkNode }[];
  readonly sequence?: {
    readonly inner: {
      readonly prefix?: readonly ArkNode[];
      readonly defaultables?: readonly (readonly [ArkNode, unknown])[];
      readonly optionals?: readonly ArkNode[];
      readonly variadic?: ArkNode;
      readonly postfix?: readonly ArkNode[];
    };
  };
}

/** Which side of a morph is read: what it takes, what it gives, or every type that it is made of. */
type Side = 'in' | 'out' | 'both';

/** The outline of an ArkType type. */
export function arkOutline(root: ArkNode, side: Side): Outline<ArkNode> {
  return new Outline(root, {
    parts: (node) => ({ writeOnly: node.meta?.writeOnly === true, ...partsOf(node, side) }),
    fits: (branch, value) => (side === 'out' ? branch.out : branch).allows(value),
  });
}

function partsOf(node: ArkNode, side: Side): Parts<ArkNode> {
  const { branches, domain, proto, structure } = node.inner;
  if (node.kind === 'alias') return { all: [node.resolution!] };
  if (node.kind === 'union') return { unions: [branches!] };
  if (node.kind === 'morph') return { all: stagesOf(node, side) };
  if (node.kind !== 'intersection') return {};

  const all = [domain, proto].filter((basis) => basis !== undefined);
  if (structure === undefined) return { all, isInteger: node.inner.divisor !== undefined };
  const { required = [], optional = [], index, sequence } = structure.inner;
  if (sequence !== undefined) {
    const { prefix = [], defaultables = [], optionals = [], variadic, postfix = [] } = sequence.inner;
    const first = [...prefix, ...defaultables.map(([item]) => item), ...optionals];
    return { all, prefix: first, items: variadic, postfix };
  }
  // A plain copy would fail the test of its class.
  if (side === 'in' && proto !== undefined) return { all };
  const fields = [...required, ...optional].flatMap(({ key, value }) =>
    typeof key === 'symbol' ? [] : [[String(key), value] as const],
  );
  return {
    all,
    fields: new Map(fields),
    patterns: index?.map(({ signature, value }) => [(name) => signature.allows(name), value]),
  };
}

/** The types on one side of a morph. A function between them says nothing of its output. */
function stagesOf({ inner }: ArkNode, side: Side): ArkNode[] {
  const stages = [inner.in, ...inner.morphs!, inner.declaredOut].filter((stage) => stage !== undefined);
  const isType = (stage: object): stage is ArkNode => 'kind' in stage && 'inner' in stage;
  if (side === 'both') return stages.filter(isType);
  if (side === 'out') stages.reverse();
  const end = stages.findIndex((stage) => !isType(stage));
  return stages.slice(0, end === -1 ? undefined : end).filter(isType);
}
