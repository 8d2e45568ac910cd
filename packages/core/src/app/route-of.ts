import type { Explanation, Match } from '@chainring/dispatcher';
import type { Segments } from '../dispatch/segments.js';
import { refusalByConditions } from '../request/conditions.js';
import type { HttpRequest } from '../request/http-request.js';
import type { ActionInfo } from '../types/action-info.js';
import type { AppState } from './app-state.js';
import { forDispatcher, lookUp, mountFor, type Holds } from './route.js';

/** What else decides a request's route. A condition on a fact that is left out holds. */
export interface RequestFacts {
  readonly host?: string | undefined;
  readonly scheme?: 'http' | 'https' | undefined;
  /** Empty for a request that has none. */
  readonly contentType?: string | undefined;
}

/** What would serve a request. A mount's `name` is its host, if it has one, and its prefix. */
export type Routing = (
  | {
      readonly kind: 'match';
      readonly endpoint: ActionInfo;
      readonly captures: Segments;
      readonly args: Segments;
    }
  | { readonly kind: 'mount'; readonly name: string }
  | Exclude<Match, { kind: 'match' }>
) & {
  /** The dispatcher's account of the chains, under the same facts. */
  readonly explain: () => Explanation<ActionInfo>;
};

/** `app.route`: the look-ups of a request, with no request. */
export function routeOf(app: AppState, method: string, target: string, facts: RequestFacts): Routing {
  const { host = '', scheme, contentType } = facts;
  const holds: Holds = ({ attributes }) => {
    const asked = scheme ?? attributes.scheme;
    if (contentType === undefined) return asked === (attributes.scheme ?? asked);
    const req = { scheme: asked, header: () => contentType } as unknown as HttpRequest;
    return refusalByConditions(attributes, req) === undefined;
  };
  const explain = (): Explanation<ActionInfo> =>
    app.graph.dispatcher.explain(method, target, forDispatcher(holds));

  const mount = app.mounts && mountFor(app, target, host);
  if (mount !== undefined) return { kind: 'mount', name: mount.name, explain };
  const found = lookUp(app, method, target, holds);
  if (found.kind === 'match') {
    const { chain, captures, args } = found;
    return { kind: 'match', endpoint: chain.at(-1)!.data, captures, args, explain };
  }
  const fallback = found.kind === 'notFound' ? app.mounts?.fallback : undefined;
  return fallback ? { kind: 'mount', name: fallback.name, explain } : { ...found, explain };
}
