import { randomUUID } from 'node:crypto';
import type { Context, Infer, Parent, Schema } from '@chainring/core';
import { TYPES } from '../data/column-types.js';
import type { Query, Row } from '../data/database.js';
import { impliedValues, plainName } from '../data/collection.js';
import { describe } from '../openapi/notes.js';
import type { ListVerbs, NeedsCollection } from '../types/actions.js';
import type * as Config from '../types/config.js';
import type { RowOf, SomeTables } from '../types/rows.js';
import { status } from '../wire/status.js';
import { guard, signedInFor, userIdOf } from './access.js';
import { Input } from './input.js';
import { NewRow } from './new-row.js';
import { defaultOrder } from './order.js';
import { entityOf, entitySchema, idSchema, requireRestController, warnOfWriteOnly } from './output.js';
import { paging, pagingKeysOf } from './paging.js';
import { onQuery } from './query.js';
import { warnOfUnusedReferences } from './references.js';
import { scopeEndpoint, scopeOf } from './scope.js';
import { perApp, RoleSettings, type AnyContext, type AnyEndpoint, type AnyParent } from './settings.js';
import { Write } from './write.js';

function declareGet(base: AnyParent, settings: RoleSettings): AnyEndpoint {
  const { listKey = settings.table.alias } = settings.config;
  if (listKey === 'next')
    settings.refuse('cannot have `next` as its `listKey`', 'Give another: it holds the next page.');
  const { reader, page } = paging(settings, defaultOrder(settings));

  const attributes = { pathPart: '', ...signedInFor(settings, 'readRoles') };
  const get: AnyEndpoint = base.get('list', attributes, async (given) => {
    const c = given as AnyContext;
    const { rows, cursor } = await page(c);
    const list = { [listKey]: await Promise.all(rows.map(async (row) => entityOf(settings, c, row))) };
    if (cursor === undefined) return list;
    const next = c.uriFor(get, {}, { query: { ...c.req.query, cursor } });
    c.res.header('link', `<${next}>; rel="next"`);
    return { ...list, next };
  });
  pagingKeysOf.set(get, ['cursor', 'limit_rows']);
  guard(get, settings, { GET: 'readRoles' });
  scopeEndpoint(get, settings);
  warnOfWriteOnly(get, settings);
  onQuery(get, settings, {
    ...reader,
    parameters: [...reader.parameters, { name: 'cursor', schema: TYPES.Str.schema }],
  });
  const answer = {
    status: 200,
    schema: entitySchema(settings),
    table: settings.table.name,
    listKey,
    headers: ['Link'],
  };
  return get.onStart((action) => describe(action, 'GET', { answers: [answer] }));
}

/** The columns of a new row that are not the client's to give, under their names in `columns` where they have one. */
function serverValues(settings: RoleSettings, c: AnyContext, collection: Query): Row {
  const { table, config } = settings;
  const isSingle = table.primary.names.length === 1;
  const names = new Map([...table.columns.keys()].map((name) => [plainName(name), name]));
  const implied = Object.entries(impliedValues(collection, table.alias))
    .map(([name, value]) => [names.get(plainName(name)) ?? name, value] as const)
    .map(([name, value]) => [
      name,
      table.columns.get(name)?.type === 'Bool' ? (TYPES.Bool.read(value) ?? value) : value,
    ])
    .filter(([name]) => !isSingle || name !== table.key.name);
  const usual = merged(Object.fromEntries(implied) as Row, {
    ...(isSingle && table.key.type === 'Uuid' && { [table.key.name]: randomUUID() }),
    ...(config.ownerColumn !== undefined && { [config.ownerColumn]: userIdOf(settings, c) }),
  });
  const scoped = Object.entries(scopeOf(settings, c)?.values ?? {});
  return merged(usual, Object.fromEntries(scoped));
}

function merged(defaults: Row, values: Row): Row {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  const taken = new Set(given.map(([name]) => plainName(name)));
  return Object.fromEntries([
    ...Object.entries(defaults).filter(([name]) => !taken.has(plainName(name))),
    ...given,
  ]);
}

function declarePost(base: AnyParent, settings: RoleSettings, row: AnyEndpoint | undefined): AnyEndpoint {
  const { table, config } = settings;
  const body = settings.required(
    'body',
    "Give the schema of what a client may write, or say `without: ['list.post']`.",
  );
  const { primary } = table;
  const input = new Input(settings, body, 'post');
  const readKey = (key: unknown): Config.Key =>
    (primary.read(key) as Config.Key | undefined) ??
    settings.refuse(
      `got a new key that is no ${primary.columns.map(({ type }) => type).join(' and ')}`,
      'Give the row its key in `create`, and return that key.',
    );

  const attributes = { pathPart: '', body, ...signedInFor(settings, 'createRoles') };
  const post: AnyEndpoint = base.post('list', attributes, async (given) => {
    const c = given as AnyContext;
    const write = new Write(settings, c, 'POST', input.fields);
    const trx = write.db;
    const collection = settings.collection(c);
    const sent = await input.values(c);
    const defaults = serverValues(settings, c, collection);

    const { id, location } = await write.run(async () => {
      const made = await NewRow.begin(write);
      const add = async (values: Row): Promise<Config.Key> => {
        write.keepInScope(values);
        return readKey(await made.insert(merged(defaults, values)));
      };
      const insert = (values: Row): Promise<Config.Key> => write.started(add(values));
      await input.check(c, trx, sent);
      const values = merged(defaults, sent);
      const key = readKey(await (config.create ? config.create(c, { values, insert, trx }) : insert(values)));
      await write.settle();
      await made.confirm(key);
      // Before the commit, so that a key which no URL can carry leaves no row behind.
      return { id: key, location: locationOf(c, key) };
    });
    status.created(c, { id }, location);
  });
  const capturesOf = row && perApp(row, ({ links }) => links.at(-1)!.captureNames);
  const locationOf = (c: AnyContext, key: Config.Key): string =>
    row && capturesOf
      ? c.uriFor(row, primary.captures(key, capturesOf(c)))
      : `${c.uriFor(post).replace(/\/$/, '')}/${primary.path(key)}`;
  guard(post, settings, { POST: 'createRoles' });
  scopeEndpoint(post, settings);
  input.completeRefusals(post);
  warnOfUnusedReferences(post, settings);
  const answer = { status: 201, schema: idSchema(settings), headers: ['Location'] };
  return post.onStart((action) => describe(action, 'POST', { answers: [answer], errors: [403, 409] }));
}

/** `row` is an endpoint of one row, for `Location`. Without it a row is taken to be at the list's URL plus its key. */
export function declareList(
  base: AnyParent,
  settings: RoleSettings,
  row?: AnyEndpoint,
): { get?: AnyEndpoint; post?: AnyEndpoint } {
  const verbs = {
    ...(settings.has('list.get') && { get: declareGet(base, settings) }),
    ...(settings.has('list.post') && { post: declarePost(base, settings, row) }),
  };
  for (const endpoint of Object.values(verbs)) requireRestController(endpoint, settings);
  return verbs;
}

/** AutoList: declares GET, which pages through the collection, and POST, which adds a row to it. */
export function autoList<
  Stash,
  Captures,
  Owners,
  Home extends string,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  const Body extends Schema = Schema,
  Without extends Config.Verb = never,
  const KeyName extends Config.OneOrMore = 'id',
  Scoped = never,
>(
  parent: Parent<Stash, Captures, Owners, Home> & NoInfer<NeedsCollection<'AutoList', Stash, DB, Name>>,
  config: Config.TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> &
    Config.VerbConfig<Without> &
    Config.InputConfig<Context<Stash, Captures>, DB[Name], Body> &
    Config.AccessConfig<Context<Stash, Captures>> &
    Config.OwnerConfig<DB[Name]> &
    Config.PageConfig<Declared> &
    Config.RowConfig<Context<Stash, Captures>, RowOf<DB[Name], Declared>> &
    Config.CreateConfig<Context<Stash, Captures, [], Infer<Body>>, DB, Name, Declared, Body, KeyName> &
    NoInfer<Config.RequiredFor<Without | `result.${string}`>>,
): ListVerbs<Stash, Captures, Owners, Infer<Body>, Without> {
  return declareList(parent as never, new RoleSettings('AutoList', config)) as never;
}
