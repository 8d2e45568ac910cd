// Reads the text of a query or a form as the types that a schema asks for. Ajv's own coercion takes " " and
// "0x10" for numbers, rounds long integers, and refuses the "on" of a checkbox.
import type { Node } from './normalize.js';
import { isPlainObject } from './plain-data.js';
import type { Shape } from './shape.js';

/** A decimal number, as `<input type="number">` sends one. */
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const BOOLEANS = new Map([
  ...['true', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'off', '0'].map((word) => [word, false] as const),
]);

/** What a place in the input may hold, whichever branches apply. */
interface Wanted {
  readonly shapes: readonly Shape[];
  /** Empty where the schema names no type. Text that must be one of `listed` is a `word`, not a `string`. */
  readonly types: ReadonlySet<string>;
  /** The values of `enum` and `const`. */
  readonly listed: ReadonlySet<unknown>;
  /** Whether any text here must be a date, an address or the like. */
  readonly isFormatted: boolean;
}

const wantedByShape = new WeakMap<Shape, Wanted>();

function wantedBy(shape: Shape): Wanted {
  let wanted = wantedByShape.get(shape);
  if (wanted === undefined) wantedByShape.set(shape, (wanted = wantedByAny(alternatives(shape))));
  return wanted;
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
  return shape.nodes.flatMap((node) => (node.upload === undefined ? (node.type ?? []) : 'upload'));
}

function merged(shapes: readonly (Shape | undefined)[]): Wanted {
  const all = shapes.flatMap((shape) => (shape === undefined ? [] : [wantedBy(shape)]));
  return all.length === 1 ? all[0]! : wantedByAny(all.flatMap((one) => one.shapes));
}

function wantedByAny(shapes: readonly Shape[]): Wanted {
  const texts = shapes.filter((shape) => typesOf(shape).includes('string'));
  const hasFormat = ({ nodes }: Shape): boolean =>
    nodes.some(({ format }) => format && format !== 'password');
  return {
    shapes,
    types: new Set(shapes.flatMap(typesOf)),
    listed: new Set(shapes.flatMap(listedBy)),
    isFormatted: texts.length > 0 && texts.every(hasFormat),
  };
}

/** A coerced copy. What cannot be read as its type stays text, for the validator to refuse. */
export function coerce(input: unknown, shape: Shape): unknown {
  return read(input, wantedBy(shape));
}

function read(value: unknown, wanted: Wanted): unknown {
  const { shapes, types } = wanted;
  if (isPlainObject(value)) {
    const entries = Object.entries(value).map(([name, field]) => {
      const inner = merged(shapes.map((shape) => shape.named(name) ?? shape.other(name)));
      // An optional date that was left empty is no more a value than an empty number is.
      const isLeftEmpty = field === '' && inner.isFormatted && !shapes.some((shape) => shape.requires(name));
      return [name, isLeftEmpty ? undefined : read(field, inner)] as const;
    });
    return Object.fromEntries(entries.filter(([, field]) => field !== undefined));
  }
  if (value === undefined || value === null || types.size === 0) return value;
  if (wanted.listed.has(value)) return value;
  if (value === '' && !types.has('string')) return undefined;

  const takesOne = [...types].some((type) => type !== 'array' && type !== 'null');
  if (!Array.isArray(value) && takesOne) return typeof value === 'string' ? readText(value, types) : value;
  if (!types.has('array')) return Array.isArray(value) && types.has('boolean') ? checkbox(value) : value;

  return [value]
    .flat()
    .map((item, index) => read(item, merged(shapes.map((shape) => shape.item(index)))))
    .filter((item) => item !== undefined);
}

/** A hidden `0` before a checkbox of the same name is how a form says "unticked". Both come when it is ticked. */
function checkbox(values: readonly unknown[]): unknown {
  const flags = values.map((value) => BOOLEANS.get(String(value).toLowerCase()));
  return flags.length === 2 && flags[0] === false && flags[1] === true ? true : values;
}

function readText(text: string, types: ReadonlySet<string>): unknown {
  if (types.has('string')) return text;
  const trimmed = text.trim();
  if (trimmed === '') return undefined;
  if ((types.has('number') || types.has('integer')) && NUMBER.test(trimmed)) {
    const number = Number(trimmed);
    const isExact =
      types.has('number') && /[.e]/i.test(trimmed)
        ? Number.isFinite(number)
        : Math.abs(number) <= Number.MAX_SAFE_INTEGER;
    if (isExact) return number;
  }
  return (types.has('boolean') ? BOOLEANS.get(trimmed.toLowerCase()) : undefined) ?? text;
}
