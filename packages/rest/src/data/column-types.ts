import {
  readDate,
  readDateTime,
  readLocalDateTime,
  readTime,
  shortenDateTime,
  withSeconds,
} from './dates.js';
import { exactNumber, hasInexactNumber, plainDecimal } from './numbers.js';

/** What each type is in a row, in a hook and on the wire, whichever database holds it. */
export interface ValueOfType {
  Int: number;
  /** Decimal digits, since a JSON number would round them. */
  BigInt: string;
  Num: number;
  /** An exact number, such as `19.90`. */
  Decimal: string;
  Bool: boolean;
  Str: string;
  Slug: string;
  Uuid: string;
  /** `2026-01-31`. */
  Date: string;
  /** `2026-01-31T09:30:00.000Z`, with six digits where there are microseconds. */
  DateTime: string;
  /** `2026-01-31T09:30:00`, with no zone. */
  LocalDateTime: string;
  /** `09:30:00`. */
  Time: string;
  /** Base64. */
  Bytes: string;
  Json: unknown;
}

/** The type of a column or a parameter. */
export type TypeName = keyof ValueOfType;

/** The types of which there are arrays. */
export type ItemName = Exclude<TypeName, 'Bytes' | 'Json'>;

export type JsonSchema = Readonly<Record<string, unknown>>;

export interface Column {
  readonly name: string;
  readonly type: TypeName;
  readonly nullable: boolean;
  /** For an array, whose `type` is `Json`: the type of its items. */
  readonly items?: ItemName;
  /** For an enum, whose `type` is `Str`: its values. */
  readonly values?: readonly string[];
}

interface Type {
  readonly schema: JsonSchema;
  /** The value to store for what a client sent, typed or as text. `undefined` if it is not of this type. */
  read(given: unknown): unknown;
  /** The row's value for what was selected. `undefined` if it would be another value. Default: the same. */
  decode?(selected: unknown): unknown;
}

const INTEGER = /^-?\d{1,19}$/;
const NUMBER = /^-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const DECIMAL = /^-?\d+(?:\.\d+)?$/;
const TIME = String.raw`\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?`;
const SLUG = /^[A-Za-z0-9_-]+$/;
const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const BOOLEANS = new Map<unknown, boolean>([
  ...[true, 1, 'true', '1'].map((yes) => [yes, true] as const),
  ...[false, 0, 'false', '0'].map((no) => [no, false] as const),
]);

/** How text columns spell a boolean, besides as a number. */
export const FALSE_WORDS = ['false', 'f', 'no', 'n'];
const TRUE_WORDS = ['true', 't', 'yes', 'y'];

/** PostgreSQL refuses NUL, and both drivers would quietly turn a lone surrogate into U+FFFD. */
export function isStorable(value: unknown): boolean {
  if (typeof value === 'string') return !value.includes('\0') && !/\p{Surrogate}/u.test(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return true;
  return Object.entries(value).every(([key, inner]) => isStorable(key) && isStorable(inner));
}

function matching(pattern: RegExp, given: unknown): string | undefined {
  return typeof given === 'string' && pattern.test(given) ? given : undefined;
}

function readNumber(given: unknown, pattern: RegExp, fits: (value: unknown) => boolean): number | undefined {
  const value = typeof given === 'number' ? given : Number(matching(pattern, given));
  // Adding zero turns -0 into 0.
  return fits(value) ? value + 0 : undefined;
}

function readBigInt(given: unknown): string | undefined {
  const exact = typeof given === 'bigint' || Number.isSafeInteger(given);
  const digits = matching(INTEGER, exact ? String(given) : given);
  if (digits === undefined) return undefined;
  const value = BigInt(digits);
  return BigInt.asIntN(64, value) === value ? String(value) : undefined;
}

function readDecimal(given: unknown): string | undefined {
  // A JSON number of more than 15 digits may have been rounded when it was parsed.
  const isExact =
    typeof given === 'number' ? Number(given.toPrecision(15)) === given : typeof given === 'bigint';
  return plainDecimal(isExact ? String(given) : (matching(DECIMAL, given) ?? ''));
}

function readBytes(given: unknown): string | undefined {
  if (given instanceof Uint8Array) return Buffer.from(given).toString('base64');
  // Node's decoder passes over what is not base64.
  return typeof given === 'string' && Buffer.from(given, 'base64').toString('base64') === given
    ? given
    : undefined;
}

function decodeNumber(selected: unknown): number | undefined {
  if (typeof selected !== 'number') return exactNumber(String(selected));
  return Number.isFinite(selected) ? selected : undefined;
}

function decodeBool(selected: unknown): boolean | undefined {
  if (typeof selected === 'boolean') return selected;
  const word = String(selected).toLowerCase();
  if (NUMBER.test(word)) return Number(word) !== 0;
  return TRUE_WORDS.includes(word) || (FALSE_WORDS.includes(word) ? false : undefined);
}

function decodeJson(selected: unknown): unknown {
  // A plugin of the app's may have parsed it already.
  if (typeof selected !== 'string') return selected;
  return hasInexactNumber(selected) ? undefined : JSON.parse(selected);
}

export const TYPES: Readonly<Record<TypeName, Type>> = {
  Int: {
    schema: { type: 'integer' },
    read: (given) => readNumber(given, INTEGER, Number.isSafeInteger),
    decode: (selected) => {
      const value = decodeNumber(selected);
      return Number.isSafeInteger(value) ? value : undefined;
    },
  },
  BigInt: { schema: { type: 'string', pattern: INTEGER.source }, read: readBigInt },
  Num: {
    schema: { type: 'number' },
    read: (given) => readNumber(given, NUMBER, Number.isFinite),
    decode: decodeNumber,
  },
  Decimal: {
    schema: { type: 'string', pattern: DECIMAL.source },
    read: readDecimal,
    decode: (selected) => plainDecimal(String(selected)),
  },
  Bool: {
    schema: { type: 'boolean' },
    read: (given) => BOOLEANS.get(given),
    decode: decodeBool,
  },
  Str: {
    schema: { type: 'string' },
    read: (given) => (typeof given === 'string' && isStorable(given) ? given : undefined),
  },
  Slug: { schema: { type: 'string', pattern: SLUG.source }, read: (given) => matching(SLUG, given) },
  Uuid: { schema: { type: 'string', format: 'uuid' }, read: (given) => matching(UUID, given)?.toLowerCase() },
  Date: { schema: { type: 'string', format: 'date' }, read: readDate },
  DateTime: {
    schema: { type: 'string', format: 'date-time' },
    read: (given) => readDateTime(given),
    decode: (selected) => shortenDateTime(readDateTime(withSeconds(selected), { stored: true })) ?? selected,
  },
  LocalDateTime: {
    schema: { type: 'string', pattern: String.raw`^\d{4}-\d\d-\d\d[T ]${TIME}$` },
    read: readLocalDateTime,
    decode: (selected) => readLocalDateTime(withSeconds(selected)) ?? selected,
  },
  Time: {
    schema: { type: 'string', pattern: `^${TIME}$` },
    read: readTime,
    decode: (selected) => readTime(selected) ?? selected,
  },
  Bytes: {
    schema: { type: 'string', contentEncoding: 'base64' },
    read: readBytes,
    decode: (selected) => (selected instanceof Uint8Array ? readBytes(selected) : undefined),
  },
  Json: {
    schema: {},
    read: (given) => (isStorable(given) ? JSON.stringify(given) : undefined),
    decode: decodeJson,
  },
};

function orNull(schema: JsonSchema): JsonSchema {
  const { type, enum: values } = schema;
  if (type === undefined) return schema;
  return { ...schema, type: [type, 'null'], ...(Array.isArray(values) && { enum: [...values, null] }) };
}

/** Any item may be null, since PostgreSQL has no way to declare otherwise. */
function arrayOf({ schema, read, decode = (item) => item }: Type): Type {
  const each = (list: unknown, convert: (item: unknown) => unknown): unknown[] | undefined => {
    if (!Array.isArray(list) || list.some(Array.isArray)) return undefined;
    const items = list.map((item) => (item === null ? null : convert(item)));
    return items.includes(undefined) ? undefined : items;
  };
  return {
    schema: { type: 'array', items: orNull(schema) },
    read: (given) => JSON.stringify(each(given, read)),
    decode: (selected) => each(decodeJson(selected), decode),
  };
}

/** How a column's values are read, decoded and described. */
export function typeOf({ type, items, values }: Column): Type {
  if (items) return arrayOf(TYPES[items]);
  if (!values) return TYPES[type];
  return { schema: { type: 'string', enum: values }, read: (given) => values.find((one) => one === given) };
}

/** Whether a column can be searched and ordered by. */
export function isComparable({ type }: Column): boolean {
  return type !== 'Json' && type !== 'Bytes';
}

/** Reads a declaration such as `'Str?'`, `'Int[]'` or `['draft', 'live', null]`. */
export function toColumn(name: string, declared: unknown): Column | undefined {
  if (Array.isArray(declared)) {
    const values = declared.filter((value) => value !== null);
    const isEnum = values.length > 0 && values.every((value) => typeof value === 'string');
    return isEnum ? { name, type: 'Str', nullable: declared.includes(null), values } : undefined;
  }
  const [, type = '', brackets, mark] = /^(\w+)(\[\])?(\?)?$/.exec(String(declared)) ?? [];
  if (!Object.hasOwn(TYPES, type)) return undefined;
  const column = { name, type: type as TypeName, nullable: mark !== undefined };
  if (brackets === undefined) return column;
  return isComparable(column) ? { ...column, type: 'Json', items: type as ItemName } : undefined;
}

export function schemaOf(column: Column): JsonSchema {
  const { schema } = typeOf(column);
  return column.nullable ? orNull(schema) : schema;
}
