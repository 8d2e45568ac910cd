import type { Context, Parent } from '@chainring/core';
import { expressionBuilder, sql } from 'kysely';
import { TYPES } from '../data/column-types.js';
import { isPostgres, type Db, type Query } from '../data/database.js';
import type { BaseLink } from '../types/actions.js';
import type { BaseConfig, TableConfig } from '../types/config.js';
import type { SomeTables } from '../types/rows.js';
import { enterScope, inScope, leaveScope, scopeOf } from './scope.js';
import { RoleSettings, type AnyContext, type AnyParent } from './settings.js';
import { warnIfUnscoped } from './unscoped.js';

export function declareBase(parent: AnyParent, settings: RoleSettings): AnyParent {
  const { table } = settings;
  const { name = table.alias, pathPart, meta, resultCond = {} } = settings.config;
  const conditions = Object.entries(resultCond);
  // Passing over an `undefined` would widen the collection without a word.
  const [unset] = conditions.find(([, value]) => value === undefined) ?? [];
  if (unset !== undefined)
    settings.refuse(`has no value for "${unset}" in \`resultCond\``, 'Give one, or null.');

  const attributes = { ...(pathPart !== undefined && { pathPart }), ...(meta && { meta }) };
  const operandOf = (db: Db, column: string, value: unknown): unknown => {
    if (value === null) return sql`null`;
    const type = table.columns.get(column)?.type;
    if ((type !== 'Bool' && type !== 'Int') || TYPES[type].read(value) === undefined) return value;
    // These forms also match a boolean in an integer column, and on SQLite either type in a text column.
    const digits = Number(TYPES[type].read(value));
    if (isPostgres(db)) return type === 'Bool' ? String(digits) : value;
    const { cast, val } = expressionBuilder();
    return cast(val(digits), 'integer');
  };
  const whole = (c: AnyContext): Query => {
    const db = settings.db(c);
    return conditions.reduce<Query>(
      (query, [column, value]) =>
        query.where(`${table.alias}.${column}`, value === null ? 'is' : '=', operandOf(db, column, value)),
      db.selectFrom(table.name),
    );
  };
  return parent.link(name, attributes, async (given) => {
    const c = given as AnyContext;
    leaveScope(c);
    await enterScope(settings, c);
    return { collection: inScope(scopeOf(settings, c), whole(c)) };
  }) as never;
}

/** AutoBase: declares the link that puts a table's `collection` in the stash, for any link below to narrow. */
export function autoBase<
  Stash,
  Captures,
  Owners,
  Home extends string,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  Scoped = never,
>(
  parent: Parent<Stash, Captures, Owners, Home>,
  config: TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> & BaseConfig<DB[Name], Declared>,
): BaseLink<Stash, Captures, Owners, Home, DB, Name> {
  const settings = new RoleSettings('AutoBase', config);
  const base = declareBase(parent as never, settings);
  warnIfUnscoped(base, settings);
  return base as never;
}
