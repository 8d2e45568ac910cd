// A bundle asks who may before `base` runs. So a stranger learns nothing of which rows exist, links below
// can count on a user, and an endpoint that the app adds to the resource is never open by accident.
import type { ActionInfo, App } from '@chainring/core';
import { describe } from '../openapi/notes.js';
import {
  admit,
  isGuarded,
  markGuarded,
  NOT_LOADED,
  requireRight,
  servedMethod,
  type Right,
} from './access.js';
import { perApp, type AnyContext, type AnyParent, type RoleSettings } from './settings.js';

/** The two URLs of a resource. */
type UrlKind = 'list' | 'result';
type Vertex = App['dispatcher']['actions'][number];

/** Where an endpoint is in a resource. */
interface Position {
  /** The URL that it is at or below. */
  readonly urlKind: UrlKind;
  /** If it is below: the actions from `base` down to it, any of which may have a guard of its own. */
  readonly deeper?: readonly ActionInfo[];
}

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** The rights that a method needs. A write below the two URLs is the resource's, unless another role guards it. */
function rightsFor({ urlKind, deeper }: Position, method: string): Right[] {
  if (['GET', 'HEAD', 'OPTIONS'].includes(method)) return ['readRoles'];
  if (deeper?.some((action) => isGuarded(action, method))) return ['readRoles'];
  const write =
    method === 'DELETE'
      ? 'deleteRoles'
      : method === 'POST' && urlKind === 'list'
        ? 'createRoles'
        : 'updateRoles';
  return deeper ? ['readRoles', write] : [write];
}

function endpointsBelow(link: Vertex | undefined, follow: (child: Vertex) => boolean): ActionInfo[] {
  return (link?.children ?? [])
    .filter(follow)
    .flatMap((child) => (child.kind === 'link' ? endpointsBelow(child, follow) : [child.data]));
}

/**
 * Guards all that is below `base`, and at start-up tells `onList` of each endpoint at the list's URL. Gives a
 * function that tells which of the two URLs a request is for.
 */
export function gate(
  base: AnyParent,
  object: AnyParent,
  settings: RoleSettings,
  onList?: (endpoint: ActionInfo) => void,
): (c: AnyContext) => UrlKind | undefined {
  requireRight(settings, 'readRoles');
  // A link starts after all that is below it, so the guards down there are marked by now.
  const positionsOf = perApp(base, (action, app) => {
    markGuarded(action, ['*']);
    const [top, row] = [action, app.action(object)].map((link) =>
      app.dispatcher.actions.find(({ data }) => data === link),
    );
    const addsNothing = ({ literals, constraints }: Vertex): boolean =>
      literals.length + constraints.length === 0;
    const atOwnUrl = new Set([top, row].flatMap((link) => endpointsBelow(link, addsNothing)));
    const positions = new Map<ActionInfo, Position>();
    for (const endpoint of endpointsBelow(top, () => true)) {
      const between = endpoint.links.slice(endpoint.links.indexOf(action) + 1);
      const position: Position = {
        urlKind: between.includes(app.action(object)) ? 'result' : 'list',
        ...(!atOwnUrl.has(endpoint) && { deeper: [...between, endpoint] }),
      };
      positions.set(endpoint, position);
      if (position.urlKind === 'list' && !position.deeper) onList?.(endpoint);
      for (const method of endpoint.methods ?? USUAL_METHODS) {
        for (const right of rightsFor(position, method)) {
          requireRight(settings, right, position.deeper && `${method} ${endpoint}`);
          if (settings.config[right] !== 'anyone') describe(endpoint, method, { errors: [401, 403] });
        }
      }
    }
    return positions;
  });

  /** Calls back with each right that the request needs, and whether the row's owner has it. */
  const forEachNeed = async (
    c: AnyContext,
    ask: (right: Right, ownerMay: boolean) => unknown,
  ): Promise<void> => {
    // There is no position where a jump from another chain runs `base` alone.
    const position = positionsOf(c).get(c.action);
    const hasOwner = position?.urlKind === 'result' && settings.config.ownerColumn !== undefined;
    const method = servedMethod(c.action, c) ?? c.req.method;
    for (const right of position ? rightsFor(position, method) : (['readRoles'] as const))
      await ask(right, hasOwner && right !== 'readRoles');
  };
  base.before((given) => {
    const c = given as AnyContext;
    return forEachNeed(c, (right, ownerMay) => admit(settings, c, right, ownerMay ? NOT_LOADED : undefined));
  });
  object.after((given) => {
    const c = given as AnyContext;
    return forEachNeed(c, (right, ownerMay) => ownerMay && admit(settings, c, right, settings.row(c)));
  });
  return (c) => {
    const position = positionsOf(c).get(c.action);
    return position?.deeper ? undefined : position?.urlKind;
  };
}
