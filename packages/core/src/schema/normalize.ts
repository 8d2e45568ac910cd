// A JSON Schema as the user wrote it becomes one in a single dialect, with no ids, so that one ajv compiles
// all schemas without their names meeting, and the code that walks a schema has one kind of `$ref` to follow.
import { isHiddenKey, refineOf, uncheckedIn, type Refine } from './typebox.js';
import { ownRule, type Vocabulary } from './vocabulary.js';

/** One schema within a normalised one. `true` and `false` stand for themselves. */
export type Node = boolean | ObjectNode;

export interface ObjectNode {
  /** Always `#/$defs/<index>`. */
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly format?: string;
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly default?: unknown;
  readonly writeOnly?: boolean;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, Node>>;
  readonly patternProperties?: Readonly<Record<string, Node>>;
  readonly additionalProperties?: Node;
  readonly unevaluatedProperties?: Node;
  readonly dependentSchemas?: Readonly<Record<string, Node>>;
  readonly dependencies?: Readonly<Record<string, Node | readonly string[]>>;
  readonly dependentRequired?: Readonly<Record<string, readonly string[]>>;
  readonly contains?: Node;
  readonly prefixItems?: readonly Node[];
  readonly items?: Node;
  readonly unevaluatedItems?: Node;
  readonly allOf?: readonly Node[];
  readonly anyOf?: readonly Node[];
  readonly oneOf?: readonly Node[];
  readonly if?: Node;
  readonly then?: Node;
  readonly else?: Node;
  /** Ours: what `format: 'binary'` becomes. */
  readonly upload?: UploadRule;
  /** Ours: what TypeBox's `Refine` and an app's own rules become. A value must pass the schema, and then the function. */
  readonly $refined?: Node;
  readonly $refine?: Refine;
  /** Ours: the keyword that `$refine` stands for. */
  readonly $keyword?: string;
}

export interface UploadRule {
  readonly types: readonly string[] | undefined;
  readonly minSize: number;
  readonly maxSize: number;
  readonly nullable: boolean;
}

export interface Normalized {
  readonly root: Node;
  readonly $defs: Readonly<Record<string, Node>>;
  /** Whether it names a field that every object inherits, such as `constructor`. */
  readonly namesInherited: boolean;
  /** Whether a `$ref` leads back to itself. */
  readonly isRecursive: boolean;
  readonly hasWriteOnly: boolean;
  readonly hasRefinements: boolean;
  /** Whether it has `unevaluatedProperties` or `unevaluatedItems`. */
  readonly hasUnevaluated: boolean;
  /** Whether each value has one schema, and no rule depends on what its other fields are. */
  readonly isSimple: boolean;
  /** The place of each schema that has a default. */
  readonly defaults: ReadonlyMap<ObjectNode, string>;
  /** The rules outside its JSON that are not run, each with its place. */
  readonly unchecked: readonly string[];
}

/** The keywords and formats that the validator knows. */
export interface Dialect {
  hasKeyword(name: string): boolean;
  hasFormat(name: string): boolean;
}

type Raw = Readonly<Record<string, unknown>>;

const words = (text: string): Set<string> => new Set(text.split(' '));
const ONE = words(
  'items additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties propertyNames not if then else',
);
const LIST = words('prefixItems allOf anyOf oneOf');
const MAP = words('properties patternProperties dependentSchemas dependencies $defs definitions');
const DROPPED = words(
  '$id $anchor $schema $defs definitions $comment title description examples example externalDocs discriminator xml',
);
/** With any of these, a default that is added or a field that is dropped can change the verdict on a value. */
const NOT_SIMPLE = words(
  '$ref allOf anyOf oneOf not if dependencies dependentSchemas dependentRequired minProperties maxProperties propertyNames patternProperties unevaluatedProperties contains uniqueItems',
);
/** Stands for a format of the app's own. Ajv passes over it, and a form's blank field is absent as for any format. */
const OWN_FORMAT = 'own';
const TYPE_NAME = /^(?:string|text|number|integer|int|float|boolean|bool|date|array|object)(?:\[\])?[?!]?$/i;
/** Any base will do: it only has to make relative ids comparable. */
const BASE = 'schema://root/';

const isRaw = (value: unknown): value is Raw =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A copy of a keyword's value, with `change` applied to each schema in it. */
function mapSchemas(
  key: string,
  value: unknown,
  change: (schema: unknown, step: string) => unknown,
): unknown {
  if ((LIST.has(key) || key === 'items') && Array.isArray(value)) {
    return value.map((one, index) => change(one, `${key}/${index}`));
  }
  if (MAP.has(key) && isRaw(value)) {
    const isNames = (one: unknown): boolean => key === 'dependencies' && Array.isArray(one);
    return Object.fromEntries(
      Object.entries(value).map(([name, one]) => [name, isNames(one) ? one : change(one, `${key}/${name}`)]),
    );
  }
  return ONE.has(key) ? change(value, key) : value;
}

/** Throws an `Error` that says where the schema is wrong. */
export function normalize(schema: object, dialect: Dialect, vocabulary: Vocabulary = {}): Normalized {
  const bases = new Map<unknown, string>();
  const named = new Map<string, unknown>([[BASE, schema]]);
  /** The schemas around each `$ref`, from the root down. */
  const ancestors = new Map<unknown, readonly unknown[]>();
  const index = (node: unknown, outer: string, above: readonly unknown[]): void => {
    if (!isRaw(node)) return;
    if (above.includes(node)) throw new Error('it contains itself: use `$ref` for recursion');
    const id = typeof node.$id === 'string' ? new URL(node.$id, outer).href.replace(/#$/, '') : undefined;
    const base = id?.split('#')[0] ?? outer;
    bases.set(node, base);
    if (node.$ref !== undefined) ancestors.set(node, [...above, node]);
    if (id !== undefined) named.set(id, node);
    if (typeof node.$anchor === 'string') named.set(`${base}#${node.$anchor}`, node);
    for (const key of Object.keys(node))
      mapSchemas(key, node[key], (one) => index(one, base, [...above, node]));
  };
  index(schema, BASE, []);

  const $defs: Record<string, Node> = {};
  const numbers = new Map<unknown, number>();
  let namesInherited = false;
  let isRecursive = false;
  let hasWriteOnly = false;
  let hasRefinements = false;
  let hasUnevaluated = false;
  let isSimple = true;
  const defaults = new Map<ObjectNode, string>();
  const unchecked = shorthandIn(schema as Raw);

  const follow = (ref: string, from: Raw, place: string): string => {
    const url = new URL(ref, bases.get(from) ?? BASE).href.replace(/#$/, '');
    const target =
      nearestDefinition(ref, ancestors.get(from) ?? []) ??
      named.get(url) ??
      atPointer(named.get(url.split('#')[0]!), url.split('#')[1]);
    if (target === undefined) throw new Error(`${place} refers to "${ref}", which is not within the schema`);
    if (!numbers.has(target)) {
      const number = numbers.size;
      numbers.set(target, number);
      $defs[number] = convert(target, ref);
    }
    isRecursive ||= $defs[numbers.get(target)!] === undefined;
    return `#/$defs/${numbers.get(target)}`;
  };

  const convert = (node: unknown, place: string): Node => {
    if (typeof node === 'boolean') return node;
    if (!isRaw(node) || '~standard' in node) throw new Error(`${place} is not a JSON Schema`);
    const copy: Record<string, unknown> = {};
    const rules: [keyword: string, Refine][] = [];
    for (const [key, value] of Object.entries(node)) {
      const own = value === undefined ? undefined : ownRule(vocabulary, key, value);
      if (own !== undefined) {
        if (key !== 'format' && dialect.hasKeyword(key))
          throw new Error(`\`vocabulary\` redefines the keyword "${key}"`);
        if (key === 'format' && node.type !== undefined && ![node.type].flat().includes('string'))
          throw new Error(
            `${place} has a format from \`vocabulary\`, which tests only strings (use a keyword)`,
          );
        rules.push([
          key,
          (checked) => (checked === null && node.nullable === true ? undefined : own(checked)),
        ]);
        continue;
      }
      isSimple &&=
        !NOT_SIMPLE.has(key) &&
        !(key === 'nullable' && node.type === undefined) &&
        !((key === 'const' || key === 'enum') && [value].flat(2).some(isRaw));
      if (value === undefined || DROPPED.has(key) || key.startsWith('x-') || isHiddenKey(key)) continue;
      if (key !== 'additionalItems' && !dialect.hasKeyword(key)) {
        throw new Error(
          `${place} has the unknown keyword "${key}" (add it to \`vocabulary\`, or start it with "x-" if it checks nothing)`,
        );
      }
      copy[key] = mapSchemas(key, value, (one, step) => convert(one, `${place}/${step}`));
    }
    if (typeof copy.$ref === 'string') copy.$ref = follow(copy.$ref, node, place);
    if (typeof copy.format === 'string' && !dialect.hasFormat(copy.format)) {
      throw new Error(`${place} has the unknown format "${copy.format}" (add it to \`vocabulary\`)`);
    }
    const names = [Object.keys(copy.properties ?? {}), copy.required ?? []].flat() as string[];
    namesInherited ||= names.some((name) => name in Object.prototype);
    hasUnevaluated ||= 'unevaluatedProperties' in copy || 'unevaluatedItems' in copy;
    hasWriteOnly ||= copy.writeOnly === true;
    const skipped = uncheckedIn(node);
    if (skipped !== undefined) unchecked.push(`${skipped} at ${place}`);

    const types = [copy.type].flat();
    if (types.includes('integer') && !types.includes('number')) copy.$integer = true;
    let converted = copy.format === 'binary' ? toUpload(copy) : withNull(toCurrentDraft(copy));
    const refine = refineOf(node);
    if (refine !== undefined) rules.push(['refine', refine]);
    for (const [$keyword, $refine] of rules) {
      // A field's default is looked for on its outermost schema.
      const { default: fallback, ...$refined } = converted;
      const format = $keyword === 'format' && { format: OWN_FORMAT };
      converted = { $refined: { ...$refined, ...format }, $refine, $keyword, default: fallback };
      hasRefinements = true;
    }
    if (converted.default !== undefined) defaults.set(converted, place);
    return converted;
  };

  const root = convert(schema, '#');
  isSimple &&= !hasRefinements && !namesInherited;
  return {
    root,
    $defs,
    namesInherited,
    isRecursive,
    hasWriteOnly,
    hasRefinements,
    hasUnevaluated,
    isSimple,
    defaults,
    unchecked,
  };
}

/** Finds `{ title: 'string' }`, which looks like a list of fields. JSON Schema reads it as a title, and no rule. */
function shorthandIn(schema: Raw): string[] {
  const entries = Object.entries(schema);
  const isAnnotation = (key: string): boolean =>
    DROPPED.has(key) || key === 'default' || key === 'deprecated';
  if (!entries.every(([key]) => isAnnotation(key))) return [];
  const isType = (key: string, value: unknown): boolean =>
    typeof value === 'string' ? TYPE_NAME.test(value) : key === 'title' || key === 'description';
  return entries
    .filter(([key, value]) => value !== undefined && isType(key, value))
    .map(([key]) => `"${key}" (an annotation, so any value passes: fields go in \`properties\`)`);
}

/** Ajv takes `nullable` only beside `type`. Elsewhere it becomes a union with `null`. */
function withNull(node: ObjectNode & { readonly nullable?: unknown }): ObjectNode {
  if (node.nullable === undefined || node.type !== undefined) return node;
  const { nullable, default: fallback, writeOnly, ...rules } = node;
  const outer = { default: fallback, writeOnly: writeOnly === true };
  return nullable === true ? { ...outer, anyOf: [rules, { type: 'null' }] } : { ...outer, ...rules };
}

/** TypeBox gives a definition its bare name as `$id`, so two cyclic types in one schema may use the same one. */
function nearestDefinition(id: string, ancestors: readonly unknown[]): unknown {
  return ancestors
    .map((node) => (node as { $defs?: Readonly<Record<string, Raw | undefined>> }).$defs?.[id])
    .findLast((definition) => definition?.$id === id);
}

function atPointer(start: unknown, pointer: string | undefined): unknown {
  if (!pointer?.startsWith('/')) return undefined;
  let node = start;
  for (const step of pointer.slice(1).split('/')) {
    const key = decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~');
    node = Object.hasOwn(Object(node) as object, key) ? (node as Raw)[key] : undefined;
  }
  return node;
}

/** Draft 7, which TypeBox writes, has a list in `items` for a tuple. */
function toCurrentDraft({ additionalItems, ...node }: Raw): ObjectNode {
  if (!Array.isArray(node.items)) return node;
  return { ...node, prefixItems: node.items as Node[], items: (additionalItems ?? true) as Node };
}

/** OpenAPI describes a file as a string of bytes, but the value to check is an `Upload`. */
function toUpload({
  contentMediaType,
  minLength = 0,
  maxLength,
  type,
  nullable,
  writeOnly,
}: Raw): ObjectNode {
  const types = (contentMediaType as string | undefined)?.split(',').map((one) => one.trim().toLowerCase());
  return {
    writeOnly: writeOnly === true,
    upload: {
      types,
      minSize: Number(minLength),
      maxSize: Number(maxLength ?? Number.MAX_SAFE_INTEGER),
      nullable: nullable === true || [type].flat().includes('null'),
    },
  };
}
