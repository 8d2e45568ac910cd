import { sql, type RawBuilder } from 'kysely';
import { FALSE_WORDS, isComparable, TYPES, typeOf, type Column } from './column-types.js';
import { isPostgres, type Db } from './database.js';
import { like } from './like.js';
import type { Comparison, Table } from './table.js';

export type Operator = Comparison | 'in' | 'like' | 'ilike';

/** The operators that mean something for a column's type. */
export function operatorsFor(column: Column): readonly Operator[] {
  const { type } = column;
  if (!isComparable(column)) return [];
  if (type === 'Bool' || type === 'Uuid' || column.values) return ['=', 'in'];
  const ordered = ['=', 'in', '<', '<=', '>', '>='] as const;
  return type === 'Str' || type === 'Slug' ? [...ordered, 'like', 'ilike'] : ordered;
}

/** Any value that is not false is true, as a row shows it. */
function isBool(db: Db, table: Table, column: Column, value: unknown): RawBuilder<boolean> {
  const zero = table.compare(db, column, '=', false);
  const word = sql`lower(cast(${table.ref(column)} as text)) in (${sql.join(FALSE_WORDS)})`;
  // On PostgreSQL the plain test lets a partial index serve.
  if (isPostgres(db) && !value) return zero;
  return sql`${sql.raw(value ? 'not' : '')} (${zero} or ${word})`;
}

/** The condition for one filter, or `undefined` if a value is not of the column's type. Only `in` has several. */
export function filter(
  db: Db,
  table: Table,
  column: Column,
  operator: Operator,
  texts: readonly string[],
): RawBuilder<boolean> | undefined {
  const isPattern = operator === 'like' || operator === 'ilike';
  const { read } = isPattern ? TYPES.Str : typeOf(column);
  const values = texts.map((text) => read(text));
  if (values.includes(undefined)) return undefined;
  if (isPattern)
    return like(table.ref(column), texts[0]!, { anyCase: operator === 'ilike', postgres: isPostgres(db) });
  if (column.type === 'Bool') {
    const tests = [...new Set(values)].map((value) => isBool(db, table, column, value));
    return sql`(${sql.join(tests, sql` or `)})`;
  }
  return operator === '=' || operator === 'in'
    ? table.has(db, column, values)
    : table.compare(db, column, operator, values[0]);
}
