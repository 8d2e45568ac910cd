// A key may be unique only within a tenant or a parent. So a statement that locks or changes a row names the key
// together with the conditions of the collection that the row was read from.
import { ExpressionWrapper, SelectQueryNode, sql, TableNode } from 'kysely';
import type { Expression, OperationNode, RawBuilder, SqlBool } from 'kysely';
import { narrow } from './collection.js';
import { isPostgres, type Db, type Query, type Row } from './database.js';
import type { Table } from './table.js';
import { inTransaction } from './transaction.js';

type Condition = Expression<SqlBool>;

const asSql = (node: OperationNode): Expression<unknown> => new ExpressionWrapper(node);

/** The table, as the database names it, among those that a query selects from. */
function tableIn(query: SelectQueryNode, name?: string): TableNode | undefined {
  const tables = query.from?.froms.filter(TableNode.is);
  return tables?.find(({ table }) => name === undefined || table.identifier.name === name);
}

/**
 * The collection's `where` and joins as a condition on one row of the table. A limit or a subquery as its source
 * is not carried over: the condition then holds for more rows, never for fewer, and the caller counts them.
 */
function membership(query: OperationNode, name: string): Condition[] {
  if (!SelectQueryNode.is(query)) return [];
  const unions = query.setOperations?.filter(({ operator }) => operator === 'union') ?? [];
  if (unions.length > 0) {
    const first = { ...query, setOperations: [] };
    // The first side's `with` is in reach of the others.
    const others = unions.map(({ expression }) => ({
      ...(query.with && { with: query.with }),
      ...expression,
    }));
    const sides = [first, ...others].map((side) => membership(side, name));
    return sides.some((side) => side.length === 0)
      ? []
      : [sql<boolean>`(${sql.join(sides.flat(), sql` or `)})`];
  }
  const own = tableIn(query, name);
  if (own === undefined) return [];
  const { with: ctes, from, joins = [], where } = query;
  const others = from!.froms.filter((one) => JSON.stringify(one) !== JSON.stringify(own));
  const test = where ? sql<boolean>`(${asSql(where.where)})` : sql<boolean>`1 = 1`;
  if (ctes === undefined && others.length + joins.length === 0) return where ? [test] : [];
  // With the table left out of the subquery, its name refers to the row of the statement around it.
  const sources = sql.join([sql`(select 1) as chainring`, ...others.map(asSql)]);
  const joined = sql.join([sources, ...joins.map(asSql)], sql` `);
  return [sql<boolean>`exists (${ctes ? asSql(ctes) : sql``} select 1 from ${joined} where ${test})`];
}

/** The rows of a collection, to be found, counted, locked and changed by key. */
export class Rows {
  readonly #written: TableNode;
  readonly #read: TableNode | undefined;
  readonly #conditions: readonly Condition[];

  /** `certain` are conditions of the collection that hold whatever form it has. */
  constructor(
    readonly db: Db,
    readonly table: Table,
    readonly collection: Query = db.selectFrom(table.name),
    readonly certain: readonly Condition[] = [],
  ) {
    this.#written = tableIn(db.selectFrom(table.name).toOperationNode())!;
    const query = collection.toOperationNode();
    this.#read = tableIn(query, this.#written.table.identifier.name);
    this.#conditions = [...certain, ...membership(query, this.#written.table.identifier.name)];
  }

  where(...conditions: readonly Condition[]): Rows {
    const certain = [...this.certain, ...conditions];
    return new Rows(this.db, this.table, narrow(this.db, this.table, this.collection, conditions), certain);
  }

  /** Whether the collection reads a table of the same name in another schema than the one that is written. */
  async readsElsewhere(): Promise<boolean> {
    const [read, written] = [this.#read?.table, this.#written.table];
    if (read === undefined || read.schema?.name === written.schema?.name) return false;
    if (!isPostgres(this.db)) return (read.schema?.name ?? 'main') !== (written.schema?.name ?? 'main');
    const [one, other] = [read, written].map(
      ({ schema, identifier }) =>
        sql`to_regclass(concat_ws('.', quote_ident(${schema?.name ?? null}), quote_ident(${identifier.name})))`,
    );
    return (await sql`select 1 where ${one} = ${other}`.execute(this.db)).rows.length === 0;
  }

  /** Up to two of the collection's rows with this key. A join may give one row of the table twice. */
  find(key: unknown): Promise<Row[]> {
    return this.table.find(this.db, this.collection, key);
  }

  /** How many rows of the table a write to this key would change. */
  async count(key: unknown): Promise<number> {
    const { found } = await this.#select(key)
      .select(sql`count(*)`.as('found'))
      .executeTakeFirstOrThrow();
    return Number(found);
  }

  /** Keeps others from changing the rows until the transaction ends. On SQLite, the transaction does that. */
  async lock(key: unknown): Promise<void> {
    // A statement of its own, so that the read after it sees all that was committed while it waited.
    if (isPostgres(this.db))
      await this.#select(key)
        .select(sql`1`.as('locked'))
        .forNoKeyUpdate()
        .execute();
  }

  /** Gives the number of rows that the database reports, which leaves out the work of triggers and rules. */
  async update(key: unknown, values: Row): Promise<number> {
    const query = this.db
      .updateTable(this.table.name)
      .set(this.table.bind(this.db, values))
      .where(this.#matching(key));
    return Number((await query.executeTakeFirstOrThrow()).numUpdatedRows);
  }

  /** Gives a number as `update` does. */
  async delete(key: unknown): Promise<number> {
    const query = this.db.deleteFrom(this.table.name).where(this.#matching(key));
    return Number((await query.executeTakeFirstOrThrow()).numDeletedRows);
  }

  /** The condition for the table's rows that this transaction writes from here on. It needs row ids. */
  async writtenFromNow(): Promise<Condition | undefined> {
    const { db, table } = this;
    if (isPostgres(db)) return sql<boolean>`age(${table.ref({ name: 'xmin' })}) <= 0`;
    const { schema, identifier } = this.#written.table;
    const withRowIds = sql`select 1 from pragma_table_list(${identifier.name})
      where type = 'table' and not wr and schema = coalesce(${schema?.name ?? null}, schema)`;
    if ((await withRowIds.execute(db)).rows.length === 0) return undefined;
    const rowid = table.ref({ name: 'rowid' });
    const highest = sql`cast(coalesce(max(${rowid}), 0) as text)`.as('last');
    const { last } = await db.selectFrom(table.name).select(highest).executeTakeFirstOrThrow();
    return sql<boolean>`${rowid} > cast(${last} as integer)`;
  }

  /** Whether a row with this key is new, and none of the collection's is. A view cannot tell, and gives `false`. */
  async missesNewRow(key: unknown, isNew: Condition): Promise<boolean> {
    const whole = new Rows(this.db, this.table);
    if ((await whole.count(key)) === 1) return false;
    const ask = async (): Promise<boolean> =>
      (await this.where(isNew).count(key)) === 0 && (await whole.where(isNew).count(key)) > 0;
    try {
      return await inTransaction(this.db, ask);
    } catch (error) {
      // PostgreSQL's "no such column".
      if ((error as { code?: unknown }).code === '42703') return false;
      throw error;
    }
  }

  #select(key: unknown): Query {
    return this.db.selectFrom(this.table.name).where(this.#matching(key));
  }

  #matching(key: unknown): RawBuilder<boolean> {
    return sql`${sql.join([this.table.hasKey(this.db, key), ...this.#conditions], sql` and `)}`;
  }
}
