/** A database to migrate. Its owner writes all the SQL, so this package needs no query builder. */
interface MigrationTarget<Transaction> {
  /** Reads the version, in a transaction or outside any. It is 0 while the version table is empty. */
  readVersion(transaction?: Transaction): Promise<number>;
  /** Runs `work` in a transaction that no other process can be in at the same time. */
  exclusively(work: (transaction: Transaction) => Promise<void>): Promise<void>;
  /** Creates the version table, unless it exists. */
  createVersionTable(transaction: Transaction): Promise<unknown>;
  /** Records that the database has reached a version. */
  writeVersion(transaction: Transaction, version: number): Promise<unknown>;
  /** The error for a database that a later release has migrated. */
  tooNew(version: number): Error;
}

/** Runs the steps that a database lacks, all or none, and once however many processes start. The first gives version 1. */
export async function runMigrations<Transaction>(
  target: MigrationTarget<Transaction>,
  steps: readonly ((transaction: Transaction, version: number) => Promise<unknown>)[],
): Promise<void> {
  // Returns early if there is nothing to do, so the usual start takes no lock and needs no right to create
  // tables. An error is ignored here, since a real one is met again below.
  if ((await target.readVersion().catch(() => undefined)) === steps.length) return;

  await target.exclusively(async (transaction) => {
    await target.createVersionTable(transaction);
    let version = await target.readVersion(transaction);
    if (version > steps.length) throw target.tooNew(version);
    for (const step of steps.slice(version)) {
      version += 1;
      await step(transaction, version);
      await target.writeVersion(transaction, version);
    }
  });
}
