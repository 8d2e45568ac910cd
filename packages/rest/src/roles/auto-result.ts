import type { Context, Infer, Parent, Schema } from '@chainring/core';
import { TYPES } from '../data/column-types.js';
import { isPlainObject, type Row } from '../data/database.js';
import { describe } from '../openapi/notes.js';
import type { NeedsCollection, NeedsObject, ResultVerbs } from '../types/actions.js';
import type * as Config from '../types/config.js';
import type { RowOf, SomeTables } from '../types/rows.js';
import { etagOf, isCached, isCurrent } from '../wire/etag.js';
import { status } from '../wire/status.js';
import { admit, guard, signedInFor, type Right } from './access.js';
import { currentRow, notFoundFor } from './auto-object.js';
import { ClaimedRow } from './claimed-row.js';
import { Input } from './input.js';
import { entityOf, entitySchema, idSchema, requireRestController, warnOfWriteOnly } from './output.js';
import { losesRule, partialSchema } from './partial-schema.js';
import { warnOfUnusedReferences } from './references.js';
import { scopeEndpoint } from './scope.js';
import { perApp, RoleSettings, type AnyContext, type AnyEndpoint, type AnyParent } from './settings.js';
import { Write } from './write.js';

const IF_MATCH = [{ name: 'If-Match', in: 'header', schema: TYPES.Str.schema }];

function declareGet(object: AnyParent, settings: RoleSettings): AnyEndpoint {
  const attributes = { pathPart: '', ...signedInFor(settings, 'readRoles') };
  const get: AnyEndpoint = object.get('result', attributes, async (given) => {
    const c = given as AnyContext;
    const entity = await entityOf(settings, c, (await currentRow(settings, c)) ?? notFound(c));
    const etag = etagOf(c, entity);
    c.res.header('etag', etag);
    if (!isCached(c, etag)) return entity;
    c.res.status = 304;
    return undefined;
  });
  const notFound = notFoundFor(get);
  guard(get, settings, { GET: 'readRoles' });
  scopeEndpoint(get, settings);
  warnOfWriteOnly(get, settings);
  const answer = {
    status: 200,
    schema: entitySchema(settings),
    table: settings.table.name,
    headers: ['ETag'],
  };
  return get.onStart((action) => describe(action, 'GET', { answers: [answer] }));
}

/**
 * Gives the first step of a write's transaction: lock the row, and ask again all that was asked of it on
 * the way here, since another request may have changed it.
 */
function claimFor(
  endpoint: AnyEndpoint,
  settings: RoleSettings,
  right: Right,
): (write: Write) => Promise<ClaimedRow> {
  const { table, config } = settings;
  const notFound = notFoundFor(endpoint);
  return async (write) => {
    const { c } = write;
    const claimed = (await ClaimedRow.claim(write, table.primary.of(settings.row(c)))) ?? notFound(c);
    const { row } = claimed;
    if (config.ownerColumn !== undefined) await admit(settings, c, right, row);
    const ifMatch = c.req.header('if-match');
    if (ifMatch !== undefined && !isCurrent(ifMatch, await entityOf(settings, c, row))) c.fail(412);
    return claimed;
  };
}

/** Gives a function that logs, the first time, that a hook's result does not do what it seems to. */
function hookWarning(
  { role, table }: RoleSettings,
  code: string,
  what: string,
  remedy: string,
): (c: AnyContext) => void {
  let hasWarned = false;
  return (c) => {
    if (!hasWarned) c.log.warn({ code, remedy }, '%s of %s %s', role, table.name, what);
    hasWarned = true;
  };
}

function declareUpdate(object: AnyParent, settings: RoleSettings, verb: 'put' | 'patch'): AnyEndpoint {
  const { config } = settings;
  const { primary } = settings.table;
  const method = verb.toUpperCase();
  const whole = (): Schema =>
    config.putBody ??
    settings.required(
      'body',
      `Give the schema of what a client may write, or say \`without: ['result.${verb}']\`.`,
    );
  const partial = (): Schema =>
    config.patchBody ??
    partialSchema(whole()) ??
    settings.refuse(
      'cannot make the fields of its schema optional for PATCH',
      "Give `patchBody`, or leave the verb out with `without: ['result.patch']`.",
    );
  const body = verb === 'put' ? whole() : partial();
  const input = new Input(settings, body, verb);
  const warnUnsaved = hookWarning(
    settings,
    'CHAINRING_REST_ROW_KEPT',
    `answered a ${method} with 202, but \`update\` did not call \`save\` and the row is unchanged.`,
    'Call `save(values)`: what `update` returns is not written. To refuse, call `c.fail`.',
  );

  const attributes = { pathPart: '', body, ...signedInFor(settings, 'updateRoles') };
  const endpoint: AnyEndpoint = object[verb]('result', attributes, async (given) => {
    const c = given as AnyContext;
    const write = new Write(settings, c, method, input.fields);
    const trx = write.db;
    const values = await input.values(c);
    const { id, location } = await write.run(async () => {
      const claimed = await claim(write);
      const { row, key: old } = claimed;
      await input.check(c, trx, values, row);
      const change = async (changes: Row): Promise<void> => {
        write.keepInScope(changes);
        await claimed.update(changes);
      };
      let isSaved = false;
      const save = (changes: Row): Promise<void> => {
        isSaved = true;
        return write.started(change(changes));
      };
      const returned: unknown = await (config.update
        ? config.update(c, { row, values, save, trx })
        : save(values));
      await write.settle();
      if (!isSaved && (await claimed.isUnchanged())) {
        // A hook that wrote nothing to the row and gave `false` has refused, as a link would have.
        if (returned === false) c.fail(403);
        warnUnsaved(c);
      }
      await claimed.confirm();
      const { key } = claimed;
      const captures = capturesOf(c);
      const isMoved = primary.path(key) !== primary.path(old) && captures.length > 0;
      return {
        id: key,
        location: c.uriFor(endpoint, isMoved ? primary.captures(key, captures) : {}),
      };
    });
    status.accepted(c, { id }, location);
  });
  const claim = claimFor(endpoint, settings, 'updateRoles');
  const capturesOf = perApp(endpoint, ({ links }) =>
    links.flatMap(({ captureNames }) => captureNames).slice(-primary.names.length),
  );
  guard(endpoint, settings, { [method]: 'updateRoles' });
  scopeEndpoint(endpoint, settings);
  input.completeRefusals(endpoint);
  warnOfUnusedReferences(endpoint, settings);
  if (verb === 'patch' && config.patchBody === undefined && losesRule(whole())) {
    endpoint.onStart((_action, _app, warn) =>
      warn({
        code: 'CHAINRING_REST_PATCH_UNCHECKED',
        message: `${settings.role} of ${settings.table.name} has a rule about the whole body, which a PATCH of some fields skips.`,
        remedy: "Give `patchBody` and check the changed row in `update`, or say `without: ['result.patch']`.",
      }),
    );
  }
  const answers = [{ status: 202, schema: idSchema(settings), headers: ['Location'] }];
  return endpoint.onStart((action) =>
    describe(action, method, { parameters: IF_MATCH, answers, errors: [403, 409, 412] }),
  );
}

function declareDelete(object: AnyParent, settings: RoleSettings): AnyEndpoint {
  const { config } = settings;
  const attributes = { pathPart: '', ...signedInFor(settings, 'deleteRoles') };
  const warnKept = hookWarning(
    settings,
    'CHAINRING_REST_ROW_KEPT',
    'answered a DELETE with 204, but `beforeDelete` returned `false` and the row is unchanged.',
    'To refuse a delete, call `c.fail`, as in `c.fail(409)`.',
  );
  const warnNoTest = hookWarning(
    settings,
    'CHAINRING_NOT_A_GUARD',
    'got `true` from `beforeDelete`. That is no test: the row is deleted for `undefined` and `null` too.',
    'Say who may delete in `deleteRoles`, which takes a function. To go on, return nothing.',
  );
  const endpoint: AnyEndpoint = object.delete('result', attributes, async (given) => {
    const c = given as AnyContext;
    const write = new Write(settings, c, 'DELETE');
    const trx = write.db;
    let isKept = false;
    await write.run(async () => {
      const claimed = await claim(write);
      const instead = await config.beforeDelete?.(c, { row: claimed.row, trx });
      if (instead === true) warnNoTest(c);
      isKept = instead === false && (await claimed.isUnchanged());
      if (!isPlainObject(instead)) return instead === false ? undefined : claimed.delete();
      if (Object.values(instead).every((value) => value === undefined)) {
        settings.refuse(
          'got no value to write from `beforeDelete`',
          'Return the values of a soft delete, nothing to delete the row, or call `c.fail` to refuse.',
        );
      }
      // A soft delete may leave the scope by a null or a flag, but not for another tenant's.
      write.keepInScope(instead, (from, to) => from === null || to === null || typeof from === 'boolean');
      return claimed.update(instead);
    });
    if (isKept) warnKept(c);
    status.noContent(c);
  });
  const claim = claimFor(endpoint, settings, 'deleteRoles');
  guard(endpoint, settings, { DELETE: 'deleteRoles' });
  scopeEndpoint(endpoint, settings);
  return endpoint.onStart((action) =>
    describe(action, 'DELETE', { parameters: IF_MATCH, answers: [{ status: 204 }], errors: [403, 409, 412] }),
  );
}

export function declareResult(object: AnyParent, settings: RoleSettings): Record<string, AnyEndpoint> {
  const verbs = {
    ...(settings.has('result.get') && { get: declareGet(object, settings) }),
    ...(settings.has('result.put') && { put: declareUpdate(object, settings, 'put') }),
    ...(settings.has('result.patch') && { patch: declareUpdate(object, settings, 'patch') }),
    ...(settings.has('result.delete') && { delete: declareDelete(object, settings) }),
  };
  for (const endpoint of Object.values(verbs)) requireRestController(endpoint, settings);
  return verbs;
}

/** AutoResult: declares GET, PUT, PATCH and DELETE for the row in the stash. */
export function autoResult<
  Stash,
  Captures,
  Owners,
  Home extends string,
  DB = SomeTables,
  Name extends keyof DB & string = never,
  const Declared = never,
  const Body extends Schema = Schema,
  ObjectKey extends string = never,
  Without extends Config.Verb = never,
  Scoped = never,
>(
  parent: Parent<Stash, Captures, Owners, Home> &
    NoInfer<NeedsCollection<'AutoResult', Stash, DB, Name> & NeedsObject<'AutoResult', Stash, ObjectKey>>,
  config: Config.TableConfig<Context<Stash, Captures>, DB, Name, Declared, Scoped> &
    Config.VerbConfig<Without> &
    Config.ObjectConfig<ObjectKey, Config.OneOrMore> &
    Config.InputConfig<Context<Stash, Captures>, DB[Name], Body> &
    Config.AccessConfig<Context<Stash, Captures>> &
    Config.OwnerConfig<DB[Name]> &
    Config.RowConfig<Context<Stash, Captures>, RowOf<DB[Name], Declared>> &
    Config.ChangeConfig<Context<Stash, Captures>, DB, Name, Declared, Body> &
    NoInfer<Config.RequiredFor<Without | `list.${string}`>>,
): ResultVerbs<Stash, Captures, Owners, Infer<Body>, Without> {
  return declareResult(parent as never, new RoleSettings('AutoResult', config)) as never;
}
