// `scope` gives column values for a request. They are kept beside the stash and added to the collection each time
// that a role reads it, so a link that replaces the collection or adds a raw `or` cannot widen it.
import { sql, type Expression, type SqlBool } from 'kysely';
import { typeOf } from '../data/column-types.js';
import { narrow } from '../data/collection.js';
import { isPlainObject, type Db, type Query, type Row } from '../data/database.js';
import type { AnyContext, AnyEndpoint, RoleSettings } from './settings.js';

/** What the `scope` functions on the way to an action said of one table. */
export interface Scope {
  readonly table: string;
  readonly functions: readonly unknown[];
  readonly values: Row;
  readonly conditions: readonly Expression<SqlBool>[];
  readonly narrow: (collection: Query) => Query;
  /** Each collection with the conditions added, so that an unchanged one stays the same object. */
  readonly narrowed: WeakMap<Query, Query>;
}

/** By stash, which is one cycle's own. */
const scopes = new WeakMap<object, Scope>();

/** The scope that holds for a role's table in this request, if any does. */
export function scopeOf({ table }: RoleSettings, c: AnyContext): Scope | undefined {
  const scope = scopes.get(c.stash);
  return scope?.table === table.name ? scope : undefined;
}

/** The rows of a collection that are in the scope. */
export function inScope(scope: Scope | undefined, collection: Query): Query {
  if (scope === undefined) return collection;
  const narrowed = scope.narrowed.get(collection) ?? scope.narrow(collection);
  scope.narrowed.set(collection, narrowed).set(narrowed, narrowed);
  return narrowed;
}

/** Whether a column can be compared with this. A promise, a list or a whole row is a mistake. */
function isColumnValue(value: unknown): boolean {
  if (typeof value === 'number' || value instanceof Date) return Number.isFinite(Number(value));
  return ['string', 'boolean', 'bigint'].includes(typeof value) || value instanceof Uint8Array;
}

function kindOf(value: unknown): string {
  if (value instanceof Promise) return 'a promise';
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'an object';
  return value === undefined || value === null || Number.isNaN(value) ? String(value) : `a ${typeof value}`;
}

function conditionsOf(settings: RoleSettings, db: Db, values: unknown): Expression<SqlBool>[] {
  const { table } = settings;
  const refuse = (problem: string): never =>
    settings.refuse(
      `got ${problem} from \`scope\``,
      'Return an object with a value, or null, for each column. Await what is async, and refuse a request that has no tenant.',
      'CHAINRING_REST_BAD_SCOPE',
    );
  if (!isPlainObject(values)) return refuse(kindOf(values));
  if (Object.keys(values).length === 0) return refuse('no column');
  return Object.entries(values).map(([name, value]) => {
    const ref = table.ref({ name });
    if (value === null) return sql<boolean>`${ref} is null`;
    if (!isColumnValue(value)) return refuse(`${kindOf(value)} for "${name}"`);
    const column = table.columns.get(name);
    if (column === undefined) return sql<boolean>`${ref} = ${value}`;
    // No row has a value that is not of its column's type, and the value may be a capture.
    const stored = typeOf(column).read(value);
    return stored === undefined ? sql<boolean>`1 = 0` : table.has(db, column, [stored]);
  });
}

/** Forgets the scope of an outer resource, which may be of the same table. */
export function leaveScope(c: AnyContext): void {
  scopes.delete(c.stash);
}

/** Adds a role's `scope` to the request's. A function that several roles share runs once, for the first of them. */
export async function enterScope(settings: RoleSettings, c: AnyContext): Promise<void> {
  const { scope } = settings.config;
  const outer = scopeOf(settings, c);
  if (typeof scope !== 'function' || outer?.functions.includes(scope)) return;
  const values = await scope(c);
  const conditions = [...(outer?.conditions ?? []), ...conditionsOf(settings, settings.db(c), values)];
  scopes.set(c.stash, {
    table: settings.table.name,
    functions: [...(outer?.functions ?? []), scope],
    conditions,
    narrow: (collection) => narrow(settings.db(c), settings.table, collection, conditions),
    values: { ...(values as Row), ...outer?.values },
    narrowed: new WeakMap(),
  });
}

/** Has an endpoint narrow the stash's collection by the role's `scope` before it runs. */
export function scopeEndpoint(endpoint: AnyEndpoint, settings: RoleSettings): void {
  if (typeof settings.config.scope !== 'function') return;
  endpoint.before(async (given) => {
    const c = given as AnyContext;
    await enterScope(settings, c);
    c.stash['collection'] = settings.collection(c);
  });
}
