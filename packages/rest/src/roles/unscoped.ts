import type { ActionInfo, App } from '@chainring/core';
import type { Query } from '../data/database.js';
import type { AnyParent, Settings } from './settings.js';

type Modifier = (...given: unknown[]) => unknown;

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
function refusingQuery(handler: Modifier, settings: Settings): Modifier {
  const check = (result: unknown): unknown => {
    if (typeof (result as Partial<Query> | undefined)?.clearSelect !== 'function') return result;
    return settings.lacks(
      '`{ collection }` from a modifier of `base`, which gave a bare query',
      'Return `{ collection: query }`.',
    );
  };
  return (...given) => {
    const result = handler(...given);
    return result instanceof Promise ? result.then(check) : check(result);
  };
}

/**
 * Warns at start-up of a resource that serves the same rows below every value of a capture or a host. Call it
 * after the role's own modifiers: any `after` or `around` that `base` gets later is taken to narrow it.
 */
export function warnIfUnscoped(base: AnyParent, settings: Settings): void {
  let isNarrowed = settings.config.scope !== undefined;
  for (const when of ['after', 'around'] as const) {
    const add = (base[when] as (handler: unknown) => unknown).bind(base);
    const value = (handler: Modifier): unknown => {
      isNarrowed = true;
      return add(
        when === 'after' && typeof handler === 'function' ? refusingQuery(handler, settings) : handler,
      );
    };
    Object.defineProperty(base, when, { value, configurable: true, writable: true });
  }
  base.onStart((action, app, warn) => {
    const link = isNarrowed ? undefined : tenantLink(action, app);
    if (link === undefined) return;
    warn({
      code: 'CHAINRING_REST_UNSCOPED',
      message: `${settings.role} of ${settings.table.name} is below ${link}, and serves every row of the table whatever that link matches.`,
      remedy:
        "Give it a `scope`, such as `(c) => ({ org_id: c.stash.org.id })`. If all rows are meant, say `scope: 'all'`.",
    });
  });
}
