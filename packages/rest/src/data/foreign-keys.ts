// SQLite says that a foreign key failed, and not which. So once one has, each is tried against the values.
import { sql, TableNode } from 'kysely';
import type { Db, Row } from './database.js';
import { plainName } from './collection.js';

interface Part {
  readonly id: number;
  readonly parent: string;
  readonly own: string;
  readonly theirs: string;
}

/** The columns of a SQLite table's foreign keys for which these values name no row. */
export async function danglingColumns(db: Db, table: string, values: Row): Promise<string[]> {
  // The name as the database has it, after the app's plugins.
  const [node] = db.selectFrom(table).toOperationNode().from?.froms ?? [];
  if (node === undefined || !TableNode.is(node)) return [];
  const bare = db.withoutPlugins();
  // A key that names no column of its parent refers to the parent's primary key.
  const { rows: parts } = await sql<Part>`
    select fk.id, fk."table" as parent, fk."from" as own,
      coalesce(fk."to", (select name from pragma_table_info(fk."table") where pk = fk.seq + 1)) as theirs
    from pragma_foreign_key_list(${node.table.identifier.name}) as fk`.execute(bare);

  const given = new Map(Object.entries(values).map(([name, value]) => [plainName(name), value]));
  const dangling: string[] = [];
  for (const id of new Set(parts.map((part) => part.id))) {
    const key = parts.filter((part) => part.id === id);
    const wanted = key.map(({ own }) => given.get(plainName(own)));
    if (!wanted.every((value) => ['string', 'number', 'bigint'].includes(typeof value))) continue;
    const tests = key.map(({ theirs }, index) => sql`${sql.id(theirs)} = ${wanted[index]}`);
    const parent = sql`select 1 from ${sql.id(key[0]!.parent)} where ${sql.join(tests, sql` and `)} limit 1`;
    if ((await parent.execute(bare)).rows.length === 0) dangling.push(...key.map(({ own }) => own));
  }
  return dangling;
}
