import { CompiledQuery, type DatabaseConnection, type Dialect, type Driver } from 'kysely';
import { borrow, enter, isLease, keepUnlogged, markBorrowing } from '../data/transaction.js';

function joiningDriver(driver: Driver, adapter: object): Driver {
  const send = async (connection: DatabaseConnection, statement: string): Promise<void> =>
    void (await connection.executeQuery(CompiledQuery.raw(statement)));
  return {
    init: () => driver.init(),
    destroy: () => driver.destroy(),
    async acquireConnection() {
      const connection = borrow(adapter) ?? (await driver.acquireConnection());
      keepUnlogged(connection);
      return connection;
    },
    releaseConnection: async (connection) =>
      isLease(connection) ? connection.release() : driver.releaseConnection(connection),
    beginTransaction(connection, settings) {
      if (!isLease(connection)) return driver.beginTransaction(connection, settings);
      // Kysely runs the transaction's callback from the function that calls this one.
      enter(connection);
      return send(connection, 'begin');
    },
    commitTransaction: (connection) =>
      isLease(connection) ? send(connection, 'commit') : driver.commitTransaction(connection),
    rollbackTransaction: (connection) =>
      isLease(connection) ? send(connection, 'rollback') : driver.rollbackTransaction(connection),
    savepoint: (...given) => driver.savepoint!(...given),
    rollbackToSavepoint: (...given) => driver.rollbackToSavepoint!(...given),
    releaseSavepoint: (...given) => driver.releaseSavepoint!(...given),
  };
}

/** The dialect, with a driver that gives a REST hook's queries the connection of the hook's transaction. */
export function joining(dialect: Dialect): Dialect {
  const adapter = dialect.createAdapter();
  markBorrowing(adapter);
  return {
    createAdapter: () => adapter,
    createDriver: () => joiningDriver(dialect.createDriver(), adapter),
    createIntrospector: (db) => dialect.createIntrospector(db),
    createQueryCompiler: () => dialect.createQueryCompiler(),
  };
}
