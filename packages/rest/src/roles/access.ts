import type { ActionInfo, ActionMeta, Context } from '@chainring/core';
import { sql, type RawBuilder } from 'kysely';
import { isPlainObject, type Row } from '../data/database.js';
import { describe } from '../openapi/notes.js';
import type { NeedsObject, SomeEndpoint, StashKey } from '../types/actions.js';
import type { OwnerConfig, UserConfig, Who } from '../types/config.js';
import { INSUFFICIENT_PRIVILEGES } from '../wire/errors.js';
import { perApp, RoleSettings, type AnyContext, type AnyEndpoint } from './settings.js';

export type Right = 'readRoles' | 'createRoles' | 'updateRoles' | 'deleteRoles';

/** Stands for a row that is not loaded yet, which any user may turn out to own. */
export const NOT_LOADED: Row = Object.freeze({});

/** The methods of an action that a role guards, with `*` for all. For a link, that goes for all below it. */
const guarded = new WeakMap<ActionInfo, readonly string[]>();

export function markGuarded(action: ActionInfo, methods: readonly string[]): void {
  guarded.set(action, [...(guarded.get(action) ?? []), ...methods]);
}

export function isGuarded(action: ActionInfo, method: string): boolean {
  return guarded.get(action)?.some((one) => one === '*' || one === method) === true;
}

/** `deeper` is the endpoint that needs the right, where a guard of its own would do as well. */
export function requireRight(settings: RoleSettings, right: Right, deeper?: string): void {
  const who = settings.config[right];
  const isRoles = Array.isArray(who) && who.every((role) => typeof role === 'string');
  if (isRoles || who === 'anyone' || who === 'signedIn' || typeof who === 'function') return;
  settings.refuse(
    `does not say who may ${right.replace('Roles', '')}${deeper ? `, which ${deeper} needs` : ''}`,
    `Set \`${right}\` to a list of roles such as ['admin'], 'signedIn', 'anyone' or a function of the context.` +
      (deeper ? ' Or guard that endpoint with `checkRoleForPost` or `checkRoleForPut`.' : ''),
    'CHAINRING_REST_ACCESS_UNSAID',
  );
}

/** The attributes that tell OpenAPI that a verb needs a user. A function may admit strangers, so it tells nothing. */
export function signedInFor({ config }: RoleSettings, right: Right): { meta?: ActionMeta } {
  const who = config[right];
  return who === 'signedIn' || Array.isArray(who) ? { meta: { signedIn: true } } : {};
}

/** A promise or an empty list of rows is truthy, and would pass for a user who is signed in. */
function hasUser(settings: RoleSettings, { user }: AnyContext): boolean {
  const given: unknown = user;
  if (!(given instanceof Promise) && !(Array.isArray(given) && given.length === 0)) return Boolean(user);
  return settings.lacks(
    'a user or nothing in `c.user`, which holds a promise or an empty list',
    'Await the query, and take its first row.',
  );
}

export function userIdOf(settings: RoleSettings, c: AnyContext): unknown {
  if (!hasUser(settings, c)) return undefined;
  const { userId } = settings.config;
  const id: unknown = userId ? userId(c) : (c.user as { id?: unknown }).id;
  // All promises and plain objects read alike as text, so each user would own every other's rows.
  if (!(id instanceof Promise) && !isPlainObject(id)) return id;
  return settings.refuse(
    "got a promise or an object as the user's id",
    'Have `userId` return a string or a number, without `async`.',
  );
}

/** The condition for the rows that the user owns, if rows have owners and there is a user. */
export function ownedBy(settings: RoleSettings, c: AnyContext): RawBuilder<boolean> | undefined {
  const { ownerColumn: name } = settings.config;
  if (name === undefined) return undefined;
  const id = userIdOf(settings, c) ?? undefined;
  return id === undefined ? undefined : sql`cast(${settings.table.ref({ name })} as text) = ${String(id)}`;
}

async function isAmong(who: Who<AnyContext>, settings: RoleSettings, c: AnyContext): Promise<boolean> {
  const { config } = settings;
  if (who === 'anyone') return true;
  if (typeof who === 'function') return (await who(c)) === true;
  if (!hasUser(settings, c)) return false;
  if (who === 'signedIn') return true;
  const roles = config.userRoles ? await config.userRoles(c) : (c.user as { roles?: unknown }).roles;
  // A string has `includes` too, and would take "administrator" for "admin".
  return Array.isArray(roles) && who.some((role) => roles.includes(role));
}

function owns(settings: RoleSettings, c: AnyContext, row: Row): boolean {
  const { ownerColumn, checkOnlyRoles } = settings.config;
  if (ownerColumn === undefined || checkOnlyRoles) return false;
  const id = userIdOf(settings, c) ?? undefined;
  const owner = row[ownerColumn] ?? undefined;
  return id !== undefined && (row === NOT_LOADED || (owner !== undefined && String(owner) === String(id)));
}

/** Refuses with 401 or 403 unless the user has the right or, where a row is given, owns it. */
export async function admit(settings: RoleSettings, c: AnyContext, right: Right, row?: Row): Promise<void> {
  if (row !== undefined && owns(settings, c, row)) return;
  if (await isAmong(settings.config[right] ?? [], settings, c)) return;
  return c.user ? c.fail(403, INSUFFICIENT_PRIVILEGES) : c.fail(401);
}

/** The method that an endpoint is run for: the request's, unless a jump led to an endpoint of another. */
export function servedMethod({ methods }: ActionInfo, c: AnyContext): string | undefined {
  const method = c.req.method === 'HEAD' ? 'GET' : c.req.method;
  if (methods?.includes(method)) return method;
  return methods?.length === 1 ? methods[0] : undefined;
}

/** Guards some methods of an endpoint. Where its method cannot be told, the first right holds. */
export function guard(
  endpoint: AnyEndpoint,
  settings: RoleSettings,
  rights: Readonly<Record<string, Right>>,
): void {
  const methods = Object.keys(rights);
  const usual = Object.values(rights)[0]!;
  const actionOf = perApp(endpoint, (action) => {
    const served = methods.filter((method) => action.methods?.includes(method) ?? method === methods[0]);
    if (served.length === 0) {
      settings.lacks(
        `an endpoint for ${methods.join(' or ')}, which ${action} is not`,
        'Pass the endpoint to guard.',
      );
    }
    for (const method of served) {
      requireRight(settings, rights[method]!);
      if (settings.config[rights[method]!] !== 'anyone') describe(action, method, { errors: [401, 403] });
    }
    markGuarded(action, action.methods === undefined ? ['*'] : served);
    return action;
  });
  endpoint.before((given) => {
    const c = given as AnyContext;
    const method = servedMethod(actionOf(c), c);
    const right = method === undefined ? (rights[c.req.method] ?? usual) : rights[method];
    if (right === undefined) return;
    const ofRow =
      settings.config.ownerColumn !== undefined && (right === 'updateRoles' || right === 'deleteRoles');
    return admit(settings, c, right, ofRow ? settings.row(c) : undefined);
  });
}

/** CheckRoleForPOST: lets only `createRoles` POST to an endpoint of yours. */
export function checkRoleForPost<Guarded, Stash, Captures>(
  endpoint: Guarded & SomeEndpoint<Stash, Captures>,
  config: NoInfer<
    UserConfig<Context<Stash, Captures>> & { readonly createRoles: Who<Context<Stash, Captures>> }
  >,
): Guarded {
  guard(endpoint as never, new RoleSettings('CheckRoleForPOST', config), { POST: 'createRoles' });
  return endpoint;
}

/** CheckRoleForPUT: lets only `updateRoles` and the row's owner PUT or PATCH, and only `deleteRoles` and the owner DELETE. */
export function checkRoleForPut<Guarded, Stash, Captures, ObjectKey extends string = never>(
  endpoint: Guarded &
    SomeEndpoint<Stash, Captures> &
    NoInfer<NeedsObject<'CheckRoleForPUT', Stash, ObjectKey>>,
  config: { readonly objectKey?: ObjectKey } & NoInfer<
    UserConfig<Context<Stash, Captures>> &
      OwnerConfig<Stash[StashKey<ObjectKey> & keyof Stash]> & {
        readonly updateRoles?: Who<Context<Stash, Captures>>;
        readonly deleteRoles?: Who<Context<Stash, Captures>>;
      }
  >,
): Guarded {
  const rights = { PUT: 'updateRoles', PATCH: 'updateRoles', DELETE: 'deleteRoles' } as const;
  guard(endpoint as never, new RoleSettings('CheckRoleForPUT', config), rights);
  return endpoint;
}
