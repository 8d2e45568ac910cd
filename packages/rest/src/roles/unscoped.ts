import type { ActionInfo, App } from '@chainring/core';
import type { AnyParent, Settings } from './settings.js';

/** The nearest link, from `base` up, that tells tenants or parents apart: by a capture or by a host. */
function partingLink(base: ActionInfo, app: App): ActionInfo | undefined {
  const capturing = app.dispatcher.actions.filter(({ constraints }) => constraints.length > 0);
  return [...base.links, base].findLast(
    (link) =>
      (link.attributes as { host?: unknown }).host !== undefined ||
      capturing.some(({ data }) => data === link),
  );
}

/**
 * Warns at start-up of a resource that serves the same rows below every value of a capture or a host. Call it
 * after the role's own modifiers: any `after` or `around` that `base` gets later is taken to narrow it.
 */
export function warnIfUnscoped(base: AnyParent, settings: Settings): void {
  if (settings.config.scope !== undefined) return;
  let isNarrowed = false;
  for (const when of ['after', 'around'] as const) {
    const add = (base[when] as (handler: unknown) => unknown).bind(base);
    const value = (handler: unknown): unknown => {
      isNarrowed = true;
      return add(handler);
    };
    Object.defineProperty(base, when, { value, configurable: true, writable: true });
  }
  base.onStart((action, app, warn) => {
    const link = isNarrowed ? undefined : partingLink(action, app);
    if (link === undefined) return;
    warn({
      code: 'CHAINRING_REST_UNSCOPED',
      message: `${settings.role} of ${settings.table.name} is below ${link}, and serves every row of the table whatever that link matches.`,
      remedy:
        "Give it a `scope`, such as `(c) => ({ org_id: c.stash.org.id })`. If all rows are meant, say `scope: 'all'`.",
    });
  });
}
