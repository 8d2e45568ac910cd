// What a client may write, and how it gets from the body to a column.
import type { Schema } from '@chainring/core';
import { isExpression } from 'kysely';
import { isStorable, TYPES, type JsonSchema } from '../data/column-types.js';
import { isPostgres, type Db, type Row } from '../data/database.js';
import { offers, plainName } from '../data/scope.js';
import { inTransaction } from '../data/transaction.js';
import { fieldsOf, isStandard } from '../openapi/schemas.js';
import { refusalByDatabase, refuseFields, type Faults } from '../wire/errors.js';
import type { AnyContext, Settings } from './settings.js';

function withoutRequired({ required, $id, allOf, properties, ...rest }: JsonSchema): JsonSchema {
  const optional = Object.entries((properties ?? {}) as Record<string, JsonSchema | boolean>).map(
    ([name, field]) => {
      if (typeof field === 'boolean') return [name, field];
      const { default: _default, ...plain } = field;
      return [name, plain];
    },
  );
  return {
    ...rest,
    properties: Object.fromEntries(optional),
    ...(Array.isArray(allOf) && { allOf: allOf.map(withoutRequired) }),
  };
}

/** A schema with every field optional, where its kind allows that. */
export function partial(settings: Settings, schema: Schema): Schema {
  if (!isStandard(schema)) return withoutRequired(schema as JsonSchema);
  try {
    return (schema as unknown as { partial(): Schema }).partial();
  } catch {
    return settings.refuse(
      'cannot make the fields of its schema optional for PATCH',
      "Give `patchBody`, or leave the verb out with `without: ['result.patch']`.",
    );
  }
}

/** The client's side of one verb's writes. */
export class Input {
  readonly #fields: readonly string[];
  readonly #reserved: readonly string[];

  constructor(
    readonly settings: Settings,
    /** Absent for a delete. */
    schema?: Schema,
    /** Whether to pass over the schema's defaults, which a PATCH must not write. */
    readonly onlySent = false,
  ) {
    this.#fields =
      (schema === undefined ? [] : fieldsOf(schema)) ??
      settings.refuse(
        'cannot tell the fields of its schema',
        'Give a schema of an object, with its fields named.',
      );
    // SQLite ignores case in names, so `ID` would be the key too.
    const reserved = [settings.table.key.name, settings.config.ownerColumn];
    this.#reserved = reserved.filter((name) => name !== undefined).map(plainName);
  }

  /** The fields of the validated body that may be written. */
  async values(c: AnyContext): Promise<Row> {
    const sent = Object(await c.req.data()) as object;
    const entries = Object.entries(c.body ?? {}).filter(([name, value]) => {
      if (value === undefined || this.#reserved.includes(plainName(name))) return false;
      // A key that the client did not send is the schema's own work: a default or a transform.
      return Object.hasOwn(sent, name) ? this.#fields.includes(name) : !this.onlySent;
    });
    const unstorable = entries.filter(([, value]) => !isStorable(value));
    if (unstorable.length > 0) throw refuseFields(unstorable.map(([name]) => [name, 'invalid']));
    return Object.fromEntries(entries);
  }

  /** Refuses foreign keys that name a row outside their `references`, unless the row had them already. */
  async checkReferences(c: AnyContext, db: Db, values: Row, row: Row = {}): Promise<void> {
    const faults: Faults = new Map();
    for (const [name, rowsFor] of Object.entries(this.settings.config.references ?? {})) {
      const given = values[name];
      if (given === undefined || given === null || given === row[name]) continue;
      const column = this.settings.table.columns.get(name);
      const value = column ? TYPES[column.type].read(given) : given;
      const isKey = typeof value === 'string' || Number.isSafeInteger(value);
      if (!isKey || !(await offers(db, rowsFor(c), value))) faults.set(name, 'invalid');
    }
    if (faults.size > 0) throw refuseFields(faults);
  }

  /** Values as their columns store them. One of the wrong type is a 400: hooks make theirs from a client's. */
  encode(db: Db, values: Row): Row {
    const faults: Faults = new Map();
    const entries = Object.entries(values).filter(([, value]) => value !== undefined);
    const encoded = entries.map(([name, value]): [string, unknown] => {
      const column = this.settings.table.columns.get(name);
      if (isExpression(value) || (value === null && column?.nullable !== false)) return [name, value];
      if (column === undefined) {
        const isJson = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
        return [name, isJson && !isPostgres(db) ? JSON.stringify(value) : value];
      }
      const stored = value === null ? undefined : TYPES[column.type].read(value);
      if (stored !== undefined) return [name, stored];
      faults.set(name, 'invalid');
      return [name, undefined];
    });
    if (faults.size > 0) throw refuseFields(faults);
    return Object.fromEntries(encoded);
  }

  /** Runs a write in a transaction, and turns what the database refuses of `values` into a 400 or 409. */
  async write<Result>(db: Db, method: string, values: Row, work: () => Promise<Result>): Promise<Result> {
    try {
      return await inTransaction(db, work);
    } catch (thrown) {
      // PostgreSQL does not say which number was out of range, but it is nearly always one past 32 bits.
      const large = Object.keys(values).filter(
        (name) => typeof values[name] === 'number' && Math.abs(values[name]) >= 2 ** 31,
      );
      if ((thrown as { code?: unknown } | undefined)?.code === '22003' && large.length > 0) {
        throw refuseFields(large.map((name) => [name, 'invalid']));
      }
      throw refusalByDatabase(thrown, method, this.#fields) ?? thrown;
    }
  }
}
