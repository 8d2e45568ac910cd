// A pooler such as PgBouncer passes on no `statement_timeout` at connection, and may run each transaction in another
// session. A setting of the session would be lost and would reach other clients, so each transaction sets its own.
import type { PoolClient } from 'pg';

/** Sends one statement. */
export type Send = (text: string, values?: unknown[]) => Promise<unknown>;

const BEGIN = /^\s*(?:begin|start\s+transaction)\b/i;
/** The errors of `vacuum` and the like, and of a procedure that commits, in a transaction. */
const REFUSES_TRANSACTION = ['25001', '2D000'];

const inTransaction = new WeakSet<PoolClient>();

/** Follows what the server says, after each statement, of whether a transaction is open. */
export function watchTransactions(client: PoolClient): void {
  client.connection.on('readyForQuery', ({ status }: { status: string }) => {
    if (status === 'I') inTransaction.delete(client);
    else inTransaction.add(client);
  });
}

/** Runs each statement of a watched client in a transaction that has the time limit, its own if none is open. */
export function withLocalTimeout(client: PoolClient, send: Send, timeoutMs: number): Send {
  const limit = `set local statement_timeout = ${timeoutMs}`;

  const limited: Send = async (text, values) => {
    if (inTransaction.has(client)) return send(text, values);
    if (BEGIN.test(text)) {
      const result = await send(text, values);
      await send(limit);
      return result;
    }
    try {
      await send(`begin; ${limit}`);
      const result = await send(text, values);
      await send('commit');
      return result;
    } catch (error) {
      await send('rollback').catch(() => undefined);
      if (REFUSES_TRANSACTION.includes((error as { code?: string }).code ?? '')) return send(text, values);
      throw error;
    }
  };

  // Statements take turns, or one would land in the transaction of another.
  let queue: Promise<unknown> = Promise.resolve();
  return (text, values) => {
    const result = queue.then(() => limited(text, values));
    queue = result.catch(() => undefined);
    return result;
  };
}
