import { ChainringError } from '@chainring/core';
import { OperationNodeTransformer } from 'kysely';
import type { Kysely, KyselyPlugin, PrimitiveValueListNode, SelectQueryBuilder, ValueNode } from 'kysely';
import { readDateTime } from './dates.js';
import { joinTransactions } from './transaction.js';

export type Row = Record<string, unknown>;
/** A database and a collection as the roles handle them, with the app's types left at the public edge. */
export type Db = Kysely<Record<string, Row>>;
export type Query = SelectQueryBuilder<Record<string, Row>, string, object>;

/** Whether this is an object of names and values, and no promise, list, map or other instance. */
export function isPlainObject(value: unknown): value is Row {
  if (typeof value !== 'object' || value === null) return false;
  return [Object.prototype, null].includes(Object.getPrototypeOf(value) as object);
}

/** Asked of the adapter's traits, since `instanceof` fails where an app has its own copy of Kysely. */
export function isPostgres(db: Db): boolean {
  return db.getExecutor().adapter.supportsTransactionalDdl === true;
}

function forSqlite(value: unknown): unknown {
  if (typeof value === 'boolean') return Number(value);
  return value instanceof Date ? (readDateTime(value) ?? value) : value;
}

class SqliteValues extends OperationNodeTransformer {
  protected override transformValue(node: ValueNode): ValueNode {
    return { ...node, value: forSqlite(node.value) };
  }

  protected override transformPrimitiveValueList(node: PrimitiveValueListNode): PrimitiveValueListNode {
    return { ...node, values: node.values.map(forSqlite) };
  }
}

/** SQLite's driver binds no boolean and no `Date`. With this, one query serves both databases. */
const sqliteValues: KyselyPlugin = {
  transformQuery: ({ node }) => new SqliteValues().transformNode(node),
  transformResult: ({ result }) => Promise.resolve(result),
};

const prepared = new WeakMap<Db, Db>();

/** The app's database, made ready for the roles. */
export function prepare(given: Db): Db {
  let db = prepared.get(given);
  if (db !== undefined) return db;
  if (typeof given?.getExecutor !== 'function' || !given.getExecutor().adapter.supportsReturning) {
    throw new ChainringError('CHAINRING_REST_BAD_DATABASE', '`db` is not Kysely on SQLite or PostgreSQL.', {
      remedy: 'Pass such a Kysely instance, or a function of the context that returns one.',
    });
  }
  joinTransactions(given);
  db = isPostgres(given) ? given : given.withPlugin(sqliteValues);
  prepared.set(given, db);
  return db;
}
