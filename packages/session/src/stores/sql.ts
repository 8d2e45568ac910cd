import type { Kysely, TableNode } from 'kysely';
import { badSetting, checkKeys } from '../settings.js';
import type { SessionTable } from './sql-table.js';
import type { SessionStore } from './store.js';

/** Short enough that `_version` and `_expiry` still fit in PostgreSQL's 63 bytes. */
const TABLE = /^([a-z_][a-z0-9_]{0,62}\.)?[a-z_][a-z0-9_]{0,54}$/;

interface SqlStoreOptions {
  /** The table, with its schema in front if need be. Default: `chainring_sessions`, in the schema of `db`. */
  readonly table?: string | undefined;
}

/**
 * Keeps sessions in SQLite or PostgreSQL, through the app's Kysely. It creates and migrates its own
 * tables on first use, also when several processes do so at once.
 */
export function sqlStore<Tables>(db: Kysely<Tables>, options: SqlStoreOptions = {}): SessionStore {
  checkKeys('sqlStore', options, ['table']);
  const { table: name = 'chainring_sessions' } = options;
  if (!TABLE.test(name)) {
    throw badSetting('table', name, '`name` or `schema.name`, in lower-case letters, digits and underscores');
  }
  if (typeof db?.withoutPlugins !== 'function' || db.isTransaction) {
    throw badSetting(
      'db',
      typeof db === 'string' ? '(a string)' : db,
      'a Kysely instance, not a transaction',
    );
  }
  const schema = name.includes('.') ? undefined : schemaOf(db as unknown as Kysely<Probe>);
  // The app's plugins would rename our columns or parse our JSON.
  const plain = db.withoutPlugins() as unknown as Kysely<unknown>;
  let opened: SessionTable | undefined;

  // Only success is remembered, not the promise: one attempt that hangs must not hold up the later ones.
  async function table(): Promise<SessionTable> {
    if (opened !== undefined) return opened;
    // Imported here, so that apps without this store never load Kysely.
    const { openTable } = await import('./sql-table.js');
    const ready = await openTable(plain, schema === undefined ? name : `${schema}.${name}`);
    return (opened ??= ready);
  }

  return {
    read: async (key) => (await table()).read(key),
    create: async (key, fields, ttlMs) => (await table()).create(key, fields, ttlMs),
    update: async (key, changes, ttlMs) => (await table()).update(key, changes, ttlMs),
    destroy: async (key) => (await table()).destroy(key),
  };
}

type Probe = Record<'chainring_sessions', object>;

/** The schema that `withSchema` gave. That is a plugin, so it shows only in what it does to a query. */
function schemaOf(db: Kysely<Probe>): string | undefined {
  let from: Partial<TableNode> | undefined;
  try {
    from = db.selectFrom('chainring_sessions').toOperationNode().from?.froms[0] as Partial<TableNode>;
  } catch {
    // A plugin of the app's refuses queries outside a request. The store's own queries bypass it.
    return undefined;
  }
  const schema = from?.table?.schema?.name;
  // Kysely would split or trim such a name, and so use another schema.
  if (schema !== undefined && /\.|^\s|\s$/.test(schema)) {
    throw badSetting('withSchema', schema, 'a name with no dot, and no space at either end');
  }
  return schema;
}
