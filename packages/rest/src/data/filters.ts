import { sql, type RawBuilder } from 'kysely';
import { TYPES, type Column } from './column-types.js';
import { like } from './like.js';
import { operand, type Table } from './table.js';

type Comparison = '=' | '<' | '<=' | '>' | '>=';
export type Operator = Comparison | 'in' | 'like' | 'ilike';

const DAY_MS = 86_400_000;

/** The operators that mean something for a column's type. */
export function operatorsFor({ type }: Column): readonly Operator[] {
  if (type === 'Json') return [];
  if (type === 'Bool' || type === 'Uuid') return ['=', 'in'];
  const ordered = ['=', 'in', '<', '<=', '>', '>='] as const;
  return type === 'Str' || type === 'Slug' ? [...ordered, 'like', 'ilike'] : ordered;
}

/** SQLite keeps an instant as text in any of several forms, so it is compared in microseconds. */
function microseconds(text: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`(unixepoch(${text}) * 1000000 + cast(round(('0' || substr(${text}, 20)) * 1000000) as integer))`;
}

function compareInstants(
  ref: RawBuilder<unknown>,
  operator: Comparison,
  instant: string,
): RawBuilder<boolean> {
  const day = (shift: number): string =>
    new Date(Date.parse(instant) + shift * DAY_MS).toISOString().slice(0, 10);
  // Every form starts with the day, so these looser bounds let an index do most of the work.
  const bounds = [
    ...(operator.startsWith('<') ? [] : [sql`${ref} >= ${day(-1)}`]),
    ...(operator.startsWith('>') || instant.startsWith('9999') ? [] : [sql`${ref} < ${day(2)}`]),
  ];
  const exact = sql`${microseconds(ref)} ${sql.raw(operator)} ${microseconds(sql`${instant}`)}`;
  return sql`(${sql.join([...bounds, exact], sql` and `)})`;
}

/** The condition for one filter, or `undefined` if a value is not of the column's type. Only `in` has several. */
export function filter(
  table: Table,
  column: Column,
  operator: Operator,
  texts: readonly string[],
  postgres: boolean,
): RawBuilder<boolean> | undefined {
  const isPattern = operator === 'like' || operator === 'ilike';
  const values = texts.map((text) => TYPES[isPattern ? 'Str' : column.type].read(text));
  if (values.includes(undefined)) return undefined;
  const ref = table.ref(column);
  if (isPattern) return like(ref, texts[0]!, { anyCase: operator === 'ilike', postgres });

  const textInstants = column.type === 'DateTime' && !postgres;
  if (operator !== 'in') {
    return textInstants
      ? compareInstants(ref, operator, values[0] as string)
      : table.compare(column, operator, values[0]);
  }
  const comparable = textInstants ? microseconds : (same: RawBuilder<unknown>) => same;
  return sql`${comparable(ref)} in (${sql.join(values.map((value) => comparable(operand(column, value))))})`;
}
