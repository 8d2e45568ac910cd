import { ChainringError } from '@chainring/core';
import { isExpression, sql, type RawBuilder } from 'kysely';
import { exactly, isMoment, needsText, operand, sortableMoment, written } from './column-sql.js';
import { typeOf, type Column } from './column-types.js';
import { isPostgres, type Db, type Query, type Row } from './database.js';
import type { TableKey } from './key.js';

export type Comparison = '=' | '<' | '<=' | '>' | '>=';

const DAY_MS = 86_400_000;

/** The day that is `shift` days from a moment's, if both are in the years 1 to 9999. */
function dayNear(moment: unknown, shift: number): string | undefined {
  const day = /^\d{4}-\d\d-\d\d/.exec(String(moment))?.[0];
  const near = new Date(Date.parse(day ?? '') + shift * DAY_MS).toJSON() as string | null;
  return near?.match(/^\d{4}-\d\d-\d\d/)?.[0];
}

/** A table's name, key and declared columns: all that it takes to read it alike from both databases. */
export class Table {
  /** The name without its schema. */
  readonly alias: string;
  /** The columns that are selected a second time for their exact value, each with the name that it gets. */
  readonly #asText = new Map<Column, string>();
  /** The number columns in which SQLite was seen to hold text, or more than a double keeps. */
  readonly #irregular = new Set<string>();

  /** With `readable`, no other column is ever selected. */
  constructor(
    readonly name: string,
    readonly columns: ReadonlyMap<string, Column>,
    readonly primary: TableKey,
    readonly readable?: readonly string[],
  ) {
    this.alias = name.slice(name.lastIndexOf('.') + 1);
    for (const column of columns.values()) if (needsText(column)) this.#selectAsText(column);
  }

  /** The key's column, or the last of several. */
  get key(): Column {
    return this.primary.columns.at(-1)!;
  }

  ref({ name }: Pick<Column, 'name'>): RawBuilder<unknown> {
    return sql.ref(`${this.alias}.${name}`);
  }

  /** A column, or a `value` for it, in a form that sorts by what it means, however SQLite stores it. */
  sortable(db: Db, column: Column, value = this.ref(column)): RawBuilder<unknown> {
    if (isPostgres(db)) return value;
    if (isMoment(column)) return sortableMoment(value);
    if (column.type === 'Time') return sql`coalesce(julianday(${value}), ${value})`;
    const isCast = column.type === 'Decimal' || this.#irregular.has(column.name);
    return isCast ? sql`cast(${value} as numeric)` : value;
  }

  /** Compares a column with a value that its type has read, or that `stored` gave. It agrees with `sortable`. */
  compare(db: Db, column: Column, operator: Comparison, value: unknown): RawBuilder<boolean> {
    const other = this.sortable(db, column, operand(column, value, isPostgres(db)));
    const exact = sql<boolean>`${this.sortable(db, column)} ${sql.raw(operator)} ${other}`;
    if (isPostgres(db) || !isMoment(column)) return exact;
    const from = operator.startsWith('<') ? undefined : dayNear(value, -1);
    const to = operator.startsWith('>') ? undefined : dayNear(value, 2);
    return sql`(${this.between(column, from, to)} and ${exact})`;
  }

  /** Loose bounds on SQLite's moments, for an index: text starts with its day, and numbers sort before all text. */
  between(column: Column, from: unknown = '', to?: unknown): RawBuilder<boolean> {
    const ref = this.ref(column);
    return sql`(${ref} >= ${from} and ${ref} < ${to ?? sql`x''`} or ${ref} < '')`;
  }

  /** Whether a column has one of these values, in any of the forms that a row would show as that value. */
  has(db: Db, column: Column, values: readonly unknown[]): RawBuilder<boolean> {
    const forms =
      column.type === 'Uuid'
        ? values.flatMap((value) => [String(value).toLowerCase(), String(value).toUpperCase()])
        : values;
    if (forms.length === 1) return this.compare(db, column, '=', forms[0]);
    const operands = forms.map((value) => this.sortable(db, column, operand(column, value, isPostgres(db))));
    return sql`${this.sortable(db, column)} in (${sql.join(operands)})`;
  }

  hasKey(db: Db, key: unknown): RawBuilder<boolean> {
    const { primary } = this;
    const tests = primary.parts(key).map((part, index) => this.has(db, primary.columns[index]!, [part]));
    return sql`${sql.join(tests, sql` and `)}`;
  }

  /**
   * The collection as a subquery under the table's own name. No `or`, join or selection in it can then
   * bend a condition that is added; both databases flatten it, so indexes still serve.
   */
  within(db: Db, collection: Query): Query {
    const bare = collection.clearSelect();
    const rows = this.readable
      ? (bare.select(this.readable.map((name) => `${this.alias}.${name}`)) as Query)
      : bare.selectAll(this.alias);
    const unordered = rows.toOperationNode().limit === undefined ? rows.clearOrderBy() : rows;
    return db.selectFrom(unordered.as(this.alias)) as unknown as Query;
  }

  /** Runs a query on `within`, for what `decode` needs. It is built and run again if it shows an irregular column. */
  async select(db: Db, build: () => Query): Promise<Row[]> {
    const postgres = isPostgres(db);
    const known = this.#irregular.size;
    const texts = [...this.#asText].map(([column, alias]) =>
      exactly(this.ref(column), column, postgres).as(alias),
    );
    const rows = (await build().selectAll(this.alias).select(texts).execute()) as Row[];
    if (!postgres) this.#noteIrregular(rows);
    return this.#irregular.size === known ? rows : this.select(db, build);
  }

  /** A column's value just as the database has it. */
  stored(selected: Row, column: Column): unknown {
    return selected[this.#asText.get(column) ?? column.name] ?? selected[column.name];
  }

  decode(selected: Row): Row {
    const row: Row = {};
    for (const name in selected) if (!/^chainring\d+$/.test(name)) row[name] = selected[name];
    for (const column of this.columns.values()) {
      const value = this.stored(selected, column);
      const { decode } = typeOf(column);
      const isReady = value === null || value === undefined || decode === undefined;
      row[column.name] = isReady ? value : decode(value);
      if (!isReady && row[column.name] === undefined) throw this.#inexact(column);
    }
    return row;
  }

  /** Values as their types read them, and the names of those that are not of their column's type. */
  encode(db: Db, values: Row): { encoded: Row; unfit: string[] } {
    const stored = (name: string, value: unknown): unknown => {
      const column = this.columns.get(name);
      if (isExpression(value) || (value === null && column?.nullable !== false)) return value;
      if (column !== undefined) return value === null ? undefined : typeOf(column).read(value);
      const isJson = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
      return isJson && !isPostgres(db) ? JSON.stringify(value) : value;
    };
    const entries = Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, stored(name, value)] as const);
    const unfit = entries.filter(([, value]) => value === undefined).map(([name]) => name);
    return { encoded: Object.fromEntries(entries), unfit };
  }

  /** What `encode` gave, as an `insert` or an `update` takes it. */
  bind(db: Db, encoded: Row): Row {
    const entries = Object.entries(encoded).map(([name, value]) => {
      const column = this.columns.get(name);
      return [name, column ? written(column, value, isPostgres(db)) : value];
    });
    return Object.fromEntries(entries) as Row;
  }

  /** Up to two of the collection's rows with this key: enough to tell whether it repeats. */
  async find(db: Db, collection: Query, key: unknown): Promise<Row[]> {
    const selected = await this.select(db, () =>
      this.within(db, collection).where(this.hasKey(db, key)).limit(2),
    );
    return selected.map((row) => this.decode(row));
  }

  /** Gives the new row's key, unless a trigger or a rule kept the row from the table. */
  async insert(db: Db, encoded: Row): Promise<{ key: unknown } | undefined> {
    const { columns } = this.primary;
    const into = db.insertInto(this.name);
    const filled =
      Object.keys(encoded).length > 0 ? into.values(this.bind(db, encoded)) : into.defaultValues();
    const texts = columns.map((column, index) =>
      exactly(sql.ref(column.name), column, isPostgres(db)).as(`key${index}`),
    );
    const row = (await filled.returning(texts).executeTakeFirst()) as Row | undefined;
    const partOf = (column: Column, index: number): unknown => {
      const text = row![`key${index}`];
      return text === null ? null : (typeOf(column).decode?.(text) ?? text);
    };
    return row && { key: this.primary.from(columns.map(partOf)) };
  }

  #selectAsText(column: Column): void {
    if (!this.#asText.has(column)) this.#asText.set(column, `chainring${this.#asText.size}`);
  }

  /** A cast in every query would keep SQLite from its indexes, so only the columns that need one get it. */
  #noteIrregular(rows: readonly Row[]): void {
    for (const column of this.columns.values()) {
      const { name, type } = column;
      if ((type !== 'Int' && type !== 'BigInt' && type !== 'Num') || this.#irregular.has(name)) continue;
      const isIrregular = ({ [name]: value }: Row): boolean =>
        typeof value === 'string' || (type === 'Num' && Math.abs(Number(value)) >= 2 ** 53);
      if (!rows.some(isIrregular)) continue;
      this.#irregular.add(name);
      if (type === 'Num') this.#selectAsText(column);
    }
  }

  #inexact({ name, type, items }: Column): ChainringError {
    return new ChainringError(
      'CHAINRING_REST_INEXACT_VALUE',
      `"${name}" of ${this.name} holds a value that ${items ? `${items}[]` : type} cannot send exactly.`,
      {
        remedy:
          'Declare a type that holds it: BigInt for a large integer, Decimal for an exact number or money, Str for any text.',
      },
    );
  }
}
