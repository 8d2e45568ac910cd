import { isRounded } from '../data/numbers.js';
import type { Row } from '../data/database.js';
import type { Rows } from '../data/rows.js';
import { refuseFields } from '../wire/errors.js';
import type { Write } from './write.js';

/** Refuses a write whose decimals the database rounded, which both do without an error. */
export async function refuseRounded(write: Write, rows: Rows, key: unknown, encoded: Row): Promise<void> {
  const decimals = Object.keys(encoded).filter(
    (name) => rows.table.columns.get(name)?.type === 'Decimal' && typeof encoded[name] === 'string',
  );
  if (decimals.length === 0) return;
  const [row] = await rows.find(key);
  const rounded = decimals.filter(
    (name) => typeof row?.[name] === 'string' && isRounded(encoded[name] as string, row[name]),
  );
  if (rounded.length > 0) write.refuse(refuseFields(rounded.map((name) => [name, 'invalid'])));
}
