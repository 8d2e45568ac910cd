// An open transaction's connection, lent to every query that its work starts. A transaction that a borrower opens
// is a savepoint. Savepoints form a stack, so those that start at the same time take turns.
import { ChainringError } from '@chainring/core';
import {
  CompiledQuery,
  SelectQueryNode,
  type DatabaseConnection,
  type OperationNode,
  type QueryResult,
} from 'kysely';

/** One borrower's use of the connection: for a query, a stream or a transaction. */
export interface Lease extends DatabaseConnection {
  /** The lease whose callback started this one. */
  readonly parent: Lease | undefined;
  release(): void;
}

interface Savepoint {
  readonly owner: Lease;
  /** Whether another borrower wrote after it, so that a rollback would undo that too. */
  hasOthersWork: boolean;
}

/** The longest wait for another borrower, which may itself be waiting for this one. */
const WAIT_MS = 5000;

const BEGIN = /^(?:begin|start transaction)\b/i;

const LOCKS_ROWS = /\bfor (?:no key )?update\b/i;

const firstLockErrors = new WeakSet<object>();

/** Whether this error came from the first statement of its transaction that locks rows. */
export function failedAtFirstLock(thrown: unknown): boolean {
  return firstLockErrors.has(thrown as object);
}

/** The error for a write that is rolled back although its hook went on. */
export function transactionBroken(problem: string, cause?: unknown): ChainringError {
  const error = new ChainringError('CHAINRING_REST_TRANSACTION_BROKEN', `Nothing was written: ${problem}.`, {
    remedy:
      'In a hook, put a query that may fail in a `db.transaction()`, and await that before the next query.',
  });
  return Object.assign(error, cause === undefined ? {} : { cause });
}

/** On PostgreSQL, the `with` of a `select` may write. */
function onlyReads(node: OperationNode): boolean {
  return (
    SelectQueryNode.is(node) &&
    (node.with?.expressions ?? []).every(({ expression }) => onlyReads(expression))
  );
}

function isWithin(lease: Lease | undefined, owner: Lease): boolean {
  return lease !== undefined && (lease === owner || isWithin(lease.parent, owner));
}

export class SharedConnection {
  /** Whether any statement has failed. */
  hasFailed = false;
  readonly #connection: DatabaseConnection;
  readonly #survives: (() => Promise<boolean>) | undefined;
  readonly #leases = new Set<Lease>();
  readonly #savepoints: Savepoint[] = [];
  readonly #waiting = new Set<() => void>();
  #state: 'open' | 'closing' | 'closed' = 'open';
  #hasLocked = false;
  #queue: Promise<unknown> = Promise.resolve();
  /** The error of the last statement, if it failed. */
  #failure: unknown;
  /** Why the transaction must not commit. */
  #broken: Error | undefined;

  /** `survives` asks the database whether the transaction can go on after a statement has failed. */
  constructor(connection: DatabaseConnection, survives?: () => Promise<boolean>) {
    this.#connection = connection;
    this.#survives = survives;
  }

  /** Gives nothing once the transaction is ending, so that work which was left running goes back to the pool. */
  lend(parent: Lease | undefined): Lease | undefined {
    const isNeeded = this.#state === 'closing' && parent !== undefined && this.#leases.has(parent);
    if (this.#state !== 'open' && !isNeeded) return undefined;
    const lease: Lease = {
      parent,
      executeQuery: (query) => this.#execute(lease, query),
      streamQuery: (query, size) => this.#connection.streamQuery(query, size),
      release: () => {
        this.#leases.delete(lease);
        this.#wake();
      },
    };
    this.#leases.add(lease);
    return lease;
  }

  /** Waits for the borrowers, and stops lending. */
  async close(): Promise<void> {
    this.#state = 'closing';
    while (this.#leases.size > 0 && (await this.#changeWithin(WAIT_MS)));
    this.#state = 'closed';
    await this.#queue;
  }

  /** Rejects if a commit would not keep all that was reported as written. */
  async requireWhole(): Promise<void> {
    await this.#requireAlive();
    if (this.#savepoints.length > 0) throw transactionBroken('a hook left a transaction open');
  }

  async #execute<Row>(lease: Lease, query: CompiledQuery): Promise<QueryResult<Row>> {
    const others = (): Savepoint[] => this.#savepoints.filter(({ owner }) => !isWithin(lease, owner));
    const begins = BEGIN.test(query.sql);
    while (begins && others().length > 0 && (await this.#changeWithin(WAIT_MS)));
    if (this.#state === 'closed') throw transactionBroken('a query came after the end of its transaction');
    if (!onlyReads(query.query)) for (const savepoint of others()) savepoint.hasOthersWork = true;

    if (begins) {
      this.#savepoints.push({ owner: lease, hasOthersWork: others().length > 0 });
      await this.#send('savepoint chainring').catch((error: unknown) => {
        this.#pop();
        throw error;
      });
    } else if (/^commit$/i.test(query.sql)) {
      // One that fails is followed by a rollback, which needs the savepoint.
      await this.#send('release savepoint chainring');
      this.#pop();
    } else if (/^rollback$/i.test(query.sql)) {
      const losesWork = this.#savepoints.at(-1)?.hasOthersWork;
      const undone = this.#send('rollback to savepoint chainring', 'release savepoint chainring');
      await undone.finally(() => this.#pop());
      if (losesWork)
        this.#broken ??= transactionBroken("a hook's transaction failed while other queries ran beside it");
    } else if (!this.#hasLocked && LOCKS_ROWS.test(query.sql)) {
      this.#hasLocked = true;
      return this.#inTurn(() => this.#connection.executeQuery<Row>(query)).catch((error: Error) => {
        firstLockErrors.add(error);
        throw error;
      });
    } else return this.#inTurn(() => this.#connection.executeQuery<Row>(query));
    return { rows: [] };
  }

  #send(...statements: string[]): Promise<void> {
    return this.#inTurn(async () => {
      for (const statement of statements) await this.#connection.executeQuery(CompiledQuery.raw(statement));
    });
  }

  /** Runs one job at a time, so that none is sent before the fate of the one before it is known. */
  #inTurn<Result>(job: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(async () => {
      await this.#requireAlive();
      try {
        return await job();
      } catch (error) {
        this.hasFailed = true;
        this.#failure = error;
        throw error;
      }
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #requireAlive(): Promise<void> {
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined && (await this.#survives?.()) === false)
      this.#broken ??= transactionBroken('a hook went on after an error that ended the transaction', failure);
    if (this.#broken) throw this.#broken;
  }

  #pop(): void {
    this.#savepoints.pop();
    this.#wake();
  }

  #wake(): void {
    for (const wake of [...this.#waiting]) wake();
  }

  /** Resolves to whether a lease or a savepoint ended in time. */
  #changeWithin(ms: number): Promise<boolean> {
    return new Promise((resolve) => {
      const settle = (changed: boolean): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve(changed);
      };
      const wake = (): void => settle(true);
      const timer = setTimeout(settle, ms, false);
      this.#waiting.add(wake);
    });
  }
}
