// A hook that used the app's own `db` inside a transaction would wait for ever on SQLite's one connection,
// and on PostgreSQL would write outside the transaction and could drain the pool. So while a transaction
// is open, every query that its work starts on that database is given the transaction's connection.
import { AsyncLocalStorage } from 'node:async_hooks';
import { CompiledQuery, type DatabaseConnection, type QueryExecutor } from 'kysely';
import type { Db } from './database.js';
import { SharedConnection, transactionBroken, type Lease } from './shared-connection.js';

/** The transaction that the running code is in. */
interface Open {
  /** All that is derived from one Kysely instance shares its adapter. */
  readonly adapter: object;
  readonly outer: Open | undefined;
  readonly lender: Pick<SharedConnection, 'lend'>;
  /** The lease whose callback is running. */
  readonly lease?: Lease;
}

type Send = (statement: string) => Promise<unknown>;

const open = new AsyncLocalStorage<Open>();
/** For each lease, the context of the code that runs on it. */
const contexts = new WeakMap<DatabaseConnection, Open>();
/** The adapters of the databases whose driver asks `borrow` for a connection. */
const borrowing = new WeakSet<object>();
/** Connections as they were before Kysely added its log to them. */
const unlogged = new WeakMap<DatabaseConnection, DatabaseConnection>();
const wrapped = new WeakSet<QueryExecutor>();
const DERIVATIONS = ['withPlugin', 'withPlugins', 'withPluginAtFront', 'withoutPlugins'] as const;

/** The connection of the transaction that the running code has open on this database, if it has one. */
export function borrow(adapter: object): Lease | undefined {
  for (let found = open.getStore(); found !== undefined; found = found.outer) {
    const lease = found.adapter === adapter ? found.lender.lend(found.lease) : undefined;
    if (lease === undefined) continue;
    contexts.set(lease, { ...found, outer: open.getStore(), lease });
    return lease;
  }
  return undefined;
}

export function isLease(connection: DatabaseConnection): connection is Lease {
  return contexts.has(connection);
}

/** Makes the queries that the caller goes on to start part of this lease's transaction. */
export function enter(lease: Lease): void {
  open.enterWith(contexts.get(lease)!);
}

/** Records that this database's driver calls `borrow`, so that its executor is left as it is. */
export function markBorrowing(adapter: object): void {
  borrowing.add(adapter);
}

/** Kysely logs the queries on each connection that a driver gives it, so a lease must not pass through the log again. */
export function keepUnlogged(connection: DatabaseConnection): void {
  if (unlogged.has(connection)) return;
  unlogged.set(connection, {
    executeQuery: connection.executeQuery.bind(connection),
    streamQuery: connection.streamQuery.bind(connection),
  });
}

/** Whether the executor's queries reach a driver that calls `borrow`. Those of `db.connection()` do not. */
function borrowsByItself(executor: QueryExecutor): boolean {
  const { adapter } = executor;
  if (!borrowing.has(adapter)) return false;
  let asked = false;
  const lend = (): Lease | undefined => {
    asked = true;
    // No query is sent on it.
    return new SharedConnection({} as DatabaseConnection).lend(undefined);
  };
  open.run({ adapter, outer: undefined, lender: { lend } }, () => {
    executor.provideConnection(() => Promise.resolve()).catch(() => undefined);
  });
  return asked;
}

/** Kysely has no way to change the driver of an instance that exists, so its executor's methods are replaced. */
function wrap(executor: QueryExecutor): QueryExecutor {
  if (wrapped.has(executor)) return executor;
  wrapped.add(executor);
  const provide = executor.provideConnection.bind(executor);
  executor.provideConnection = (consumer) => {
    const lease = borrow(executor.adapter);
    if (lease === undefined) return provide(consumer);
    return open.run(contexts.get(lease)!, async () => consumer(lease)).finally(() => lease.release());
  };
  for (const method of DERIVATIONS) {
    const derive = executor[method].bind(executor) as (plugins?: unknown) => QueryExecutor;
    executor[method] = (plugins?: unknown) => wrap(derive(plugins));
  }
  return executor;
}

/** Makes `db`, and what is later derived from it, take part in `inTransaction`. Elsewhere nothing changes. */
export function joinTransactions(db: Db): void {
  if (!db.isTransaction && !borrowsByItself(db.getExecutor())) wrap(db.getExecutor());
}

async function bracket<Result>(
  send: Send,
  { begin, commit, rollback }: { begin: string; commit: string; rollback: readonly string[] },
  work: () => Promise<Result>,
): Promise<Result> {
  await send(begin);
  try {
    const result = await work();
    await send(commit);
    return result;
  } catch (thrown) {
    // On a lost connection this fails too, and must not hide the error that the app may map to 503.
    for (const statement of rollback) await send(statement).catch(() => undefined);
    if ((thrown as { code?: unknown } | undefined)?.code !== '25P02') throw thrown;
    throw transactionBroken('a hook went on after an error that ended the transaction', thrown);
  }
}

const SAVEPOINT = {
  begin: 'savepoint chainring',
  commit: 'release savepoint chainring',
  rollback: ['rollback to savepoint chainring', 'release savepoint chainring'],
};

/** Runs `work` in a transaction, or in a savepoint of the one that is open. Whatever it throws rolls back. */
export function inTransaction<Result>(db: Db, work: () => Promise<Result>): Promise<Result> {
  const executor = db.getExecutor();
  if (db.isTransaction)
    return bracket((statement) => executor.executeQuery(CompiledQuery.raw(statement)), SAVEPOINT, work);
  const { adapter } = executor;
  const postgres = adapter.supportsTransactionalDdl;
  // SQLite takes its write lock first, so that no other process writes between our check and our write.
  const steps = { begin: postgres ? 'begin' : 'begin immediate', commit: 'commit', rollback: ['rollback'] };
  return executor.provideConnection((connection) => {
    const send: Send = (statement) => connection.executeQuery(CompiledQuery.raw(statement));
    // Some errors end a SQLite transaction, and each later statement would then commit at once. Only then does
    // `begin` succeed. A lease leaves the question to the transaction that lent it.
    const survives = (): Promise<boolean> =>
      send('begin').then(
        () => false,
        () => true,
      );
    const lender = new SharedConnection(
      wrapped.has(executor) ? connection : (unlogged.get(connection) ?? connection),
      postgres || isLease(connection) ? undefined : survives,
    );
    return bracket(send, steps, async () => {
      const result = await open
        .run({ adapter, outer: open.getStore(), lender }, work)
        .finally(() => lender.close());
      await lender.requireWhole();
      // After an error, PostgreSQL answers `commit` with a rollback and no error. Any other statement fails.
      if (postgres && lender.hasFailed) await send('select 1');
      return result;
    });
  });
}
