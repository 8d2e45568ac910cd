// SQLite enforces foreign keys only where a connection asks, so a file may hold rows whose parent is missing.
import { ChainringError } from '@chainring/core';
import type { Database } from 'better-sqlite3';

/** A row without its parent, known by its foreign key's values, since rebuilding a table may change its rowid. */
interface Orphan {
  readonly table: string;
  readonly parent: string;
  readonly values: string;
  /** SQLite's error, if it cannot check the table at all. */
  readonly mismatch?: string;
}

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function tablesOf(database: Database): string[] {
  return database
    .prepare<[], string>("select lower(name) from sqlite_master where type = 'table'")
    .pluck()
    .all();
}

function orphansIn(database: Database, table: string): Orphan[] {
  const all = <Row>(text: string, ...values: unknown[]): Row[] =>
    database.prepare<unknown[], Row>(text).all(...values);
  let keys: { parent: string; fkid: number; rows: number; unnumbered: number }[];
  try {
    keys = all(
      `select lower(parent) as parent, fkid, count(*) as rows, max("rowid" is null) as unnumbered
      from pragma_foreign_key_check(?) group by fkid`,
      table,
    );
  } catch (error) {
    const { message } = error as Error;
    if (!message.startsWith('foreign key mismatch')) throw error;
    return [{ table, parent: '', values: '', mismatch: message }];
  }
  return keys.flatMap(({ parent, fkid, rows, unnumbered }) => {
    // SQLite does not say which rows of a `without rowid` table it means, so those are only counted.
    if (unnumbered) return Array.from({ length: rows }, () => ({ table, parent, values: '' }));
    const columns = all<{ from: string }>(
      'select "from" from pragma_foreign_key_list(?) where id = ?',
      table,
      fkid,
    );
    return all<object>(
      `select ${columns.map(({ from }) => `hex(${quoted(from)})`).join(', ')} from ${quoted(table)}
      where _rowid_ in (select "rowid" from pragma_foreign_key_check(?) where fkid = ?)`,
      table,
      fkid,
    ).map((row) => ({ table, parent, values: Object.values(row).join() }));
  });
}

const orphansOf = (database: Database): Orphan[] =>
  tablesOf(database).flatMap((table) => orphansIn(database, table));

/** Notes the orphans that the file has, and returns a function that throws if it has gained any. */
export function watchOrphans(database: Database): () => void {
  const [oldTables, oldOrphans] = [tablesOf(database), orphansOf(database)];
  return () => {
    // A table that is there only before or only after may have been renamed, so its name is not compared.
    const kept = new Set(tablesOf(database).filter((name) => oldTables.includes(name)));
    const keyOf = ({ table, parent, values }: Orphan): string =>
      JSON.stringify([kept.has(table) && table, kept.has(parent) && parent, values]);
    const allowed = new Map<string, number>();
    for (const key of oldOrphans.map(keyOf)) allowed.set(key, (allowed.get(key) ?? 0) + 1);
    for (const orphan of orphansOf(database)) {
      const left = allowed.get(keyOf(orphan)) ?? 0;
      if (left === 0) throw orphaned(orphan);
      allowed.set(keyOf(orphan), left - 1);
    }
  };
}

function orphaned({ table, parent, mismatch }: Orphan): ChainringError {
  const fault = mismatch ? `a ${mismatch}` : `a row of \`${table}\` without its row in \`${parent}\``;
  return new ChainringError('CHAINRING_DATABASE_MIGRATION_FAILED', `The migrations leave ${fault}.`, {
    remedy: mismatch
      ? 'Make the foreign key refer to a primary key or to unique columns.'
      : 'Delete or mend such rows in the migration: on SQLite, `on delete` rules do not run there.',
  });
}
