import { isExpression, sql, type AliasedRawBuilder, type RawBuilder } from 'kysely';
import { TYPES, type Column } from './column-types.js';
import { isPostgres, type Db, type Query, type Row } from './database.js';

/** A table's name, key and declared columns: all that it takes to read it alike from both databases. */
export class Table {
  /** The name without its schema. */
  readonly alias: string;
  /** The columns that a driver would round, shift or parse its own way, each with its name as text. */
  readonly #asText = new Map<Column, string>();

  constructor(
    readonly name: string,
    readonly columns: ReadonlyMap<string, Column>,
    readonly key: Column,
  ) {
    this.alias = name.slice(name.lastIndexOf('.') + 1);
    for (const column of columns.values()) {
      if (/^(?:BigInt|Date|DateTime|Json)$/.test(column.type)) {
        this.#asText.set(column, `chainring${this.#asText.size}`);
      }
    }
  }

  ref({ name }: Pick<Column, 'name'>): RawBuilder<unknown> {
    return sql.ref(`${this.alias}.${name}`);
  }

  /** Compares a column with a value that its type has read. */
  compare(column: Column, operator: '=' | '<' | '<=' | '>' | '>=', value: unknown): RawBuilder<boolean> {
    return sql`${this.ref(column)} ${sql.raw(operator)} ${operand(column, value)}`;
  }

  /**
   * The collection as a subquery under the table's own name. No `or`, join or selection in it can then
   * bend a condition that is added; both databases flatten it, so indexes still serve.
   */
  within(db: Db, collection: Query): Query {
    const rows = collection.clearSelect().selectAll(this.alias);
    const unordered = rows.toOperationNode().limit === undefined ? rows.clearOrderBy() : rows;
    return db.selectFrom(unordered.as(this.alias)) as unknown as Query;
  }

  /** Selects what `decode` needs. */
  select(db: Db, query: Query): Query {
    const texts = [...this.#asText].map(([column, alias]): AliasedRawBuilder<unknown, string> => {
      // Unlike a cast, JSON gives ISO 8601 whatever the session's DateStyle.
      const viaJson = isPostgres(db) && column.type.startsWith('Date');
      const ref = this.ref(column);
      return (viaJson ? sql`to_json(${ref}) #>> '{}'` : sql`cast(${ref} as text)`).as(alias);
    });
    return query.selectAll(this.alias).select(texts);
  }

  /** A column's value just as the database has it. */
  stored(selected: Row, column: Column): unknown {
    return selected[this.#asText.get(column) ?? column.name];
  }

  decode(selected: Row): Row {
    const row: Row = {};
    for (const name in selected) if (!/^chainring\d+$/.test(name)) row[name] = selected[name];
    for (const column of this.columns.values()) {
      const value = this.stored(selected, column);
      const { decode } = TYPES[column.type];
      // A plugin of the app's may have parsed JSON already.
      const ready =
        value === null || value === undefined || (column.type === 'Json' && typeof value !== 'string');
      row[column.name] = ready || decode === undefined ? value : decode(value);
    }
    return row;
  }

  /** Values as their columns store them, and the names of those that are not of their column's type. */
  encode(db: Db, values: Row): { encoded: Row; unfit: string[] } {
    const stored = (name: string, value: unknown): unknown => {
      const column = this.columns.get(name);
      if (isExpression(value) || (value === null && column?.nullable !== false)) return value;
      if (column !== undefined) return value === null ? undefined : TYPES[column.type].read(value);
      const isJson = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
      return isJson && !isPostgres(db) ? JSON.stringify(value) : value;
    };
    const entries = Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, stored(name, value)] as const);
    const unfit = entries.filter(([, value]) => value === undefined).map(([name]) => name);
    return { encoded: Object.fromEntries(entries), unfit };
  }

  /** Up to two of the collection's rows with this key: enough to tell whether it repeats. */
  async find(db: Db, collection: Query, key: unknown): Promise<Row[]> {
    const query = this.within(db, collection).where(this.compare(this.key, '=', key));
    const selected = (await this.select(db, query).limit(2).execute()) as Row[];
    return selected.map((row) => this.decode(row));
  }

  /** Gives the new row's key, unless a trigger or a rule kept the row from the table. */
  insert(db: Db, values: Row): Promise<{ key: unknown } | undefined> {
    const into = db.insertInto(this.name);
    return (Object.keys(values).length > 0 ? into.values(values) : into.defaultValues())
      .returning(sql<string>`cast(${sql.ref(this.key.name)} as text)`.as('key'))
      .executeTakeFirst();
  }
}

/** PostgreSQL would type a bare parameter as its column, and fail on an integer that is merely too large. */
export function operand({ type }: Pick<Column, 'type'>, value: unknown): RawBuilder<unknown> {
  if (type === 'Bool') return sql.lit(Boolean(value));
  return type === 'Int' || type === 'BigInt' ? sql`cast(${String(value)} as bigint)` : sql`${value}`;
}
