import { readDate, readDateTime, shortenDateTime } from './dates.js';

/** What each type is in a row, in a hook and on the wire, whichever database holds it. */
export interface ValueOfType {
  Int: number;
  /** Decimal digits, since a JSON number would round them. */
  BigInt: string;
  Num: number;
  Bool: boolean;
  Str: string;
  Slug: string;
  Uuid: string;
  /** `2026-01-31`. */
  Date: string;
  /** `2026-01-31T09:30:00.000Z`, with six digits where there are microseconds. */
  DateTime: string;
  Json: unknown;
}

/** The type of a column or a parameter. */
export type TypeName = keyof ValueOfType;

export type JsonSchema = Readonly<Record<string, unknown>>;

export interface Column {
  readonly name: string;
  readonly type: TypeName;
  readonly nullable: boolean;
}

interface Type {
  readonly schema: JsonSchema;
  /** The value to store for what a client sent, typed or as text. `undefined` if it is not of this type. */
  read(given: unknown): unknown;
  /** The row's value for what was selected. Default: the same. */
  decode?(selected: unknown): unknown;
}

const INTEGER = /^-?\d{1,19}$/;
const NUMBER = /^-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SLUG = /^[A-Za-z0-9_-]+$/;
const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const BOOLEANS = new Map<unknown, boolean>([
  ...[true, 1, 'true', '1'].map((yes) => [yes, true] as const),
  ...[false, 0, 'false', '0'].map((no) => [no, false] as const),
]);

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

export const TYPES: Readonly<Record<TypeName, Type>> = {
  Int: {
    schema: { type: 'integer' },
    read: (given) => readNumber(given, INTEGER, Number.isSafeInteger),
    decode: Number,
  },
  BigInt: { schema: { type: 'string', pattern: INTEGER.source }, read: readBigInt },
  Num: {
    schema: { type: 'number' },
    read: (given) => readNumber(given, NUMBER, Number.isFinite),
    decode: Number,
  },
  Bool: {
    schema: { type: 'boolean' },
    read: (given) => BOOLEANS.get(given),
    decode: (selected) => Number(selected) !== 0,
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
    decode: (selected) => shortenDateTime(readDateTime(selected, { stored: true })) ?? selected,
  },
  Json: {
    schema: {},
    read: (given) => (isStorable(given) ? JSON.stringify(given) : undefined),
    decode: (selected) => JSON.parse(selected as string),
  },
};

/** Reads a declaration such as `Str?`. */
export function toColumn(name: string, declared: unknown): Column | undefined {
  const type = String(declared).replace(/\?$/, '');
  return Object.hasOwn(TYPES, type)
    ? { name, type: type as TypeName, nullable: type !== declared }
    : undefined;
}

export function schemaOf({ type, nullable }: Column): JsonSchema {
  const { schema } = TYPES[type];
  return nullable && 'type' in schema ? { ...schema, type: [schema['type'], 'null'] } : schema;
}
