// One write, from its transaction to the answer for what the database refuses of it.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { plainName } from '../data/collection.js';
import { isPostgres, type Db, type Row } from '../data/database.js';
import { danglingColumns } from '../data/foreign-keys.js';
import { refusedColumns } from '../data/refused-columns.js';
import { Rows } from '../data/rows.js';
import { failedAtFirstLock } from '../data/shared-connection.js';
import { inTransaction } from '../data/transaction.js';
import { isBusy, isConflict, unavailable } from '../data/unavailable.js';
import { breaksPolicy, triggerMessage, violationOf, type Violation } from '../data/violations.js';
import { INSUFFICIENT_PRIVILEGES, notWritten, refusalFor, refuseFields } from '../wire/errors.js';
import { scopeOf } from './scope.js';
import type { AnyContext, RoleSettings } from './settings.js';

/** For a write that conflicts with others. A count, since a time limit would give up early on a busy machine. */
const MOST_ATTEMPTS = 50;

/** Whether a column would store these two alike. Drivers give 1 for `true`, and text for some numbers. */
export function isSameValue(one: unknown, other: unknown): boolean {
  const [first, second] = [one, other].map((value) => {
    if (value instanceof Date) return value.toJSON();
    if (typeof value === 'boolean') return String(Number(value));
    return typeof value === 'number' || typeof value === 'bigint' ? String(value) : value;
  });
  return isDeepStrictEqual(first, second);
}

/** The promise of a step that a hook starts. It records whether the hook awaited it or gave it a callback. */
class Step<Result> extends Promise<Result> {
  isHandled = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  override then<Value = Result, Caught = never>(
    onValue?: ((value: Result) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Value | Caught> {
    this.isHandled = true;
    return super.then(onValue, onError);
  }
}

export class Write {
  readonly db: Db;
  /** The steps that a hook has started and that have not ended. */
  readonly #running = new Set<Promise<unknown>>();
  readonly #steps: Step<unknown>[] = [];
  #refusal: Error | undefined;
  /** The row as far as it is known, to tell which values a refusal is about. */
  #row: Row = {};
  /** The values of the last statement. */
  #written: Row = {};

  constructor(
    readonly settings: RoleSettings,
    readonly c: AnyContext,
    readonly method: string,
    /** Those that the client may send. */
    readonly fields: readonly string[] = [],
  ) {
    this.db = settings.db(c);
  }

  /** The rows that the request may write. */
  async rows(): Promise<Rows> {
    const { settings, c } = this;
    const rows = new Rows(this.db, settings.table, settings.collection(c), scopeOf(settings, c)?.conditions);
    if (!(await rows.readsElsewhere())) return rows;
    return settings.lacks(
      'a collection of the table that it writes, and this one is in another schema',
      'Choose the schema in `db`, as in `db: (c) => db.withSchema(…)`.',
    );
  }

  /** Refuses the write, even if a hook catches the error. */
  refuse(error: Error): never {
    throw (this.#refusal ??= error);
  }

  /** Refuses a row whose key another row of the collection has. */
  refuseKey(): never {
    const taken = this.settings.table.primary.names.map((name): [string, string] => [name, 'taken']);
    return this.refuse(refuseFields(taken, 409));
  }

  /** Refuses a row that would be outside the collection. */
  refuseOutside(): never {
    return this.c.fail(403, INSUFFICIENT_PRIVILEGES);
  }

  /** Refuses values that give a column of the scope another value, unless `isAllowed` says so of the two. */
  keepInScope(values: Row, isAllowed?: (from: unknown, to: unknown) => boolean): void {
    const { table } = this.settings;
    const stored = (name: string, value: unknown): unknown =>
      table.encode(this.db, { [name]: value }).encoded[name];
    for (const [column, from] of Object.entries(scopeOf(this.settings, this.c)?.values ?? {})) {
      for (const [name, to] of Object.entries(values)) {
        if (to === undefined || plainName(name) !== plainName(column) || isAllowed?.(from, to)) continue;
        if (!isSameValue(stored(column, from), stored(column, to))) this.refuseOutside();
      }
    }
  }

  /** Marks a step that a hook starts, so that `settle` waits for it if the hook does not. */
  started<Result>(step: Promise<Result>): Promise<Result> {
    const ended = (): void => void this.#running.delete(step);
    this.#running.add(step);
    step.then(ended, ended);
    const shown = new Step<Result>((resolve) => resolve(step));
    // `settle` reports its error, so it is no unhandled rejection.
    void Promise.prototype.then.call(shown, undefined, () => undefined);
    this.#steps.push(shown);
    return shown;
  }

  /** Waits for the steps that a hook left running, and rejects if one of them, or one that it ignored, does. */
  async settle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
    await Promise.all(this.#steps.filter(({ isHandled }) => !isHandled));
  }

  /** Runs `work` in a transaction. What the database refuses of the values is a 400 or 409, and a lock a 503. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await inTransaction(this.db, async () => {
          // A step that outlived the transaction would write on another connection.
          const result = await work().finally(() => Promise.allSettled(this.#running));
          // A hook may have caught its own refusal, which is the answer all the same.
          this.c.throwIfHalted();
          if (this.#refusal) throw this.#refusal;
          return result;
        });
      } catch (thrown) {
        if (!this.#mayRepeat(thrown) || attempt === MOST_ATTEMPTS) throw await this.#answerTo(thrown);
        this.#steps.length = 0;
        await sleep(Math.random() * Math.min(2 ** attempt, 100));
      }
    }
  }

  /** A hook may do what no rollback undoes, so it never runs twice. That of an update or delete follows the row's lock. */
  #mayRepeat(thrown: unknown): boolean {
    if (!isConflict(thrown) || this.db.isTransaction) return false;
    const { create, update, beforeDelete } = this.settings.config;
    if (this.method === 'POST') return create === undefined;
    return (this.method === 'DELETE' ? beforeDelete : update) === undefined || failedAtFirstLock(thrown);
  }

  async #answerTo(thrown: unknown): Promise<unknown> {
    if (breaksPolicy(thrown)) return notWritten(thrown);
    if (isBusy(thrown)) return unavailable(thrown);
    const violation = await this.#violation(thrown);
    const named = { fields: this.fields, shown: [...this.settings.table.columns.keys()] };
    const refusal = violation && refusalFor(violation, this.method, named);
    const message = triggerMessage(thrown);
    if (message === undefined) return refusal ?? thrown;
    const faults = refusal?.fields?.map(({ field, message }) => [field, message] as const) ?? [];
    return refuseFields(faults, refusal?.status ?? (this.method === 'DELETE' ? 409 : 400), message);
  }

  /** A value of the wrong type is a 400, also from a hook: hooks make theirs from a client's. */
  encode(row: Row, values: Row): Row {
    const { encoded, unfit } = this.settings.table.encode(this.db, values);
    if (unfit.length > 0) throw refuseFields(unfit.map((name) => [name, 'invalid']));
    this.#row = { ...row, ...encoded };
    this.#written = encoded;
    return encoded;
  }

  /** With its columns, also where the database does not name them but they can be found. */
  async #violation(thrown: unknown): Promise<Violation | undefined> {
    const violation = violationOf(thrown);
    const row = this.#row;
    if (violation?.kind === 'foreignKey' && this.method !== 'DELETE' && !isPostgres(this.db)) {
      return { ...violation, columns: await danglingColumns(this.db, this.settings.table.name, row) };
    }
    if ((violation?.kind !== 'check' && violation?.kind !== 'value') || triggerMessage(thrown))
      return violation;
    const found = refusedColumns(this.db, this.settings.table.name, thrown as Error, this.#written);
    // The refusal stands even if its columns cannot be looked up.
    return { ...violation, columns: await found.catch(() => []) };
  }
}
