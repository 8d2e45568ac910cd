// Describes the input of valibot's and Effect's schemas from their own trees. Their converters to JSON Schema are
// optional, give up on a whole schema for one field, and describe JSON rather than what `validate` takes.
import { Upload } from '../http/upload.js';

type Description = Record<string, unknown>;
type Describe<Tree> = (tree: Tree, child: (tree: Tree) => Description) => Description;

/** A lazy schema can make a new tree at each call, and so never come round to one that was seen. */
const MAX_DEPTH = 40;
const MAX_TREES = 10_000;

export function typeOfClass(constructor: unknown): Description {
  if (constructor === Upload) return { type: 'upload' };
  return constructor === File || constructor === Blob ? { type: 'file' } : {};
}

/** Each tree becomes a definition, so that one which contains itself is finite. */
function describeAll<Tree>(root: Tree, describe: Describe<Tree>): Description {
  const numbers = new Map<Tree, number>();
  const $defs: Record<string, Description> = {};
  const refer = (tree: Tree, depth: number): Description => {
    if (!numbers.has(tree)) {
      if (depth > MAX_DEPTH || numbers.size > MAX_TREES) return {};
      const number = numbers.size;
      numbers.set(tree, number);
      $defs[number] = describe(tree, (child) => refer(child, depth + 1));
    }
    return { $ref: `#/$defs/${numbers.get(tree)}` };
  };
  return { ...refer(root, 0), $defs };
}

interface Valibot {
  readonly kind: string;
  readonly async: boolean;
  readonly type: string;
  readonly pipe?: readonly Valibot[];
  readonly requirement?: unknown;
  readonly entries: Readonly<Record<string, Valibot>>;
  readonly items: readonly Valibot[];
  readonly options: readonly Valibot[];
  readonly item: Valibot;
  readonly value: Valibot;
  readonly wrapped: Valibot;
  readonly rest?: Valibot;
  readonly literal?: unknown;
  readonly class?: unknown;
  readonly getter: (input: unknown) => Valibot;
}

const VALIBOT_OPTIONAL = new Set(['optional', 'exact_optional', 'nullish']);

export function describeValibot(schema: object): Description {
  return describeAll(schema as Valibot, (tree, child) => {
    const { type } = tree;
    if (type === 'string') return { type, ...valibotLengths(tree) };
    if (type === 'number' || type === 'boolean' || type === 'null') return { type };
    if (type === 'literal') return { const: tree.literal };
    if (type === 'picklist' || type === 'enum') return { enum: tree.options };
    if (type === 'file' || type === 'blob') return { type: 'file' };
    if (type === 'instance') return typeOfClass(tree.class);
    if (type === 'array') return { type, items: child(tree.item) };
    if (type === 'record') return { type: 'object', additionalProperties: child(tree.value) };
    if (type === 'union' || type === 'variant') return { anyOf: tree.options.map(child) };
    if (type === 'intersect') return { allOf: tree.options.map(child) };
    if (type === 'nullable' || type === 'nullish') return { anyOf: [child(tree.wrapped), { type: 'null' }] };
    if ('wrapped' in (tree as object)) return child(tree.wrapped);
    // A getter that takes the input can give any schema.
    if (type === 'lazy') return tree.async || tree.getter.length > 0 ? {} : child(tree.getter(undefined));
    if (type.includes('tuple'))
      return { type: 'array', prefixItems: tree.items.map(child), items: tree.rest && child(tree.rest) };
    if (!type.includes('object')) return {};
    const entries = Object.entries(tree.entries);
    return {
      type: 'object',
      properties: Object.fromEntries(entries.map(([name, entry]) => [name, child(entry)])),
      required: entries.filter(([, entry]) => !VALIBOT_OPTIONAL.has(entry.type)).map(([name]) => name),
      additionalProperties: tree.rest && child(tree.rest),
    };
  });
}

function valibotLengths({ pipe = [] }: Valibot): Description {
  const lengths: Description = {};
  for (const step of pipe) {
    if (step.kind === 'schema') Object.assign(lengths, valibotLengths(step));
    if (step.type === 'non_empty') lengths['minLength'] ??= 1;
    if (step.type === 'min_length' || step.type === 'length') lengths['minLength'] = step.requirement;
    if (step.type === 'max_length' || step.type === 'length') lengths['maxLength'] = step.requirement;
  }
  return lengths;
}

/** A node of Effect 4's syntax tree. Another version's nodes have other tags, and describe nothing. */
interface Effect {
  readonly _tag: string;
  readonly encoding?: readonly { readonly to: Effect }[];
  readonly context?: { readonly isOptional?: boolean };
  readonly annotations?: { readonly expected?: unknown };
  readonly checks?: readonly EffectCheck[];
  readonly propertySignatures: readonly { readonly name: PropertyKey; readonly type: Effect }[];
  readonly indexSignatures: readonly { readonly type: Effect }[];
  readonly elements: readonly Effect[];
  readonly rest: readonly Effect[];
  readonly types: readonly Effect[];
  readonly enums: readonly (readonly [string, unknown])[];
  readonly literal?: unknown;
  readonly thunk: () => Effect;
}

interface EffectCheck {
  readonly checks?: readonly EffectCheck[];
  readonly annotations?: {
    readonly representation?: { readonly id?: string; readonly payload?: Description | null };
  };
}

/** The side of a transformation that takes the input. */
function encoded(tree: Effect): Effect {
  const link = tree.encoding?.at(-1);
  return link === undefined ? tree : encoded(link.to);
}

export function describeEffect(ast: object): Description {
  return describeAll(ast as Effect, (decoded, child) => {
    const tree = encoded(decoded);
    switch (tree._tag) {
      case 'String':
      case 'TemplateLiteral':
        // Effect reads empty text as the number 0, so text that stands for another type counts as formatted.
        return {
          type: 'string',
          ...effectLengths(decoded),
          ...(decoded._tag === 'Number' && { format: 'number' }),
        };
      case 'Number':
      case 'Boolean':
      case 'Null':
        return { type: tree._tag.toLowerCase() };
      case 'Literal':
        return { const: tree.literal };
      case 'Enum':
        return { enum: tree.enums.map(([, value]) => value) };
      case 'Union':
        return { anyOf: tree.types.map(child) };
      case 'Suspend':
        return child(tree.thunk());
      case 'Declaration':
        return tree.annotations?.expected === 'File' ? { type: 'file' } : {};
      case 'Arrays':
        return {
          type: 'array',
          prefixItems: tree.elements.map(child),
          items: tree.rest[0] && child(tree.rest[0]),
        };
      case 'Objects': {
        const fields = tree.propertySignatures;
        const [others] = tree.indexSignatures;
        return {
          type: 'object',
          properties: Object.fromEntries(fields.map(({ name, type }) => [name, child(type)])),
          required: fields.filter(({ type }) => !encoded(type).context?.isOptional).map(({ name }) => name),
          additionalProperties: others && child(others.type),
        };
      }
      default:
        return {};
    }
  });
}

function effectLengths({ checks = [] }: Pick<Effect, 'checks'>): Description {
  const lengths: Description = {};
  for (const check of checks) {
    const { id = '', payload } = check.annotations?.representation ?? {};
    Object.assign(lengths, effectLengths(check));
    if (id.endsWith('/isNonEmpty')) lengths['minLength'] ??= 1;
    if (!id.endsWith('Length')) continue;
    lengths['minLength'] = payload?.['minLength'] ?? payload?.['minimum'] ?? lengths['minLength'];
    lengths['maxLength'] = payload?.['maxLength'] ?? payload?.['maximum'] ?? lengths['maxLength'];
  }
  return lengths;
}
