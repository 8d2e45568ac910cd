// "The rows after this one" is not one range of an index once there are nulls, ties or mixed directions,
// and written with `or` it makes both databases scan. So it is split into parts that each are one range,
// each part takes a page, and one query merges them.
import { ChainringError } from '@chainring/core';
import { sql, type RawBuilder } from 'kysely';
import { isMoment } from './column-sql.js';
import { TYPES, type Column } from './column-types.js';
import { isPostgres, type Db, type Query, type Row } from './database.js';
import { readDate } from './dates.js';
import type { Table } from './table.js';

/** One column of an order. Null is the greatest value, as PostgreSQL's indexes have it. */
export interface Sort {
  readonly column: Column;
  readonly descending: boolean;
}

interface Range {
  readonly conditions: readonly RawBuilder<boolean>[];
  /** How many of the order's columns are known to be all null or never null in it. */
  readonly settled: number;
  /** Whether it runs over the first column's values that are not null. */
  readonly spansFirst: boolean;
}

/** An order that ends with the key, in the last column's direction so that one index serves. */
export function totalOrder(table: Table, sorts: readonly Sort[]): readonly Sort[] {
  const places = table.primary.columns.map((key) => sorts.findIndex(({ column }) => column === key));
  if (!places.includes(-1)) return sorts.slice(0, Math.max(...places) + 1);
  const descending = sorts.at(-1)?.descending ?? false;
  const missing = table.primary.columns.filter((_key, index) => places[index] === -1);
  return [...sorts, ...missing.map((column) => ({ column, descending }))];
}

/** Orders a query. `nulls last` keeps SQLite from some indexes, so it is left off the `settled` columns. */
export function ordered(db: Db, table: Table, query: Query, order: readonly Sort[], settled = 0): Query {
  return order.reduce((sorted, { column, descending }, index) => {
    const nulls = column.nullable && index >= settled ? (descending ? ' nulls first' : ' nulls last') : '';
    return sorted.orderBy(
      sql`${table.sortable(db, column)} ${sql.raw((descending ? 'desc' : 'asc') + nulls)}`,
    );
  }, query);
}

function equals(db: Db, table: Table, column: Column, value: unknown): RawBuilder<boolean> {
  return value === null ? sql`${table.ref(column)} is null` : table.compare(db, column, '=', value);
}

function rangesOf(
  db: Db,
  table: Table,
  order: readonly Sort[],
  after: readonly unknown[] | undefined,
): Range[] {
  const isNull = (column: Column): RawBuilder<boolean> => sql`${table.ref(column)} is null`;
  const notNull = (column: Column): RawBuilder<boolean> => sql`${table.ref(column)} is not null`;
  if (after === undefined) {
    const { column } = order[0]!;
    const parts = column.nullable ? [[isNull(column)], [notNull(column)]] : [[]];
    return parts.map((conditions, index) => ({
      conditions,
      settled: 1,
      spansFirst: index === parts.length - 1,
    }));
  }
  const ranges: Range[] = [];
  const ties: RawBuilder<boolean>[] = [];
  for (const [index, { column, descending }] of order.entries()) {
    const value = after[index];
    const add = (beyond: RawBuilder<boolean>, spansFirst = index === 0): void =>
      void ranges.push({ conditions: [...ties, beyond], settled: index + 1, spansFirst });
    if (value !== null) add(table.compare(db, column, descending ? '<' : '>', value));
    if (value !== null && column.nullable && !descending) add(isNull(column), false);
    if (value === null && descending) add(notNull(column));
    ties.push(equals(db, table, column, value));
  }
  return ranges;
}

interface Request {
  /** It must end with the key. */
  readonly order: readonly Sort[];
  readonly after: readonly unknown[] | undefined;
  readonly size: number;
  /** The most rows that may share one place in the order. Absent where no page will follow this one. */
  readonly mostTies?: number | undefined;
}

export interface Page {
  readonly rows: Row[];
  /** The last row's place in the order, if more rows follow it. */
  readonly last: unknown[] | undefined;
}

/**
 * SQLite's moments are ordered by an expression, which no index serves. Their stored text is in that order to within
 * two days, so an index on the column can find the days that a page lies in, and only those rows are sorted.
 */
function nearPage(
  table: Table,
  all: Query,
  { column, descending }: Sort,
  after: unknown,
  size: number,
): Query {
  // Text that starts with no day, or with one at the calendar's edge, gives no bound.
  const start = readDate(String(after).slice(0, 10));
  if (after !== undefined && !(start && start > '0002' && start < '9999')) return all;
  const ref = table.ref(column);
  const day = (moment: unknown, days: number): RawBuilder<unknown> =>
    sql`date(substr(${moment ?? null}, 1, 10), ${sql.lit(`${days} days`)})`;
  const from = (moment: unknown): RawBuilder<unknown> => sql`coalesce(${day(moment, -2)}, '')`;
  const to = (moment: unknown): RawBuilder<unknown> => sql`coalesce(${day(moment, 3)}, x'')`;
  const [low, high] = after === undefined ? [] : descending ? [undefined, from(after)] : [to(after)];
  // The last of a page of rows that are certain to follow the cursor.
  const end = all
    .where(sql<boolean>`${ref} >= ${low ?? ''} and ${ref} < ${high ?? sql`x''`}`)
    .select(sql`iif(${ref} glob '????-??-??*', ${ref}, null)`.as('moment'))
    .orderBy(ref, descending ? 'desc' : 'asc')
    .limit(1)
    .offset(size);
  return all.where(table.between(column, from(descending ? end : after), to(descending ? after : end)));
}

/** Up to `size` rows in the order, and one more if there is one. */
function selectAfter(
  db: Db,
  table: Table,
  all: Query,
  { order, after, size }: Omit<Request, 'mostTies'>,
): Promise<Row[]> {
  return table.select(db, () => {
    const parts = rangesOf(db, table, order, after).map(({ conditions, settled, spansFirst }) => {
      const isBounded = spansFirst && isMoment(order[0]!.column) && !isPostgres(db);
      const near = isBounded ? nearPage(table, all, order[0]!, after?.[0] ?? undefined, size) : all;
      const range = conditions.reduce((query, condition) => query.where(condition), near);
      return ordered(db, table, range, order, settled).limit(size + 1);
    });
    if (parts.length === 1) return parts[0]!;
    const pages = parts.map((part) => sql`select * from ${part.selectAll()} as part`);
    const merged = db.selectFrom(sql`(${sql.join(pages, sql` union all `)})`.as(table.alias));
    return ordered(db, table, merged as unknown as Query, order).limit(size + 1);
  });
}

const LOOSELY = { sensitivity: 'base', ignorePunctuation: true, numeric: true } as const;
let collator: Intl.Collator | undefined;

/** Whether the database may hold two stored values equal. It has the last word, as a collation may ignore case. */
function mayTie({ type }: Column, one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (type === 'Num' || type === 'Int' || type === 'Decimal')
    return Object.is(Number(one) + 0, Number(other) + 0);
  if (type.endsWith('Time')) return TYPES[type].decode!(one) === TYPES[type].decode!(other);
  if (!['Str', 'Slug', 'Uuid'].includes(type)) return String(one) === String(other);
  return (collator ??= new Intl.Collator('en', LOOSELY)).compare(String(one), String(other)) === 0;
}

/**
 * Reads one page of a collection, in one query unless a key repeats. The next page starts beyond the last row's
 * values, so a page never ends among rows that share theirs: it ends before them, or holds just them.
 */
export async function readPage(db: Db, table: Table, collection: Query, request: Request): Promise<Page> {
  const { order, size, mostTies } = request;
  const all = table.within(db, collection);
  const placeOf = (row: Row): unknown[] => order.map(({ column }) => table.stored(row, column));
  const page = (rows: Row[], hasMore: boolean): Page => ({
    rows: rows.map((row) => table.decode(row)),
    last: hasMore ? placeOf(rows.at(-1)!) : undefined,
  });
  const selected = await selectAfter(db, table, all, request);
  if (selected.length <= size) return page(selected, false);

  const mayTieWithNext = (row: Row): boolean =>
    order.every(({ column }) =>
      mayTie(column, table.stored(row, column), table.stored(selected[size]!, column)),
    );
  const full = selected.slice(0, size);
  if (mostTies === undefined || !mayTieWithNext(selected[size - 1]!)) return page(full, true);
  const tiedWith = async (row: Row): Promise<Row[]> => {
    const same = (): Query =>
      order.reduce(
        (query, { column }) => query.where(equals(db, table, column, table.stored(row, column))),
        all,
      );
    return table.select(db, () => same().limit(mostTies + 1));
  };
  if ((await tiedWith(selected[size - 1]!)).length <= 1) return page(full, true);
  const before = full.findLastIndex((row) => !mayTieWithNext(row)) + 1;
  if (before > 0) return page(selected.slice(0, before), true);

  const tied = await tiedWith(selected[0]!);
  if (tied.length > mostTies) {
    throw new ChainringError(
      'CHAINRING_REST_KEY_REPEATS',
      `More than ${mostTies} rows (maxRows) of ${table.name} have one "${table.primary.names.join(', ')}", so the list cannot go on.`,
      { remedy: 'Give the resource a `key` that is unique, or a `scope` within which it is.' },
    );
  }
  // Another request may have deleted them since.
  const rows = tied.length > 0 ? tied : selected.slice(0, 1);
  const rest = await selectAfter(db, table, all, { order, after: placeOf(rows[0]!), size: 0 });
  return page(rows, rest.length > 0);
}
