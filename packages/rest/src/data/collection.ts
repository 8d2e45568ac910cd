import {
  AndNode,
  BinaryOperationNode,
  CastNode,
  ColumnNode,
  ExpressionWrapper,
  OperatorNode,
  ParensNode,
  ReferenceNode,
  sql,
  ValueNode,
  type Expression,
  type OperationNode,
  type SqlBool,
} from 'kysely';
import { operand } from './column-sql.js';
import { isPostgres, type Db, type Query, type Row } from './database.js';
import type { Table } from './table.js';

/** The same for a name in the app and in the database, between which Kysely's camel-case plugin may stand. */
export function plainName(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}

/** Adds conditions that hold whatever the collection's own are, a raw `a or b` and a union included. */
export function narrow(
  db: Db,
  table: Table,
  collection: Query,
  conditions: readonly Expression<SqlBool>[],
): Query {
  if (conditions.length === 0) return collection;
  const { where, setOperations } = collection.toOperationNode();
  // The `where` of a union holds only for its first side.
  if (setOperations !== undefined) return narrow(db, table, table.within(db, collection), conditions);
  const own = where?.where;
  const all = own
    ? [new ExpressionWrapper<never, never, SqlBool>(ParensNode.create(own)), ...conditions]
    : conditions;
  return all.reduce<Query>((query, condition) => query.where(condition), collection.clearWhere());
}

/**
 * What the collection's `column = value` conditions say of every row in it, and so of a new one. This is
 * only a convenience: whether a row is inside is always asked of the database.
 */
export function impliedValues(collection: Query, table: string): Row {
  const values: Row = {};
  const visit = (node: OperationNode | undefined): void => {
    if (node === undefined) return;
    if (ParensNode.is(node)) return visit(node.node);
    if (AndNode.is(node)) return [node.left, node.right].forEach(visit);
    if (!BinaryOperationNode.is(node)) return;
    const { leftOperand: left, operator, rightOperand } = node;
    const right = CastNode.is(rightOperand) ? rightOperand.expression : rightOperand;
    if (!OperatorNode.is(operator) || !['=', 'is'].includes(operator.operator)) return;
    if (!ReferenceNode.is(left) || !ColumnNode.is(left.column) || !ValueNode.is(right)) return;
    // A bare name in a join may belong to either table.
    const owner = left.table?.table.identifier.name ?? (joins === undefined ? table : '');
    if (plainName(owner) === plainName(table)) values[left.column.column.name] = right.value;
  };
  const { where, joins } = collection.toOperationNode();
  visit(where?.where);
  return values;
}

/** Whether a query gives this value: in the one column that it selects, or else in `id`. */
export async function offers(db: Db, query: Query, value: unknown): Promise<boolean> {
  const keys = query.toOperationNode().selections?.length ? query : query.select('id');
  const wanted = operand({ type: Number.isSafeInteger(value) ? 'Int' : 'Str' }, value, isPostgres(db));
  const { rows } =
    await sql`with chainring(offered) as ${keys} select 1 from chainring where offered = ${wanted} limit 1`.execute(
      db,
    );
  return rows.length > 0;
}
