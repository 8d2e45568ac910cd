/** Something that a database refused because of the values, in terms that hold no SQL. */
export interface Violation {
  readonly kind: 'unique' | 'foreignKey' | 'notNull' | 'check' | 'value';
  /** As far as the database names them. */
  readonly columns: readonly string[];
}

const KINDS: Readonly<Record<string, Violation['kind']>> = {
  '23505': 'unique',
  '23P01': 'unique',
  '23503': 'foreignKey',
  '23001': 'foreignKey',
  '23502': 'notNull',
  '23514': 'check',
  // A value too large for its index.
  '54000': 'value',
  SQLITE_CONSTRAINT_UNIQUE: 'unique',
  SQLITE_CONSTRAINT_PRIMARYKEY: 'unique',
  SQLITE_CONSTRAINT_FOREIGNKEY: 'foreignKey',
  SQLITE_CONSTRAINT_NOTNULL: 'notNull',
  SQLITE_CONSTRAINT_CHECK: 'check',
  SQLITE_CONSTRAINT_DATATYPE: 'value',
};

/** PostgreSQL's data exceptions: out of range, too long, not of the type and the like. */
const DATA_EXCEPTION = /^22[0-9A-Z]{3}$/;

/** Whether PostgreSQL refused a row for a policy or a view's `with check option`, and not for want of a grant. */
export function breaksPolicy(thrown: unknown): boolean {
  const { code, routine } = Object(thrown) as Partial<Record<string, unknown>>;
  return code === '44000' || (code === '42501' && routine === 'ExecWithCheckOptions');
}

/** The words with which a trigger refused a change. Codes of the server's own troubles are no refusal. */
export function triggerMessage(thrown: unknown): string | undefined {
  if (!(thrown instanceof Error)) return undefined;
  const { code = '', routine, message } = thrown as Error & Partial<Record<string, string>>;
  if (code === 'SQLITE_CONSTRAINT_TRIGGER') return message.startsWith('FOREIGN KEY') ? undefined : message;
  return routine === 'exec_stmt_raise' && !/^(?:08|40|5[3578]|XX)/.test(code) ? message : undefined;
}

/** Reads an error of `pg` or `better-sqlite3`. */
export function violationOf(thrown: unknown): Violation | undefined {
  if (!(thrown instanceof Error)) return undefined;
  const { code = '', detail = '', column, message } = thrown as Error & Partial<Record<string, string>>;
  // SQLite reports `on delete restrict` as a trigger.
  if (code === 'SQLITE_CONSTRAINT_TRIGGER' && message.startsWith('FOREIGN KEY'))
    return { kind: 'foreignKey', columns: [] };
  const kind = Object.hasOwn(KINDS, code) ? KINDS[code] : DATA_EXCEPTION.test(code) ? 'value' : undefined;
  if (kind === undefined) return undefined;
  if (kind === 'check' || kind === 'value') return { kind, columns: [] };
  if (column !== undefined) return { kind, columns: [column] };

  // "Key (tenant, lower(email::text))=(…) …", or "… constraint failed: users.tenant, users.email".
  const listed =
    /^[^(]*\((.+?)\)=\(/.exec(detail)?.[1] ?? /constraint failed: (?!index )(.+)/.exec(message)?.[1];
  const names = listed?.split(', ').map((part) => /(\w+)"?\)*(?:::[\w ]+\)*)?$/.exec(part)?.[1]);
  return { kind, columns: names?.filter((name) => name !== undefined) ?? [] };
}
