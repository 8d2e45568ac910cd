// What a client may write, and whether its columns can hold it.
import { isDeepStrictEqual } from 'node:util';
import type { Schema } from '@chainring/core';
import { compileAhead } from '../data/compile-ahead.js';
import { isStorable, typeOf } from '../data/column-types.js';
import type { Db, Row } from '../data/database.js';
import { offers, plainName } from '../data/collection.js';
import { fieldsOf } from '../openapi/schemas.js';
import { onInvalid, refuseFields, type Faults } from '../wire/errors.js';
import { hasClientKey, postsKey } from './key.js';
import { partialSchema } from './partial-schema.js';
import { scopeOf } from './scope.js';
import type { AnyContext, AnyEndpoint, RoleSettings } from './settings.js';

/** Has `c.req.validate`, which knows the app's vocabulary, check a part of the body. */
const BODY_PART = Symbol.for('chainring.bodyPart');

/** The client's side of one verb's writes. */
export class Input {
  /** Those that the schema names. */
  readonly fields: readonly string[];
  readonly #reserved: readonly string[];

  constructor(
    readonly settings: RoleSettings,
    readonly schema: Schema,
    readonly verb: 'post' | 'put' | 'patch',
  ) {
    this.fields =
      fieldsOf(schema) ??
      settings.refuse(
        'cannot tell the fields of its schema',
        'Give a schema of an object, with its fields named.',
      );
    // SQLite ignores case in names, so `ID` would be the key too.
    const keys = verb === 'post' && postsKey(settings) ? [] : settings.table.primary.names;
    const reserved = [...keys, settings.config.ownerColumn];
    this.#reserved = reserved.filter((name) => name !== undefined).map(plainName);
  }

  /** The fields of the validated body that may be written. */
  async values(c: AnyContext): Promise<Row> {
    return this.#writable(c, c.body, Object(await c.req.data()) as object, this.verb !== 'patch');
  }

  /** Refuses, all at once, the values that their columns or `references` do not take. `row` is the one to change. */
  async check(c: AnyContext, db: Db, values: Row, row?: Row): Promise<void> {
    const faults = await this.#faults(c, db, values, row);
    if (faults.size > 0) throw refuseFields(faults);
  }

  /** When the endpoint's schema refuses some fields, has the same answer name what `check` finds in the others. */
  completeRefusals(endpoint: AnyEndpoint): void {
    const { settings } = this;
    const partial = this.verb === 'patch' ? this.schema : partialSchema(this.schema);
    if (partial === undefined) return;
    compileAhead(partial);
    endpoint.before((given) => {
      const c = given as AnyContext;
      onInvalid(c, async (refused) => {
        const names = new Set([...refused.keys()].map((path) => path.split('.')[0]));
        const others = Object.entries(Object(await c.req.data()) as object).filter(
          ([name]) => this.fields.includes(name) && !names.has(name),
        );
        const sent = Object.fromEntries(others);
        // Columns are given what the schema makes of a field, not what was sent.
        const options = { in: 'body', [BODY_PART]: sent } as const;
        const { value } = await c.req.validate(partial, options);
        const row = this.verb === 'post' ? undefined : settings.row(c);
        return this.#faults(c, settings.db(c), this.#writable(c, value, sent, false), row);
      });
    });
  }

  #writable(c: AnyContext, body: unknown, sent: object, withDefaults: boolean): Row {
    const scoped = Object.keys(scopeOf(this.settings, c)?.values ?? {});
    const reserved = [...this.#reserved, ...scoped.map(plainName)];
    const entries = Object.entries(body ?? {}).filter(([name, value]) => {
      if (value === undefined || reserved.includes(plainName(name))) return false;
      // A key that the client did not send is the schema's own work: a default or a transform.
      return Object.hasOwn(sent, name) ? this.fields.includes(name) : withDefaults;
    });
    return Object.fromEntries(entries);
  }

  /** The key's columns for which a POST sends what no URL can carry, or an update sends another value than the row's. */
  #badKeys(c: AnyContext, db: Db, values: Row, row: Row): string[] {
    const { table } = this.settings;
    const { names } = table.primary;
    if (this.verb === 'post') return names.filter((name) => ['', '.', '..'].includes(values[name] as string));
    if (!hasClientKey(this.settings)) return [];
    const sent = Object(c.body) as Row;
    const read = (from: Row, name: string): unknown => table.encode(db, { [name]: from[name] }).encoded[name];
    return names.filter((name) => sent[name] !== undefined && read(sent, name) !== read(row, name));
  }

  async #faults(c: AnyContext, db: Db, values: Row, row: Row = {}): Promise<Faults> {
    const { table, config } = this.settings;
    // A hook may turn a value into what its column takes, so then the type is checked as it is written.
    const hasHook = config[this.verb === 'post' ? 'create' : 'update'] !== undefined;
    // What the row holds already is not written again, so it need not fit.
    const changed = Object.fromEntries(
      Object.entries(values).filter(([name, value]) => !isDeepStrictEqual(value, row[name])),
    );
    const unfit = hasHook ? [] : table.encode(db, changed).unfit;
    const unstorable = Object.keys(changed).filter((name) => !isStorable(values[name]));
    const faults: Faults = new Map(
      [...unstorable, ...unfit, ...this.#badKeys(c, db, values, row)].map((name) => [name, 'invalid']),
    );

    for (const [name, rowsFor] of Object.entries(config.references ?? {})) {
      const given = values[name];
      // A row may keep a foreign key that has since left the scope.
      if (faults.has(name) || given === undefined || given === null || given === row[name]) continue;
      const column = table.columns.get(name);
      const value = column ? typeOf(column).read(given) : given;
      const isKey = typeof value === 'string' || Number.isSafeInteger(value);
      if (!isKey || !(await offers(db, rowsFor(c), value))) faults.set(name, 'invalid');
    }
    return faults;
  }
}
