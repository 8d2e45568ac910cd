import type { Context, Infer, Parent, Schema } from '@chainring/core';
import { describe } from '../openapi/notes.js';
import type * as Made from '../types/actions.js';
import type * as Config from '../types/config.js';
import type { RowOf, SomeTables } from '../types/rows.js';
import { servedMethod } from './access.js';
import { declareBase } from './auto-base.js';
import { declareList } from './auto-list.js';
import { declareObject } from './auto-object.js';
import { declareResult } from './auto-result.js';
import { gate } from './gate.js';
import { addAutocomplete } from './list-autocomplete.js';
import { orderReader } from './order.js';
import { pagingKeysOf } from './paging.js';
import { columnsMeant, onQuery, readQuery } from './query.js';
import { searchReader } from './search.js';
import { RoleSettings, type AnyContext } from './settings.js';
import { warnIfUnscoped } from './unscoped.js';

/** The two links of a resource. */
type Links<
  Stash,
  Captures,
  Owners,
  Home extends string,
  DB,
  Name extends keyof DB,
  Declared,
  ObjectKey,
  Capture,
> = {
  /** Puts `collection` in the stash. Narrow it with `scope` or `base.after`. */
  readonly base: Made.BaseLink<Stash, Captures, Owners, Home, DB, Name>;
  /** Puts one row in the stash. Nest other resources under it. */
  readonly object: Made.ObjectLink<
    Made.BaseStash<Stash, DB, Name>,
    Captures,
    Owners,
    Home,
    Name,
    RowOf<DB[Name], Declared>,
    ObjectKey,
    Capture
  >;
};

/**
 * SimpleCRUD: declares a whole resource, with every role.
 *
 * ```ts
 * const { base, object, list, result } = simpleCrud(api, {
 *   db,
 *   result: 'books',
 *   columns: { id: 'Int', title: 'Str' },
 *   body: z.object({ title: z.string() }),
 *   searchOk: ['title'],
 *   readRoles: 'anyone',
 *   createRoles: ['librarian'],
 *   updateRoles: ['librarian'],
 *   deleteRoles: ['admin'],
 * });
 * ```
 */
export function simpleCrud<
  Stash,
  Captures,
  Owners,
  Home extends string,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  const Body extends Schema = Schema,
  ObjectKey extends string = never,
  const Capture extends Config.OneOrMore = never,
  Without extends Config.Verb = never,
  const KeyName extends Config.OneOrMore = 'id',
  Scoped = never,
  View extends boolean = false,
>(
  parent: Parent<Stash, Captures, Owners, Home>,
  config: Config.TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> &
    Config.ObjectConfig<ObjectKey, Capture> &
    Config.VerbConfig<Without> &
    Config.ViewConfig<View> &
    Config.InputConfig<Context<Made.BaseStash<Stash, DB, Name>, Captures>, DB[Name], Body> &
    Config.BaseConfig<DB[Name], Declared> &
    Config.AccessConfig<Context<Stash, Captures>> &
    Config.OwnerConfig<DB[Name]> &
    Config.SearchConfig<DB[Name], Declared> &
    Config.OrderConfig<Declared> &
    Config.PageConfig<Declared> &
    Config.AutocompleteConfig<Declared> &
    Config.RowConfig<Context<Made.BaseStash<Stash, DB, Name>, Captures>, RowOf<DB[Name], Declared>> &
    Config.CreateConfig<
      Context<Made.BaseStash<Stash, DB, Name>, Captures, [], Infer<Body>>,
      DB,
      Name,
      Declared,
      Body,
      KeyName
    > &
    Config.ChangeConfig<Context<Made.BaseStash<Stash, DB, Name>, Captures>, DB, Name, Declared, Body> &
    NoInfer<Config.RequiredFor<Without | Config.ViewMayLack<View>>> & { readonly readRoles: unknown },
): Links<Stash, Captures, Owners, Home, DB, Name, Declared, ObjectKey, Made.KeyCaptures<Capture, KeyName>> & {
  /** The endpoints of the list's URL. */
  readonly list: Made.OfView<
    Made.ListVerbs<Made.BaseStash<Stash, DB, Name>, Captures, Owners, Infer<Body>, Without>,
    View
  >;
  /** The endpoints of one row's URL. */
  readonly result: Made.OfView<
    Made.ResultVerbs<
      Made.ObjectStash<Made.BaseStash<Stash, DB, Name>, ObjectKey, RowOf<DB[Name], Declared>>,
      Made.ObjectCaptures<Captures, ObjectKey, Made.KeyCaptures<Capture, KeyName>>,
      Made.ObjectOwners<Owners, Home, Name, ObjectKey, Made.KeyCaptures<Capture, KeyName>>,
      Infer<Body>,
      Without
    >,
    View
  >;
} {
  const settings = new RoleSettings('SimpleCRUD', config);
  const base = declareBase(parent as never, settings);
  const object = declareObject(base, settings);
  gate(base, object, settings);
  const result = declareResult(object, settings);
  const list = declareList(base, settings, Object.values(result)[0]);
  if (list.get !== undefined) {
    onQuery(list.get, settings, searchReader(settings, pagingKeysOf.get(list.get)));
    onQuery(list.get, settings, orderReader(settings));
    if (settings.config.autocomplete !== undefined) addAutocomplete(list.get, settings);
  }
  warnIfUnscoped(base, settings);
  return { base, object, list, result } as never;
}

/**
 * AssignCollection: declares `base` and `object`, and leaves the endpoints to you. They are guarded by their
 * method, and a GET of the list finds the collection searched and ordered.
 */
export function assignCollection<
  Stash,
  Captures,
  Owners,
  Home extends string,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  ObjectKey extends string = never,
  const Capture extends Config.OneOrMore = never,
  Scoped = never,
  const KeyName extends Config.OneOrMore = 'id',
>(
  parent: Parent<Stash, Captures, Owners, Home>,
  config: Config.TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> &
    Config.ObjectConfig<ObjectKey, Capture> &
    Config.KeyConfig<KeyName> &
    Config.BaseConfig<DB[Name], Declared> &
    Config.AccessConfig<Context<Stash, Captures>> &
    Config.OwnerConfig<DB[Name]> &
    Config.SearchConfig<DB[Name], Declared> &
    Config.OrderConfig<Declared> & { readonly readRoles: unknown },
): Links<Stash, Captures, Owners, Home, DB, Name, Declared, ObjectKey, Made.KeyCaptures<Capture, KeyName>> {
  const settings = new RoleSettings('AssignCollection', config);
  const base = declareBase(parent as never, settings);
  const object = declareObject(base, settings);
  const readers = [searchReader(settings), orderReader(settings)];
  const parameters = readers.flatMap((reader) => reader.parameters);
  const urlKindOf = gate(base, object, settings, (list) =>
    describe(list, 'GET', { parameters, errors: [400] }),
  );
  base.after((given) => {
    const c = given as AnyContext;
    if (urlKindOf(c) === 'list' && (servedMethod(c.action, c) ?? c.req.method) === 'GET')
      readQuery(c, readers, columnsMeant(c.action, settings));
  });
  warnIfUnscoped(base, settings);
  return { base, object } as never;
}
