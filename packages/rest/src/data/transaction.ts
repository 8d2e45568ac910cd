// A hook that used the app's own `db` inside a transaction would wait for ever on SQLite's one connection,
// and on PostgreSQL would write outside the transaction and could drain the pool. So while a transaction
// is open, every query that its work starts on that database is given the transaction's connection.
import { AsyncLocalStorage } from 'node:async_hooks';
import { CompiledQuery, type DatabaseConnection, type QueryExecutor } from 'kysely';
import type { Db } from './database.js';

interface Open {
  /** All that is derived from one Kysely instance shares its adapter. */
  readonly adapter: object;
  readonly outer: Open | undefined;
  /** Cleared at the end, so that work which was left running goes back to the pool. */
  connection: DatabaseConnection | undefined;
}

type Send = (statement: string) => Promise<unknown>;

const open = new AsyncLocalStorage<Open>();
const joined = new WeakSet<QueryExecutor>();
const DERIVATIONS = ['withPlugin', 'withPlugins', 'withPluginAtFront', 'withoutPlugins'] as const;

function openConnection({ adapter }: QueryExecutor): DatabaseConnection | undefined {
  let found = open.getStore();
  while (found !== undefined && (found.adapter !== adapter || !found.connection)) found = found.outer;
  return found?.connection;
}

function join(executor: QueryExecutor): QueryExecutor {
  if (joined.has(executor)) return executor;
  joined.add(executor);
  const provide = executor.provideConnection.bind(executor);
  executor.provideConnection = (consumer) => {
    const connection = openConnection(executor);
    return connection === undefined ? provide(consumer) : consumer(connection);
  };
  for (const method of DERIVATIONS) {
    const derive = executor[method].bind(executor) as (plugins?: unknown) => QueryExecutor;
    executor[method] = (plugins?: unknown) => join(derive(plugins));
  }
  return executor;
}

/** Makes `db`, and what is later derived from it, take part in `inTransaction`. Elsewhere nothing changes. */
export function joinTransactions(db: Db): void {
  if (!db.isTransaction) join(db.getExecutor());
}

/** A transaction inside ours is a savepoint: its `commit` must not get ahead of our checks. */
function nested(statement: string): readonly string[] | undefined {
  if (/^(?:begin|start transaction)\b/i.test(statement)) return ['savepoint chainring'];
  if (/^commit$/i.test(statement)) return ['release savepoint chainring'];
  if (/^rollback$/i.test(statement))
    return ['rollback to savepoint chainring', 'release savepoint chainring'];
  return undefined;
}

function withSavepoints(
  connection: Pick<DatabaseConnection, 'executeQuery'>,
): DatabaseConnection['executeQuery'] {
  return async (query) => {
    const statements = nested(query.sql);
    if (statements === undefined) return connection.executeQuery(query);
    for (const statement of statements) await connection.executeQuery(CompiledQuery.raw(statement));
    return { rows: [] };
  };
}

async function bracket<Result>(send: Send, begin: string, work: () => Promise<Result>): Promise<Result> {
  await send(begin);
  try {
    const result = await work();
    await send('commit');
    return result;
  } catch (thrown) {
    // On a lost connection this fails too, and must not hide the error that the app may map to 503.
    await send('rollback').catch(() => undefined);
    throw thrown;
  }
}

/** Runs `work` in a transaction, or in a savepoint of the one that is open. Whatever it throws rolls back. */
export function inTransaction<Result>(db: Db, work: () => Promise<Result>): Promise<Result> {
  const executor = db.getExecutor();
  if (db.isTransaction) {
    const execute = withSavepoints(executor as unknown as DatabaseConnection);
    return bracket((statement) => execute(CompiledQuery.raw(statement)), 'begin', work);
  }
  const { adapter } = executor;
  // SQLite takes its write lock first, so that no other process writes between our check and our write.
  const begin = adapter.supportsTransactionalDdl ? 'begin' : 'begin immediate';
  return executor.provideConnection((connection) => {
    const transaction: Open = {
      adapter,
      outer: open.getStore(),
      connection: {
        executeQuery: withSavepoints(connection),
        streamQuery: (query, size) => connection.streamQuery(query, size),
      },
    };
    const send: Send = (statement) => connection.executeQuery(CompiledQuery.raw(statement));
    return bracket(send, begin, () =>
      open.run(transaction, work).finally(() => (transaction.connection = undefined)),
    );
  });
}
