// A bundle asks who may before `base` runs. So a stranger learns nothing of which rows exist, links below
// can count on a user, and an endpoint that the app adds to the resource is never open by accident.
import type { ActionInfo, App } from '@chainring/core';
import { describe } from '../openapi/notes.js';
import { admit, NOT_LOADED, requireRight, servedMethod, type Right } from './access.js';
import { perApp, type AnyContext, type AnyParent, type Settings } from './settings.js';

/** The two URLs of a resource. */
type Place = 'list' | 'result';
type Vertex = App['dispatcher']['actions'][number];

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

function rightFor(place: Place | undefined, method: string): Right {
  if (place === undefined || ['GET', 'HEAD', 'OPTIONS'].includes(method)) return 'readRoles';
  if (method === 'DELETE') return 'deleteRoles';
  return method === 'POST' && place === 'list' ? 'createRoles' : 'updateRoles';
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
  settings: Settings,
  onList?: (endpoint: ActionInfo) => void,
): (c: AnyContext) => Place | undefined {
  requireRight(settings, 'readRoles');
  const placesOf = perApp(base, (_action, app) => {
    const vertexOf = (link: AnyParent): Vertex | undefined => {
      const action = app.action(link);
      return app.dispatcher.actions.find(({ data }) => data === action);
    };
    const addsNothing = ({ literals, constraints }: Vertex): boolean =>
      literals.length + constraints.length === 0;
    const places = new Map<ActionInfo, Place>([
      ...endpointsBelow(vertexOf(base), addsNothing).map((endpoint) => [endpoint, 'list'] as const),
      ...endpointsBelow(vertexOf(object), addsNothing).map((endpoint) => [endpoint, 'result'] as const),
    ]);
    for (const endpoint of endpointsBelow(vertexOf(base), () => true)) {
      if (places.get(endpoint) === 'list') onList?.(endpoint);
      for (const method of endpoint.methods ?? USUAL_METHODS) {
        const right = rightFor(places.get(endpoint), method);
        requireRight(settings, right);
        if (settings.config[right] !== 'anyone') describe(endpoint, method, { errors: [401, 403] });
      }
    }
    return places;
  });
  const placeOf = (c: AnyContext): Place | undefined => placesOf(c).get(c.action);
  const needOf = (c: AnyContext): { right: Right; ownerMay: boolean } => {
    const place = placeOf(c);
    const right = rightFor(place, servedMethod(c.action, c) ?? c.req.method);
    return {
      right,
      ownerMay: place === 'result' && right !== 'readRoles' && settings.config.ownerColumn !== undefined,
    };
  };

  base.before((c) => {
    const { right, ownerMay } = needOf(c as AnyContext);
    return admit(settings, c as AnyContext, right, ownerMay ? NOT_LOADED : undefined);
  });
  object.after((c) => {
    const { right, ownerMay } = needOf(c as AnyContext);
    return ownerMay ? admit(settings, c as AnyContext, right, settings.row(c as AnyContext)) : undefined;
  });
  return placeOf;
}
