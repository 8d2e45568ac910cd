// A cursor is the base64url of the JSON `[1, "-born,id", ["1815-12-10", 7]]`: the format's version, the order
// that it belongs to, and a row's values in that order. It is not signed, as it can only skip rows.
import { TYPES, type Column } from './column-types.js';
import type { Sort } from './keyset.js';

const VERSION = 1;

function nameOf(order: readonly Sort[]): string {
  return order.map(({ column, descending }) => (descending ? '-' : '') + column.name).join();
}

export function writeCursor(order: readonly Sort[], values: readonly unknown[]): string {
  // JSON has no big integers, NaN or Infinity, which a driver may give.
  const exact = values.map((value) =>
    typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
      ? String(value)
      : value,
  );
  return Buffer.from(JSON.stringify([VERSION, nameOf(order), exact])).toString('base64url');
}

/** Stored text is compared as it is, never in the form that a client would see: ties must stay ties. */
function readValue({ type, nullable }: Column, value: unknown): unknown {
  if (value === null) return nullable ? null : undefined;
  if (type === 'Num' && (value === 'NaN' || value === 'Infinity' || value === '-Infinity'))
    return Number(value);
  if (type === 'Int') return TYPES.Int.decode!(value);
  if (type === 'Bool' || type === 'Decimal')
    return typeof value === 'object' || TYPES[type].decode!(value) === undefined ? undefined : value;
  const read = TYPES[/Slug|Date|Time/.test(type) ? 'Str' : type].read(value);
  return read !== undefined && (type === 'Num' || type === 'Uuid') ? value : read;
}

/** The values in a cursor, or `undefined` if it is not one for this order. */
export function readCursor(order: readonly Sort[], cursor: string): unknown[] | undefined {
  let parsed: unknown;
  try {
    parsed = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    return undefined;
  }
  const [version, name, given] = Array.isArray(parsed) ? (parsed as unknown[]) : [];
  if (version !== VERSION || name !== nameOf(order)) return undefined;
  if (!Array.isArray(given) || given.length !== order.length) return undefined;
  const values = order.map(({ column }, index) => readValue(column, given[index]));
  return values.includes(undefined) ? undefined : values;
}
