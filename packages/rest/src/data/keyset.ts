// "The rows after this one" is not one range of an index once there are nulls, ties or mixed directions,
// and written with `or` it makes both databases scan. So it is split into parts that each are one range,
// each part takes a page, and one query merges them.
import { sql, type RawBuilder } from 'kysely';
import type { Column } from './column-types.js';
import type { Db, Query, Row } from './database.js';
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
}

/** An order with no ties: it ends with the key, in the last column's direction so that one index serves. */
export function totalOrder(table: Table, sorts: readonly Sort[]): readonly Sort[] {
  const keyAt = sorts.findIndex(({ column }) => column === table.key);
  if (keyAt !== -1) return sorts.slice(0, keyAt + 1);
  return [...sorts, { column: table.key, descending: sorts.at(-1)?.descending ?? false }];
}

/** Orders a query. `nulls last` keeps SQLite from some indexes, so it is left off the `settled` columns. */
export function ordered(table: Table, query: Query, order: readonly Sort[], settled = 0): Query {
  return order.reduce((sorted, { column, descending }, index) => {
    const nulls = column.nullable && index >= settled ? (descending ? ' nulls first' : ' nulls last') : '';
    return sorted.orderBy(sql`${table.ref(column)} ${sql.raw((descending ? 'desc' : 'asc') + nulls)}`);
  }, query);
}

function rangesOf(table: Table, order: readonly Sort[], after: readonly unknown[] | undefined): Range[] {
  const isNull = (column: Column): RawBuilder<boolean> => sql`${table.ref(column)} is null`;
  const notNull = (column: Column): RawBuilder<boolean> => sql`${table.ref(column)} is not null`;
  if (after === undefined) {
    const { column } = order[0]!;
    const parts = column.nullable ? [[isNull(column)], [notNull(column)]] : [[]];
    return parts.map((conditions) => ({ conditions, settled: 1 }));
  }
  const ranges: Range[] = [];
  const ties: RawBuilder<boolean>[] = [];
  for (const [index, { column, descending }] of order.entries()) {
    const value = after[index];
    const add = (beyond: RawBuilder<boolean>): void =>
      void ranges.push({ conditions: [...ties, beyond], settled: index + 1 });
    if (value !== null) add(table.compare(column, descending ? '<' : '>', value));
    if (value !== null && column.nullable && !descending) add(isNull(column));
    if (value === null && descending) add(notNull(column));
    ties.push(value === null ? isNull(column) : table.compare(column, '=', value));
  }
  return ranges;
}

export interface Page {
  readonly rows: Row[];
  /** The last row's place in the order, if more rows follow it. */
  readonly last: unknown[] | undefined;
}

/** Reads one page of a collection, in one query. `order` must be total. */
export async function readPage(
  db: Db,
  table: Table,
  collection: Query,
  { order, after, size }: { order: readonly Sort[]; after: readonly unknown[] | undefined; size: number },
): Promise<Page> {
  const all = table.within(db, collection);
  const parts = rangesOf(table, order, after).map(({ conditions, settled }) => {
    const range = conditions.reduce((query, condition) => query.where(condition), all);
    return ordered(table, range, order, settled).limit(size + 1);
  });
  let query = parts[0]!;
  if (parts.length > 1) {
    const pages = parts.map((part) => sql`select * from ${part.selectAll()} as part`);
    const merged = db.selectFrom(sql`(${sql.join(pages, sql` union all `)})`.as(table.alias));
    query = ordered(table, merged as unknown as Query, order).limit(size + 1);
  }
  const selected = (await table.select(db, query).execute()) as Row[];
  return {
    rows: selected.slice(0, size).map((row) => table.decode(row)),
    last:
      selected.length > size
        ? order.map(({ column }) => table.stored(selected[size - 1]!, column))
        : undefined,
  };
}
