// What a schema asks for at one place in a form, over all the branches that may apply there.
import type { Node, ObjectNode } from './normalize.js';
import type { Shape } from './shape.js';

export interface Wanted {
  readonly shapes: readonly Shape[];
  /**
   * Empty where the schema names no type. Beside JSON's types there are `word` for text that must be one of
   * `listed`, `upload` for an `Upload`, and `file` for a web `File`.
   */
  readonly types: ReadonlySet<string>;
  /** The values of `enum` and `const`. */
  readonly listed: ReadonlySet<unknown>;
  /** Whether any text here must be a date, an address or the like, which empty text is not. */
  readonly isFormatted: boolean;
  /** Whether `minLength: 1` asks that empty text be refused. */
  readonly refusesEmpty: boolean;
  /** Whether the length of text matters, beyond its being empty. */
  readonly isMeasured: boolean;
  /** Whether any text here must be a time with seconds, and may lack a zone. */
  readonly isLocalTime: boolean;
}

interface Rules extends ObjectNode {
  readonly nullable?: boolean;
  readonly pattern?: string;
  readonly minLength?: number;
  readonly maxLength?: number;
}

const wantedByShape = new WeakMap<Shape, Wanted>();
const unions = new WeakMap<Wanted, WeakMap<Wanted, Wanted>>();
const ANYTHING = wantedByAny([]);

export function wantedBy(shape: Shape | undefined): Wanted {
  if (shape === undefined) return ANYTHING;
  let wanted = wantedByShape.get(shape);
  if (wanted === undefined) wantedByShape.set(shape, (wanted = wantedByAny(alternatives(shape))));
  return wanted;
}

export function fieldOf(shapes: readonly Shape[], name: string): Wanted {
  return merged(shapes.map((shape) => shape.named(name) ?? shape.other(name)));
}

export function itemOf(shapes: readonly Shape[], index: number): Wanted {
  return merged(shapes.map((shape) => shape.item(index)));
}

export function takesStructure({ types }: Wanted): boolean {
  return types.has('object') || types.has('array');
}

/** The branches of a union whose tags, such as `kind: 'book'`, are not contradicted by the fields. */
export function branchesFor(
  shapes: readonly Shape[],
  fields: ReadonlyMap<string, unknown>,
): readonly Shape[] {
  if (shapes.length < 2) return shapes;
  const fitting = shapes.filter((shape) =>
    shape.fields.every((field) => {
      const text = fields.get(field.name);
      if (typeof text !== 'string' || text === '') return true;
      const { types, listed } = wantedBy(field.shape);
      return types.size !== 1 || !types.has('word') || listed.has(text);
    }),
  );
  return fitting.some((shape) => shape.fields.length > 0) ? fitting : shapes;
}

/** The shape itself, and the shape of every branch below it. */
function alternatives(shape: Shape, seen = new Set<Node>()): Shape[] {
  const branches = shape.choices
    .flatMap((choice) => ('branches' in choice ? choice.branches : [choice.then, choice.otherwise]))
    .filter((branch) => !seen.has(branch) && seen.add(branch));
  return [shape, ...branches.flatMap((branch) => alternatives(shape.within([branch]), seen))];
}

function listedBy({ nodes }: Shape): readonly unknown[] {
  return nodes.flatMap((node) => ('const' in node ? [node.const] : (node.enum ?? [])));
}

function typesOf(shape: Shape): readonly string[] {
  const listed = listedBy(shape).map((value) => (value === null ? 'null' : typeof value));
  if (listed.length > 0) return listed.map((type) => (type === 'string' ? 'word' : type));
  const types = shape.nodes.flatMap((node: Rules) => {
    if (node.upload !== undefined) return 'upload';
    const implied = node.properties ? 'object' : (node.items ?? node.prefixItems) ? 'array' : [];
    return [node.type ?? implied, node.nullable === true ? 'null' : []].flat();
  });
  // Every node must hold, so one that rules null out does so for all.
  const isNullRefused = shape.nodes.some(
    ({ type, nullable }: Rules) => type !== undefined && !nullable && ![type].flat().includes('null'),
  );
  return isNullRefused ? types.filter((type) => type !== 'null') : types;
}

function merged(shapes: readonly (Shape | undefined)[]): Wanted {
  if (shapes.length === 1) return wantedBy(shapes[0]);
  const known = [...new Set(shapes)].filter((shape) => shape !== undefined && shape.nodes.length > 0);
  if (known.length < 2) return wantedBy(known[0] ?? shapes.find((shape) => shape !== undefined));
  return known.map(wantedBy).reduce(either);
}

/** It is kept, since a recursive union asks for the same pair at every level. */
function either(one: Wanted, other: Wanted): Wanted {
  if (other.shapes.every((shape) => one.shapes.includes(shape))) return one;
  let withOne = unions.get(one);
  if (withOne === undefined) unions.set(one, (withOne = new WeakMap()));
  let both = withOne.get(other);
  if (both === undefined)
    withOne.set(other, (both = wantedByAny([...new Set([...one.shapes, ...other.shapes])])));
  return both;
}

function wantedByAny(shapes: readonly Shape[]): Wanted {
  const texts = shapes.filter((shape) => typesOf(shape).includes('string'));
  const allTexts = (test: (rules: Rules) => boolean): boolean =>
    texts.length > 0 && texts.every(({ nodes }) => nodes.some(test));
  return {
    shapes,
    types: new Set(shapes.flatMap(typesOf)),
    listed: new Set(shapes.flatMap(listedBy)),
    isFormatted: allTexts(
      ({ format, pattern, minLength = 0 }) =>
        (format !== undefined && format !== 'password') || minLength > 1 || !matchesEmpty(pattern),
    ),
    refusesEmpty: allTexts(({ minLength }) => minLength === 1),
    isMeasured: allTexts(({ minLength = 0, maxLength }) => minLength > 1 || maxLength !== undefined),
    isLocalTime: allTexts(({ format }) => format === 'iso-time' || format === 'iso-date-time'),
  };
}

function matchesEmpty(pattern = ''): boolean {
  try {
    return new RegExp(pattern, 'u').test('');
  } catch {
    // A library's own pattern need not be valid with the `u` flag. Its validator has the last word.
    return true;
  }
}
