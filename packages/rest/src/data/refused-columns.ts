// Neither database names the columns of a failed CHECK, nor PostgreSQL that of a value which does not fit its type.
// So once a write has failed, they are looked up in the catalog.
import { sql, TableNode } from 'kysely';
import { plainName } from './collection.js';
import { isPostgres, type Db, type Row } from './database.js';
import { inTransaction } from './transaction.js';
import { violationOf } from './violations.js';

type DriverError = Error & Partial<Record<'code' | 'constraint' | 'dataType', string>>;

/** A comment, a string, a quoted name, a word or a bracket of SQLite's SQL. */
const TOKEN = /--.*|\/\*[^]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|[\p{L}\p{N}_$]+|[()]/gu;

function tokensOf(text: string): string[] {
  return (text.match(TOKEN) ?? [])
    .filter((token) => !/^(?:--|\/\*)/.test(token))
    .map((token) => (/^["`[]/.test(token) ? token.slice(1, -1) : token).toLowerCase());
}

/** The words of the CHECK that SQLite reports: by its name, or else by its text, cut after a leading quoted name. */
function wordsOfCheck(definition: string, reported: string): string[] {
  const tokens = tokensOf(definition);
  const name = reported.toLowerCase();
  const at = tokens.findIndex(
    (token, i) => token === 'constraint' && tokens[i + 1] === name && tokens[i + 2] === 'check',
  );
  if (at < 0) return definition.includes(reported) ? [name, ...tokensOf(reported)] : [];
  let end = at + 4;
  for (let depth = 1; depth > 0 && end < tokens.length; end++)
    depth += Number(tokens[end] === '(') - Number(tokens[end] === ')');
  return tokens.slice(at + 4, end);
}

async function inSqlite(db: Db, table: string, { message }: DriverError): Promise<string[]> {
  const { rows } = await sql<{ name: string; definition: string }>`
    select c.name, t.sql as definition from sqlite_master as t, pragma_table_info(t.name) as c
    where t.type = 'table' and t.name = ${table} collate nocase`.execute(db);
  const reported = /^CHECK constraint failed: ([^]+)/.exec(message)?.[1];
  // A strict table says "cannot store TEXT value in INTEGER column books.year".
  if (reported === undefined)
    return rows.map(({ name }) => name).filter((name) => message.endsWith(`${table}.${name}`));
  const words = wordsOfCheck(rows[0]?.definition ?? '', reported);
  return rows.map(({ name }) => name).filter((name) => words.includes(name.toLowerCase()));
}

/** `type` is PostgreSQL's own SQL for it. A cast cuts text that is too long, where a write refuses it. */
async function fits(db: Db, value: unknown, type: string, isText: boolean): Promise<boolean> {
  const cast = sql`cast(${value} as ${sql.raw(type)})`;
  const isCut = isText ? sql`rtrim(${cast}::text) <> rtrim(${value}::text)` : sql`false`;
  const question = sql<{ cut: boolean | null }>`select ${cast}, ${isCut} as cut`;
  try {
    // In a transaction of its own, since a failed cast would end one that the app has open.
    return (await inTransaction(db, () => question.execute(db))).rows[0]?.cut !== true;
  } catch (error) {
    return violationOf(error) === undefined;
  }
}

async function inPostgres(db: Db, table: string, error: DriverError, values: Row): Promise<string[]> {
  const { rows } = await sql<{ name: string; type: string; text: boolean; checked: boolean }>`
    select attname as name, format_type(atttypid, atttypmod) as type, typcategory = 'S' as text, exists (
      select from pg_constraint where conrelid = attrelid and conname = ${error.constraint ?? ''} and attnum = any (conkey)
    ) as checked
    from pg_attribute join pg_type on pg_type.oid = atttypid
    where attrelid = to_regclass(${table}) and attnum > 0`.execute(db);
  // A domain's CHECK belongs to the type, so it is found as any unfit value is.
  if (error.code === '23514' && error.dataType === undefined)
    return rows.filter(({ checked }) => checked).map(({ name }) => name);
  const given = new Map(Object.entries(values).map(([name, value]) => [plainName(name), value]));
  const unfit: string[] = [];
  for (const { name, type, text } of rows) {
    const value = given.get(plainName(name));
    if (value !== undefined && !(await fits(db, value, type, text))) unfit.push(name);
  }
  return unfit;
}

/** The columns that a violation of the kind `check` or `value` is about, given the values that were written. */
export async function refusedColumns(db: Db, table: string, error: Error, values: Row): Promise<string[]> {
  // The name as the database has it, after the app's plugins.
  const [node] = db.selectFrom(table).toOperationNode().from?.froms ?? [];
  if (node === undefined || !TableNode.is(node)) return [];
  const { schema, identifier } = node.table;
  const bare = db.withoutPlugins();
  if (!isPostgres(db)) return inSqlite(bare, identifier.name, error);
  const name = sql.id(...(schema ? [schema.name] : []), identifier.name).compile(bare).sql;
  return inPostgres(bare, name, error, values);
}
