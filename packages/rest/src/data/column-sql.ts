// How each column type is selected, compared and written in the SQL of each database.
import { sql, type RawBuilder } from 'kysely';
import type { Column } from './column-types.js';

type Sql = RawBuilder<unknown>;

/** Whether SQLite may hold this column's values in several forms that are equal in time. */
export function isMoment({ type }: Column): boolean {
  return type === 'DateTime' || type === 'LocalDateTime';
}

/** SQLite's moments as text. One that is stored as a Unix time or a Julian day is turned into ISO 8601. */
function momentText(value: Sql, { type }: Column): Sql {
  const format = sql.lit(`%Y-%m-%dT%H:%M:%f${type === 'DateTime' ? 'Z' : ''}`);
  return sql`coalesce(case when typeof(${value}) <> 'text' then strftime(${format}, ${value}, 'auto') end, cast(${value} as text))`;
}

/** A moment on SQLite in UTC with six digits of fraction, so that text order is time order. Other text stays. */
export function sortableMoment(value: Sql): Sql {
  const fraction = sql`substr(printf('%.9f', 0 + ('0' || substr(${value}, 20))), 2, 7)`;
  return sql`coalesce(case
    when typeof(${value}) <> 'text' then strftime('%Y-%m-%dT%H:%M:%f000', ${value}, 'auto')
    when ${value} glob '????-??-??*' then strftime('%Y-%m-%dT%H:%M:%S', ${value}) || ${fraction}
    end, cast(${value} as text))`;
}

/** Whether a driver would round, shift or parse this column's values its own way. */
export function needsText({ type }: Column): boolean {
  return /^(?:BigInt|Decimal|Date|DateTime|LocalDateTime|Time|Json)$/.test(type);
}

/** What to select for a column's exact value. */
export function exactly(ref: Sql, column: Column, postgres: boolean): Sql {
  const { type, items } = column;
  const text = sql`cast(${ref} as text)`;
  if (!postgres) {
    if (isMoment(column)) return momentText(ref, column);
    // SQLite's cast may keep only 15 digits of a double.
    return type === 'Decimal' || type === 'Num' ? sql`iif(typeof(${ref}) = 'real', ${ref}, ${text})` : text;
  }
  // Unlike a cast, JSON gives ISO 8601 whatever the session's DateStyle.
  if (type.includes('Date')) return sql`to_json(${ref}) #>> '{}'`;
  if (items) return sql`cast(to_json(${items.includes('Date') ? ref : sql`cast(${ref} as text[])`}) as text)`;
  if (type !== 'Decimal') return text;
  return sql`case when pg_typeof(${ref}) = 'money'::regtype then cast(cast(${ref} as numeric) as text) else ${text} end`;
}

/** A value to compare a column with. */
export function operand({ type }: Pick<Column, 'type'>, value: unknown, postgres: boolean): Sql {
  // PostgreSQL reads '1' as a boolean or an integer, as the column needs. SQLite's cast makes text compare as a number.
  if (typeof value === 'boolean')
    return postgres ? sql.lit(value ? '1' : '0') : sql`cast(${sql.lit(Number(value))} as integer)`;
  // PostgreSQL would type a bare parameter as its column, and fail on an integer that is merely too large.
  if (type === 'Int' || type === 'BigInt') return sql`cast(${String(value)} as bigint)`;
  if (type === 'Num' && !postgres && Number.isFinite(Number(value))) return sql`cast(${value} as numeric)`;
  return sql`${type === 'Bytes' ? Buffer.from(value as string, 'base64') : value}`;
}

/** What to write for a value that its column's type has read. */
export function written({ type, items }: Column, value: unknown, postgres: boolean): unknown {
  if (typeof value === 'boolean') return postgres ? String(Number(value)) : sql.lit(Number(value));
  // SQLite's driver binds every number as a double, which a text column would keep as '5.0'.
  if (type === 'Int' && typeof value === 'number' && !postgres) return sql`cast(${value} as integer)`;
  if (typeof value !== 'string') return value;
  if (type === 'Bytes') return Buffer.from(value, 'base64');
  // With a space, as SQLite's own functions write it.
  if (type === 'LocalDateTime') return value.replace('T', ' ');
  return items && postgres ? sql`${JSON.parse(value)}` : value;
}
