import type { Problem } from '@chainring/dispatcher';
import type { Hooks } from '../types/action-info.js';
import type { AppAction } from './app-action.js';

/** Gives each action the nearest `begin` and `end` of its namespace, and every `auto` from the root down. */
export function assignHooks(
  actions: readonly AppAction[],
  byPath: ReadonlyMap<string, readonly AppAction[]>,
): void {
  const known = new Map<string, Hooks<AppAction>>();
  const hooksOf = (prefix: string): Hooks<AppAction> => {
    let hooks = known.get(prefix);
    if (hooks === undefined) {
      const above = prefix === '' ? undefined : hooksOf(prefix.slice(0, prefix.lastIndexOf('/')));
      const own = (kind: string): AppAction[] =>
        byPath.get(`${prefix}/${kind}`)?.filter((action) => action.kind === kind) ?? [];
      hooks = {
        begin: own('begin')[0] ?? above?.begin,
        autos: [...(above?.autos ?? []), ...own('auto')],
        end: own('end')[0] ?? above?.end,
      };
      known.set(prefix, hooks);
    }
    return hooks;
  };
  for (const action of actions) action.hooks = hooksOf(action.declaration.declared.controller.prefix);
}

/** `auto` follows namespaces, not chains, which is easily taken for a guard that it is not. */
export function skippedAutos(actions: readonly AppAction[]): Problem[] {
  const skipped = new Map<string, { auto: AppAction; link: AppAction; endpoints: AppAction[] }>();
  if (!actions.some(({ kind }) => kind === 'auto')) return [];
  for (const endpoint of actions) {
    if (endpoint.kind !== 'endpoint') continue;
    for (const link of endpoint.links) {
      const auto = link.hooks.autos.at(-1);
      if (auto?.controller.namespace !== link.controller.namespace || endpoint.hooks.autos.includes(auto))
        continue;
      const key = `${auto.key} ${endpoint.controller.namespace}`;
      const entry = skipped.get(key) ?? { auto, link, endpoints: [] };
      if (entry.endpoints.at(-1) !== endpoint) entry.endpoints.push(endpoint);
      skipped.set(key, entry);
    }
  }
  return [...skipped.values()].map(({ auto, link, endpoints }) => ({
    severity: 'warning',
    code: 'CHAINRING_AUTO_SKIPPED',
    message:
      `${auto.privatePath} (${auto.source}) will not run for ${endpoints[0]!.privatePath} (${endpoints[0]!.source})` +
      `${endpoints.length > 1 ? ` and ${endpoints.length - 1} more` : ''}, although the chain passes through ` +
      `${link.privatePath}: \`auto\` follows namespaces, not chains.`,
    actions: [auto.key, ...endpoints.map(({ key }) => key)],
    remedy: `Move the check into the link ${link.privatePath}, or the endpoint into the namespace "${link.controller.namespace}".`,
  }));
}
