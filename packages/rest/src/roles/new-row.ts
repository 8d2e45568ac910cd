// The row that a POST makes. Finding its key in the collection proves nothing where an older row has that key too.
import { isDeepStrictEqual } from 'node:util';
import { isExpression, type Expression, type SqlBool } from 'kysely';
import type { Row } from '../data/database.js';
import type { Rows } from '../data/rows.js';
import { notWritten, refuseFields } from '../wire/errors.js';
import { ownedBy } from './access.js';
import { hasClientKey } from './key.js';
import { refuseRounded } from './rounding.js';
import type { Write } from './write.js';

export class NewRow {
  readonly #write: Write;
  readonly #rows: Rows;
  /** Rows of different owners may share a key. */
  readonly #owned: Rows | undefined;
  /** For each key that `insert` was given, the rows among which it was free. */
  readonly #freeIn = new Map<string, Rows>();
  /** Tells a row that a hook inserts itself from the older ones. */
  readonly #isNew: Expression<SqlBool> | undefined;

  private constructor(write: Write, rows: Rows, isNew: Expression<SqlBool> | undefined) {
    const owned = ownedBy(write.settings, write.c);
    this.#write = write;
    this.#rows = rows;
    this.#owned = owned && rows.where(owned);
    this.#isNew = isNew;
  }

  /** Call it in the transaction, before anything is written. */
  static async begin(write: Write): Promise<NewRow> {
    const rows = await write.rows();
    return new NewRow(write, rows, await rows.writtenFromNow());
  }

  /** Gives the new row's key. */
  async insert(values: Row): Promise<unknown> {
    const write = this.#write;
    const { primary } = this.#rows.table;
    const encoded = write.encode({}, values);
    const key = await this.#insert(encoded);
    // SQLite lets a primary key be null.
    const missing = primary.names.filter((_name, index) => primary.parts(key)[index] === null);
    if (missing.length > 0 && hasClientKey(write.settings))
      write.refuse(refuseFields(missing.map((name) => [name, 'missing'])));
    await refuseRounded(write, this.#rows, key, encoded);
    return key;
  }

  async #insert(encoded: Row): Promise<unknown> {
    const write = this.#write;
    const { db, table } = this.#rows;
    const given = table.primary.of(encoded);
    if (table.primary.parts(given).some((part) => part === undefined || part === null || isExpression(part)))
      return ((await table.insert(db, encoded)) ?? write.refuse(notWritten())).key;

    const { rows, taken } = await this.#rivals(given);
    // A taken key is inserted all the same, so that a hook can catch the database's own error and try another.
    const inserted = await table.insert(db, encoded);
    if (taken.length > 0) {
      // The table may be declared to replace the older row.
      const now = await rows.find(given);
      if (now.length !== 1 || taken.length !== 1 || isDeepStrictEqual(now, taken)) write.refuseKey();
    }
    // A trigger that puts the row in a child table reports none.
    if (inserted === undefined && (await rows.find(given)).length === 0) write.refuse(notWritten());
    this.#freeIn.set(table.primary.path(given), rows);
    return inserted ? inserted.key : given;
  }

  /** Refuses unless the new row is in the collection, and the only one there with its key. */
  async confirm(key: unknown): Promise<void> {
    const freeIn = this.#freeIn.get(this.#rows.table.primary.path(key));
    let rows = freeIn ?? this.#rows;
    const found = await rows.find(key);
    if (found.length === 0) this.#write.refuseOutside();
    if (found.length > 1 && (await rows.count(key)) > 1) {
      rows = this.#owned ?? rows;
      if ((await rows.count(key)) !== 1) this.#write.refuseKey();
    }
    if (freeIn === undefined && this.#isNew && (await rows.missesNewRow(key, this.#isNew)))
      this.#write.refuseOutside();
  }

  /** The rows among which this key must be the only one, and those of them that have it. */
  async #rivals(key: unknown): Promise<{ rows: Rows; taken: Row[] }> {
    const taken = await this.#rows.find(key);
    if (taken.length === 0 || this.#owned === undefined) return { rows: this.#rows, taken };
    return { rows: this.#owned, taken: await this.#owned.find(key) };
  }
}
