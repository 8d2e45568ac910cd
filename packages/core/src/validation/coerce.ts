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
  /** Empty where the schema names no type. */
  readonly types: ReadonlySet<string>;
}

const wantedByShape = new WeakMap<Shape, Wanted>();

function wantedBy(shape: Shape): Wanted {
  let wanted = wantedByShape.get(shape);
  if (wanted === undefined) {
    const shapes = alternatives(shape);
    wanted = { shapes, types: new Set(shapes.flatMap(typesOf)) };
    wantedByShape.set(shape, wanted);
  }
  return wanted;
}

/** The shape itself, and the shape of every branch below it. */
function alternatives(shape: Shape, seen = new Set<Node>()): Shape[] {
  const branches = shape.choices
    .flatMap((choice) => ('branches' in choice ? choice.branches : [choice.then, choice.otherwise]))
    .filter((branch) => !seen.has(branch) && seen.add(branch));
  return [shape, ...branches.flatMap((branch) => alternatives(shape.within([branch]), seen))];
}

function typesOf({ nodes }: Shape): string[] {
  return nodes.flatMap((node) => {
    if (node.upload !== undefined) return ['upload'];
    const listed = 'const' in node ? [node.const] : node.enum;
    return node.type ?? listed?.map((value) => (value === null ? 'null' : typeof value)) ?? [];
  });
}

function merged(shapes: readonly (Shape | undefined)[]): Wanted {
  const all = shapes.flatMap((shape) => (shape === undefined ? [] : [wantedBy(shape)]));
  if (all.length === 1) return all[0]!;
  return { shapes: all.flatMap((one) => one.shapes), types: new Set(all.flatMap((one) => [...one.types])) };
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
      return [name, read(field, inner)] as const;
    });
    return Object.fromEntries(entries.filter(([, field]) => field !== undefined));
  }
  if (value === undefined || types.size === 0) return value;
  if (value === '' && !types.has('string')) return undefined;

  const takesOne = [...types].some((type) => type !== 'array' && type !== 'null');
  if (!Array.isArray(value) && takesOne) return typeof value === 'string' ? readText(value, types) : value;
  if (!types.has('array')) return Array.isArray(value) && types.has('boolean') ? checkbox(value) : value;
  if (value === null) return value;
  return [value]
    .flat()
    .map((item, index) => read(item, merged(shapes.map((shape) => shape.item(index)))))
    .filter((item) => item !== undefined);
}

/** A hidden `0` before a checkbox of the same name is how a form says "unticked": the last one counts. */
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
    const isExact = types.has('number')
      ? Number.isFinite(number)
      : Math.abs(number) <= Number.MAX_SAFE_INTEGER;
    if (isExact) return number;
  }
  return (types.has('boolean') ? BOOLEANS.get(trimmed.toLowerCase()) : undefined) ?? text;
}
