import {
  ChainringError,
  HttpError,
  type ActionMeta,
  type AppType,
  type Context,
  type Endpoint,
  type Link,
  type Parent,
} from '@chainring/core';
import type { Awaitable } from '../deadline.js';
import type { Found, User } from '../session/types.js';
import { badSetting, checkKeys } from '../settings.js';
import { asUser, isPromise } from './as-user.js';
import { securedMeta } from './security.js';

/** The options of `requireUser`. */
export interface RequireUserOptions<Stash = unknown, Captures = unknown> {
  /** The link's name. Default: `signedIn`, or for `requireRole` the roles, such as `editor-or-admin`. */
  readonly name?: string | undefined;
  /** Default: `''`, so the link adds nothing to the path. */
  readonly pathPart?: string | undefined;
  /**
   * Where a browser without a user is sent, in place of a 401: an endpoint, its private path, or a
   * function that gives a path. The page that it asked for is added as `?next=`.
   */
  readonly loginPage?:
    Pick<Endpoint, 'privatePath'> | string | ((c: Context<Stash, Captures>) => string) | undefined;
  readonly meta?: ActionMeta | undefined;
}

/** The options of `requireRole`. */
export interface RequireRoleOptions<Stash = unknown, Captures = unknown> extends RequireUserOptions<
  Stash,
  Captures
> {
  /** The user's roles here, which may depend on the links above. Default: `user.roles`. */
  rolesOf?(user: User, c: Context<Stash, Captures>): Awaitable<readonly string[] | null | undefined>;
}

type SignedIn<Stash, Captures, Owners, Home extends string> = Link<
  Stash & { me: NonNullable<AppType<'user', object>> },
  Captures,
  Owners,
  Home,
  Stash,
  []
>;

const OPTIONS = ['name', 'pathPart', 'loginPage', 'meta'];

/** Declares a link that lets only a signed-in user pass, and hands that user on as `c.stash.me`. */
export function requireUser<Stash, Captures, Owners, Home extends string>(
  parent: Parent<Stash, Captures, Owners, Home>,
  options: RequireUserOptions<NoInfer<Stash>, NoInfer<Captures>> = {},
): SignedIn<Stash, Captures, Owners, Home> {
  checkKeys('requireUser', options, OPTIONS);
  warnOfFunction('requireUser', options);
  return declare(parent, 'signedIn', options, (c) => {
    const { user } = c;
    if (!isPromise(user)) return { me: admit(c, user, options) };
    return Promise.resolve(user).then((found) => ({ me: admit(c, found, options) }));
  });
}

/**
 * Declares a link like `requireUser`'s, which also refuses with 403 unless the user has the role, or one
 * of a list of roles.
 */
export function requireRole<Stash, Captures, Owners, Home extends string>(
  parent: Parent<Stash, Captures, Owners, Home>,
  role: string | readonly string[],
  options: RequireRoleOptions<NoInfer<Stash>, NoInfer<Captures>> = {},
): SignedIn<Stash, Captures, Owners, Home> {
  checkKeys('requireRole', options, [...OPTIONS, 'rolesOf']);
  warnOfFunction('requireRole', options);
  const wanted = [role].flat();
  if (wanted.length === 0 || !wanted.every((one) => typeof one === 'string' && one !== '')) {
    throw badSetting('role', role, 'the name of a role, or a list of at least one');
  }
  const name = wanted.join('-or-').replace(/[^\p{L}\p{N}_-]/gu, '-');
  return declare(parent, name, options, async (c) => {
    const me = admit(c, await Promise.resolve(c.user), options);
    const held = options.rolesOf ? await options.rolesOf(me, c) : (me as { roles?: unknown }).roles;
    if (asRoles(held).some((one) => wanted.includes(one as string))) return { me };
    return c.fail(
      403,
      new HttpError(403, 'You lack the role for this.', { code: 'CHAINRING_ROLE_REQUIRED' }),
    );
  });
}

function declare<Stash, Captures, Owners, Home extends string>(
  parent: Parent<Stash, Captures, Owners, Home>,
  defaultName: string,
  { name = defaultName, pathPart = '', meta }: RequireUserOptions<Stash, Captures>,
  handler: (c: Context<Stash, Captures>) => Awaitable<{ me: User }>,
): SignedIn<Stash, Captures, Owners, Home> {
  // The compiler cannot work out a link's type for a stash that is still a type parameter.
  const link = (parent as unknown as Parent).link(
    name,
    { pathPart, meta: securedMeta(meta) },
    handler as never,
  );
  return link as unknown as SignedIn<Stash, Captures, Owners, Home>;
}

/** A function has a `name`, so it compiles as the options. */
function warnOfFunction(owner: string, options: unknown): void {
  if (typeof options !== 'function') return;
  process.emitWarning(`\`${owner}\` got a function as its options, and never calls it.`, {
    code: 'CHAINRING_BAD_SESSION_OPTION',
    detail: `To test the user, write \`${owner}(…).guard(name, test)\`.`,
  });
}

/** Gives the user or refuses. `found` is `c.user`, awaited: a promise of nobody is truthy. */
function admit<Stash, Captures>(
  c: Context<Stash, Captures>,
  found: unknown,
  { loginPage }: RequireUserOptions<Stash, Captures>,
): User {
  const user = asUser(c, found as Found, '`c.user` is');
  if (user !== undefined) return user;
  // JSON is listed first so that it wins `*/*`, which scripts send. Browsers ask for HTML by name.
  if (loginPage !== undefined && c.req.accepts('application/json', 'text/html') === 'text/html') {
    return c.redirect(
      withNext(c, typeof loginPage === 'function' ? loginPage(c) : c.uriFor(loginPage as string)),
    );
  }
  return c.fail(401, new HttpError(401, 'Sign in first.', { code: 'CHAINRING_LOGIN_REQUIRED' }));
}

function withNext({ req }: Context<unknown, unknown>, page: string): string {
  // A redirect cannot repeat a write, and the same URL may have no page to come back to.
  if (req.method !== 'GET' && req.method !== 'HEAD') return page;
  const next = encodeURIComponent(req.basePath + req.target.replace(/^\/+/, '/'));
  return page.replace(/^[^#]*/, (path) => `${path}${path.includes('?') ? '&' : '?'}next=${next}`);
}

function asRoles(held: unknown): readonly unknown[] {
  if (held === undefined || held === null) return [];
  if (Array.isArray(held)) return held;
  throw new ChainringError(
    'CHAINRING_BAD_ROLES',
    `The user's roles are of type ${typeof held}, not a list.`,
    {
      remedy: 'Give the user `roles` as a list of strings, or pass `rolesOf` to `requireRole`.',
    },
  );
}
