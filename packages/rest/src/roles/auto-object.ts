import { Str, type Action, type Context, type Parent } from '@chainring/core';
import type { RawBuilder } from 'kysely';
import { narrow } from '../data/collection.js';
import { schemaOf, typeOf } from '../data/column-types.js';
import type { Query, Row } from '../data/database.js';
import { describe } from '../openapi/notes.js';
import type { KeyCaptures, NeedsCollection, ObjectLink } from '../types/actions.js';
import type { KeyConfig, ObjectConfig, OneOrMore, TableConfig } from '../types/config.js';
import type { RowOf, SomeTables } from '../types/rows.js';
import { ownedBy } from './access.js';
import { captureNames } from './key.js';
import { enterScope } from './scope.js';
import { perApp, RoleSettings, type AnyContext, type AnyParent } from './settings.js';

const NOT_FOUND_ACTION = '/error_404';

/** The collection that each row in a stash was read from. */
const sources = new WeakMap<Row, Query>();

/** Gives the function with which an action's handlers answer 404, through the app's own action if it has one. */
export function notFoundFor(action: Action): (c: AnyContext) => never {
  const hasOwn = perApp(action, (_action, app) =>
    app.actions.some(({ privatePath, links }) => privatePath === NOT_FOUND_ACTION && links.length === 0),
  );
  return (c) => {
    if (!hasOwn(c)) return c.notFound();
    c.res.status = 404;
    return c.detach(NOT_FOUND_ACTION, []);
  };
}

/** The collection's row with this key. Of several it is the user's own, and `owned` is the condition that picked it. */
export async function findRow(
  settings: RoleSettings,
  c: AnyContext,
  collection: Query,
  key: unknown,
): Promise<{ row: Row | undefined; owned?: RawBuilder<boolean> }> {
  const { table } = settings;
  const db = settings.db(c);
  const [row, another] = await table.find(db, collection, key);
  const owned = another && ownedBy(settings, c);
  if (owned === undefined) return { row };
  const [own] = await table.find(db, narrow(db, table, collection, [owned]), key);
  return own ? { row: own, owned } : { row };
}

/** The row in the stash, read again if a link has since narrowed the collection or replaced the row. */
export async function currentRow(settings: RoleSettings, c: AnyContext): Promise<Row | undefined> {
  const row = settings.row(c);
  const collection = settings.collection(c);
  if (sources.get(row) === collection) return row;
  return (await findRow(settings, c, collection, settings.table.primary.of(row))).row;
}

export function declareObject(parent: AnyParent, settings: RoleSettings): AnyParent {
  const { primary } = settings.table;
  const captures = captureNames(settings);

  const object: AnyParent = parent.link(
    'object',
    { pathPart: '', captureArgs: Object.fromEntries(captures.map((name) => [name, Str])) },
    async (given) => {
      const c = given as AnyContext;
      const key = primary.from(
        primary.columns.map(
          (column, index) =>
            typeOf(column).read(c.args[index]) ?? c.fail(400, `malformed ${captures[index]}`),
        ),
      );
      await enterScope(settings, c);
      const collection = settings.collection(c);
      const row = (await findRow(settings, c, collection, key)).row ?? notFound(c);
      sources.set(row, collection);
      c.stash['collection'] = collection;
      return { [settings.objectKey]: row };
    },
  ) as never;
  const notFound = notFoundFor(object);
  return object.onStart((action) =>
    describe(action, '*', { captures: primary.columns.map(schemaOf), errors: [400, 404] }),
  );
}

/** AutoObject: declares the link that reads one row of the collection into the stash, or answers 400 or 404. */
export function autoObject<
  Stash,
  Captures,
  Owners,
  Home extends string,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  ObjectKey extends string = never,
  const Capture extends OneOrMore = never,
  Scoped = never,
  const KeyName extends OneOrMore = 'id',
>(
  parent: Parent<Stash, Captures, Owners, Home> & NoInfer<NeedsCollection<'AutoObject', Stash, DB, Name>>,
  config: TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> &
    ObjectConfig<ObjectKey, Capture> &
    KeyConfig<KeyName>,
): ObjectLink<
  Stash,
  Captures,
  Owners,
  Home,
  Name,
  RowOf<DB[Name], Declared>,
  ObjectKey,
  KeyCaptures<Capture, KeyName>
> {
  return declareObject(parent as never, new RoleSettings('AutoObject', config)) as never;
}
