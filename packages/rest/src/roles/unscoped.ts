import type { ActionInfo, App } from '@chainring/core';
import type { Query } from '../data/database.js';
import type { AnyContext, AnyParent, RoleSettings } from './settings.js';

type Modifier = (c: AnyContext, ...more: unknown[]) => unknown;

const code = 'CHAINRING_REST_UNSCOPED';
const remedy =
  "Give it a `scope`, such as `(c) => ({ org_id: c.stash.org.id })`. If all rows are meant, say `scope: 'all'`.";

/** The nearest link, from `base` up, that tells tenants or parents apart: by a capture or by a host. */
function tenantLink(base: ActionInfo, app: App): ActionInfo | undefined {
  const capturing = app.dispatcher.actions.filter(({ constraints }) => constraints.length > 0);
  return [...base.links, base].findLast(
    (link) =>
      (link.attributes as { host?: unknown }).host !== undefined ||
      capturing.some(({ data }) => data === link),
  );
}

/** Core would add nothing of a bare query to the stash, and the collection would stay as wide as it was. */
function refuseBareQuery(settings: RoleSettings, c: AnyContext, result: unknown): void {
  const isQuery = typeof (result as Partial<Query> | undefined)?.clearSelect === 'function';
  // An arrow function that assigns the collection also returns it.
  if (!isQuery || result === c.stash['collection']) return;
  settings.lacks(
    '`{ collection }` from a modifier of `base`, which gave a bare query',
    'Return `{ collection: query }`.',
  );
}

/**
 * Warns of a resource that serves the same rows below every value of a capture or a host: at start-up if its `base`
 * gets no `after`, and outside production the first time that those it has leave the collection whole. An `around`
 * cannot narrow, since `base` sets the collection inside it. Call this after the role's own modifiers.
 */
export function warnIfUnscoped(base: AnyParent, settings: RoleSettings): void {
  const subject = `${settings.role} of ${settings.table.name}`;
  let count = 0;
  /** The link that the run-time warning names, while that is still to be given. */
  let watched: ActionInfo | undefined;
  /** The collections that `base` made, and that no modifier has handed on. */
  const whole = new WeakSet<object>();

  const watch = (c: AnyContext, result: unknown, isLast: boolean): void => {
    const collection = Object(c.stash['collection']) as object;
    if (result === false || 'collection' in Object(result)) whole.delete(collection);
    if (!isLast || !whole.has(collection)) return;
    c.log.warn(
      {
        code,
        remedy: `Return \`{ collection }\` from \`base.after\`, also where it stays as it is. Or: ${remedy}`,
      },
      '%s is below %s, and no `after` of its `base` narrowed the collection: this request reaches every row.',
      subject,
      String(watched),
    );
    watched = undefined;
  };
  const checking = (handler: Modifier, place: number): Modifier => {
    const check = (c: AnyContext, result: unknown): unknown => {
      refuseBareQuery(settings, c, result);
      if (watched) watch(c, result, place === count);
      return result;
    };
    return (c, ...more) => {
      if (watched && place === 1) whole.add(Object(c.stash['collection']) as object);
      const result = handler(c, ...more);
      const isPending = typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
      return isPending ? Promise.resolve(result).then((value) => check(c, value)) : check(c, result);
    };
  };
  const add = (base.after as (...handlers: unknown[]) => unknown).bind(base);
  const value = (handler: unknown, ...extra: unknown[]): unknown =>
    add(typeof handler === 'function' ? checking(handler as Modifier, ++count) : handler, ...extra);
  Object.defineProperty(base, 'after', { value, configurable: true, writable: true });

  base.onStart((action, app, warn) => {
    const link = settings.config.scope === undefined ? tenantLink(action, app) : undefined;
    if (link === undefined) return;
    if (count > 0) return void (watched = process.env['NODE_ENV'] === 'production' ? undefined : link);
    const message = `${subject} (${action.source}) is below ${link}, and serves every row of the table whatever that link matches.`;
    warn({ code, message, remedy });
  });
}
