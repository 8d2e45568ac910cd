import type { App } from '@chainring/core';
import { isRouted, mountsOf, routeOf, type AppAction } from '../routes/routes.js';

/** A row of the inspector's tree. */
interface TreeNode {
  readonly kind: string;
  readonly guard?: boolean;
  readonly name: string;
  /** The URL up to and including it. */
  readonly path: string;
  /** The place in the list of the node above. */
  readonly parent?: number | undefined;
  /** For one with no parent: the heading that it is listed under. */
  readonly group: string;
  readonly methods?: readonly string[] | null | undefined;
  readonly source?: string;
}

/** Every action and mount, as a flat list. */
export function treeOf(app: App): TreeNode[] {
  const { actions } = app.dispatcher;
  const places = new Map(actions.map((action, place) => [action, place]));
  const nodes = actions.map((action): TreeNode => {
    const { kind, guard, privatePath: name, source, methods } = action.data;
    const route = isRouted(action) ? routeOf(action) : { path: action.pathSpec, methods };
    const parent = action.parent && places.get(action.parent);
    return {
      kind,
      guard,
      name,
      source,
      path: route.path,
      methods: route.methods,
      parent,
      group: groupOf(action),
    };
  });
  const mounts = mountsOf(app).map(({ name, prefix, host = '' }) => {
    return { kind: 'mount', name, path: `${host}${prefix}/...`, group: 'Mounts' };
  });
  return [...nodes, ...mounts];
}

function groupOf(action: AppAction): string {
  if (action.chained !== undefined) return action.attached ? 'Chains' : 'Unattached';
  return isRouted(action) ? 'Outside any chain' : 'Hooks and private actions';
}
