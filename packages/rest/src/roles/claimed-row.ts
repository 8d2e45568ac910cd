// The one row that a PUT, PATCH or DELETE may change, from its lock to the proof that it changed.
import { isDeepStrictEqual } from 'node:util';
import { sql } from 'kysely';
import type { Row } from '../data/database.js';
import { Rows } from '../data/rows.js';
import { keyRepeats, notWritten } from '../wire/errors.js';
import { findRow } from './auto-object.js';
import { refuseRounded } from './rounding.js';
import { scopeOf } from './scope.js';
import { isSameValue, type Write } from './write.js';

export class ClaimedRow {
  /** The row's key, which `update` may change. */
  key: unknown;
  readonly #write: Write;
  readonly #rows: Rows;
  /** Where a hook will run: the rows in the scope, in the collection or not, and how many of them had the key. */
  #wider: { readonly rows: Rows; readonly count: number } | undefined;

  private constructor(
    write: Write,
    rows: Rows,
    readonly row: Row,
  ) {
    this.#write = write;
    this.#rows = rows;
    this.key = rows.table.primary.of(row);
  }

  /** Locks the collection's row with this key and reads it again. Refuses if the key names several. */
  static async claim(write: Write, key: unknown): Promise<ClaimedRow | undefined> {
    const { settings, c, db, method } = write;
    const all = await write.rows();
    await all.lock(key);
    const { row, owned } = await findRow(settings, c, all.collection, key);
    if (row === undefined) return undefined;
    const rows = owned ? all.where(owned) : all;
    if ((await rows.count(key)) > 1) write.refuse(keyRepeats());
    const claimed = new ClaimedRow(write, rows, row);
    if (settings.config[method === 'DELETE' ? 'beforeDelete' : 'update'] !== undefined) {
      const scoped = new Rows(db, settings.table).where(...(scopeOf(settings, c)?.conditions ?? []));
      claimed.#wider = { rows: scoped, count: await scoped.count(key) };
    }
    return claimed;
  }

  async update(changes: Row): Promise<void> {
    const write = this.#write;
    const { key } = this;
    const { table, db } = this.#rows;
    if (Object.values(changes).every((value) => value === undefined)) return;
    const { rows, before } = (await this.#locate()) ?? write.refuse(notWritten());
    const kept = Object.keys(changes).filter((name) => this.#holds(before, name, changes[name]));
    const encoded = write.encode(this.row, {
      ...changes,
      ...Object.fromEntries(kept.map((name) => [name, undefined])),
    });
    const { primary } = table;
    const newKey = primary.from(
      primary.parts(key).map((part, index) => encoded[primary.names[index]!] ?? part),
    );
    const isTaken = !isDeepStrictEqual(newKey, key) && (await this.#othersHave(newKey));
    // A kept column is set to itself: its stored form stays, and triggers and policies still see the update.
    const itself = Object.fromEntries(kept.map((name) => [name, table.ref({ name })]));
    const reported = await rows.update(key, { ...encoded, ...itself });
    if (reported > 1) write.refuse(keyRepeats());
    if (isTaken) write.refuseKey();
    // A view's trigger or a rule may have done the work, or a trigger found none to do. The row tells.
    if (reported === 0 && isDeepStrictEqual((await rows.find(key))[0], before)) {
      const held = table.encode(db, before).encoded;
      const isHeld = Object.entries(encoded).every(([name, value]) => isSameValue(held[name], value));
      if (!isHeld) write.refuse(notWritten());
    }
    await refuseRounded(write, rows, newKey, encoded);
    this.key = newKey;
  }

  async delete(): Promise<void> {
    const { key } = this;
    const { rows } = (await this.#locate()) ?? {};
    if (rows === undefined) {
      // A hook may have deleted the row itself.
      if ((await this.#wider!.rows.count(key)) >= this.#wider!.count) this.#write.refuse(notWritten());
      return;
    }
    if ((await rows.delete(key)) > 1) this.#write.refuse(keyRepeats());
    if ((await rows.find(key)).length > 0) this.#write.refuse(notWritten());
  }

  /** Whether the row is in the collection just as it was read. */
  async isUnchanged(): Promise<boolean> {
    return isDeepStrictEqual((await this.#rows.find(this.key))[0], this.row);
  }

  /** Refuses unless the row is still in the collection, and the only one there with its key. */
  async confirm(): Promise<void> {
    const found = await this.#rows.find(this.key);
    if (found.length === 0) this.#write.refuseOutside();
    if (found.length > 1 && (await this.#rows.count(this.key)) > 1) this.#write.refuseKey();
  }

  /** A hook may take the row out of the collection, as by deleting what it joins. Then a unique key still finds it. */
  async #locate(): Promise<{ rows: Rows; before: Row } | undefined> {
    const wider = this.#wider;
    if (wider === undefined) return { rows: this.#rows, before: this.row };
    for (const rows of wider.count === 1 ? [this.#rows, wider.rows] : [this.#rows]) {
      const [before] = await rows.find(this.key);
      if (before !== undefined) return { rows, before };
    }
    return undefined;
  }

  /** Whether a declared column of the row has this value already, in whatever form. */
  #holds(row: Row, name: string, value: unknown): boolean {
    const { table, db } = this.#rows;
    if (value === undefined || !table.columns.has(name)) return false;
    if (isDeepStrictEqual(value, row[name])) return true;
    const [given, held] = [value, row[name]].map((one) => table.encode(db, { [name]: one }).encoded[name]);
    return given !== undefined && given === held;
  }

  async #othersHave(newKey: unknown): Promise<boolean> {
    const { table, db } = this.#rows;
    const others = this.#rows.where(sql<boolean>`not (${table.hasKey(db, this.key)})`);
    return (await others.find(newKey)).length > 0;
  }
}
