// One write, from its transaction to the answer for what the database refuses of it.
import { isPostgres, type Db, type Row } from '../data/database.js';
import { danglingColumns } from '../data/foreign-keys.js';
import { inTransaction } from '../data/transaction.js';
import { violationOf, type Violation } from '../data/violations.js';
import { refusalFor, refuseFields } from '../wire/errors.js';
import type { AnyContext, Settings } from './settings.js';

export class Write {
  readonly db: Db;
  /** The row as far as it is known, to tell which values a refusal is about. */
  #row: Row = {};

  constructor(
    readonly settings: Settings,
    readonly c: AnyContext,
    readonly method: string,
    /** Those that the client may send. */
    readonly fields: readonly string[] = [],
  ) {
    this.db = settings.db(c);
  }

  /** Gives the new row's key. */
  async insert(values: Row): Promise<unknown> {
    return this.settings.table.insert(this.db, this.#encode({}, values));
  }

  /** Gives the row's key, which `changes` may have changed. */
  async update(row: Row, key: unknown, changes: Row): Promise<unknown> {
    const { table } = this.settings;
    const encoded = this.#encode(row, changes);
    await table.update(this.db, key, encoded);
    return encoded[table.key.name] ?? key;
  }

  /** Runs `work` in a transaction, and turns what the database refuses of the values into a 400 or 409. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await inTransaction(this.db, async () => {
        const result = await work();
        // A hook may have caught its own refusal, which is the answer all the same.
        this.c.throwIfHalted();
        return result;
      });
    } catch (thrown) {
      const violation = await this.#violation(thrown);
      const named = { fields: this.fields, shown: [...this.settings.table.columns.keys()] };
      throw (violation && refusalFor(violation, this.method, named)) ?? thrown;
    }
  }

  /** A value of the wrong type is a 400, also from a hook: hooks make theirs from a client's. */
  #encode(row: Row, values: Row): Row {
    const { encoded, unfit } = this.settings.table.encode(this.db, values);
    if (unfit.length > 0) throw refuseFields(unfit.map((name) => [name, 'invalid']));
    this.#row = { ...row, ...encoded };
    return encoded;
  }

  /** With its columns, also where the database does not name them but they can be found. */
  async #violation(thrown: unknown): Promise<Violation | undefined> {
    const violation = violationOf(thrown);
    const row = this.#row;
    if (violation?.kind === 'foreignKey' && this.method !== 'DELETE' && !isPostgres(this.db)) {
      return { ...violation, columns: await danglingColumns(this.db, this.settings.table.name, row) };
    }
    if (violation === undefined || (thrown as { code?: unknown }).code !== '22003') return violation;
    // PostgreSQL does not say which number was out of range, but it is nearly always one past 32 bits.
    const isLarge = (value: unknown): boolean => typeof value === 'number' && Math.abs(value) >= 2 ** 31;
    return { ...violation, columns: Object.keys(row).filter((name) => isLarge(row[name])) };
  }
}
