import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type BetterSqlite from 'better-sqlite3';
import { CompiledQuery, SqliteAdapter, SqliteDialect, SqliteDriver } from 'kysely';
import type { DatabaseConnection, TransactionSettings } from 'kysely';
import { unavailable } from '../data/unavailable.js';
import { noDriver, refuseOn, type Engine } from './engine.js';
import { watchOrphans } from './orphans.js';

/** A bundler does not follow an `import` of a variable. A native addon must stay in node_modules. */
const DRIVER = 'better-sqlite3';

/** Waits for another process's lock on a timer. SQLite's own busy timeout would stop the event loop. */
async function whenFree<Result>(timeoutMs: number, attempt: () => Result | Promise<Result>): Promise<Result> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!String((error as { code?: unknown }).code).startsWith('SQLITE_BUSY')) throw error;
      if (performance.now() >= deadline) throw unavailable(error);
      await sleep(1 + Math.random() * 4);
    }
  }
}

/** The driver binds no boolean and no `Date`, which `pg` does. */
function bindable(value: unknown): unknown {
  if (typeof value === 'boolean') return Number(value);
  return value instanceof Date ? value.toISOString() : value;
}

class PatientDriver extends SqliteDriver {
  readonly #database: BetterSqlite.Database;
  readonly #timeoutMs: number;
  /** Those who wait for the connection, oldest first. */
  readonly #waiting = new Set<() => void>();
  #isTaken = false;

  constructor(database: BetterSqlite.Database, timeoutMs: number) {
    super({ database });
    this.#database = database;
    this.#timeoutMs = timeoutMs;
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    await this.#takeTurn();
    const connection = await super.acquireConnection();
    const bound = (query: CompiledQuery): CompiledQuery => ({
      ...query,
      parameters: query.parameters.map(bindable),
    });
    return {
      // Outside a transaction, a statement that met a lock has done nothing and can be repeated.
      executeQuery: (query) =>
        this.#database.inTransaction
          ? connection.executeQuery(bound(query))
          : whenFree(this.#timeoutMs, () => connection.executeQuery(bound(query))),
      streamQuery: (query, size) => connection.streamQuery(bound(query), size),
    };
  }

  /** A plain `begin` takes the write lock late, and then fails at once if another process has written. */
  override async beginTransaction(
    connection: DatabaseConnection,
    settings?: TransactionSettings,
  ): Promise<void> {
    const begin = settings?.accessMode === 'read only' ? 'begin' : 'begin immediate';
    await connection.executeQuery(CompiledQuery.raw(begin));
  }

  override async releaseConnection(): Promise<void> {
    await super.releaseConnection();
    const [next] = this.#waiting;
    if (next === undefined) this.#isTaken = false;
    else next();
  }

  /** There is one connection, so a query that its own transaction waits for would otherwise hang the app. */
  async #takeTurn(): Promise<void> {
    if (!this.#isTaken) return void (this.#isTaken = true);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.#waiting.delete(take);
        const reason = `SQLite's connection was held for ${this.#timeoutMs} ms. In a transaction, use its \`trx\`.`;
        reject(unavailable(new Error(reason)));
      }, this.#timeoutMs);
      const take = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(take);
        resolve();
      };
      this.#waiting.add(take);
    });
  }
}

export async function sqlite(file: string, timeoutMs: number): Promise<Engine> {
  refuseOn(
    ['Bun', 'Deno', 'Cloudflare-Workers'],
    "`openDatabase` with SQLite, whose driver is one of Node's native addons,",
    "Use Node, or make a Kysely instance with a dialect for this runtime's database.",
  );
  const { default: Sqlite } = (await import(DRIVER).catch((cause: unknown) => noDriver(DRIVER, cause))) as {
    default: typeof BetterSqlite;
  };
  mkdirSync(dirname(file), { recursive: true });
  const database = new Sqlite(file, { timeout: 0 });
  try {
    // In WAL mode the driver's default is `normal`, which can lose the last commits when the power fails.
    const settings = 'pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on';
    await whenFree(Infinity, () => database.exec(settings));
  } catch (error) {
    database.close();
    throw error;
  }

  return {
    name: 'sqlite',
    serial: 'integer primary key autoincrement',
    dialect: Object.assign(new SqliteDialect({ database }), {
      // Kysely 0.29 would queue queries before they reach the driver, with no time limit and no way to join a hook's.
      createAdapter: () =>
        Object.defineProperty(new SqliteAdapter(), 'supportsMultipleConnections', { value: true }),
      createDriver: () => new PatientDriver(database, timeoutMs),
    }),
    exclusively: (db, work) =>
      db.connection().execute(async (trx) => {
        // SQLite alters a table by copying and dropping it, and the drop would delete the rows that refer to it.
        database.exec('pragma foreign_keys = off');
        await whenFree(Infinity, () => database.exec('begin immediate'));
        try {
          const refuseNewOrphans = watchOrphans(database);
          await work(trx, async (script) => database.exec(script));
          refuseNewOrphans();
          database.exec('commit');
        } finally {
          if (database.inTransaction) database.exec('rollback');
          database.exec('pragma foreign_keys = on');
        }
      }),
  };
}
