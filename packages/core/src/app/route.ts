import { readPath, type Action, type BadPath, type Match } from '@chainring/dispatcher';
import { Cycle } from '../dispatch/cycle.js';
import { allowHeader, methodNotAllowed } from '../dispatch/method-map.js';
import { NO_SEGMENTS, type Segments } from '../dispatch/segments.js';
import type { AppAction } from '../graph/app-action.js';
import type { Mount } from '../mount/mount.js';
import { refusalByConditions } from '../request/conditions.js';
import { HttpError } from '../response/http-error.js';
import type { AppState } from './app-state.js';
import type { RequestState } from './request-state.js';

export type Holds = (action: AppAction) => boolean;

/** The dispatcher's answer, with only what is needed of a chain, so that a pattern can give one too. */
type Found =
  | Exclude<Match, { kind: 'match' }>
  | {
      readonly kind: 'match';
      readonly chain: readonly Pick<Action<AppAction>, 'data'>[];
      readonly captures: Segments;
      readonly args: Segments;
    };

const ALWAYS: Holds = () => true;

/** The cycle for the chain that serves the request, or the mount that does. With neither, the response says why. */
export function route(request: RequestState): Cycle | Mount | undefined {
  const { app, req } = request;
  const mount = app.mounts && mountFor(app, req.target, req.host);
  if (mount !== undefined) return mount;
  const found = lookUp(app, req.method, req.target, app.conditional ? conditionsOf(request) : undefined);
  if (found.kind !== 'match') return miss(request, found);
  return new Cycle(request, found.chain[found.chain.length - 1]!.data, found.captures, found.args);
}

/** What would serve the request that a preflight asks about. Its content type is not known yet. */
export function routeAhead(request: RequestState, method: string): AppAction | Mount | undefined {
  const { app, req } = request;
  const mount = app.mounts && mountFor(app, req.target, req.host);
  if (mount !== undefined) return mount;
  const found = lookUp(app, method, req.target, schemeOf(request));
  if (found.kind === 'match') return found.chain.at(-1)!.data;
  return found.kind === 'notFound' ? app.mounts?.fallback : undefined;
}

export function lookUp(app: AppState, method: string, target: string, holds: Holds | undefined): Found {
  const match = app.graph.dispatcher.match(method, target, holds && forDispatcher(holds));
  if (app.patterns === undefined || match.kind === 'match' || match.kind === 'badPath') return match;
  const segments = segmentsOf(app, target)!;
  const found = app.patterns.match(method, segments, holds ?? ALWAYS);
  if (found !== undefined) {
    return { kind: 'match', chain: [{ data: found.endpoint }], captures: found.captures, args: NO_SEGMENTS };
  }
  const allow = app.patterns.allow(segments, holds ?? ALWAYS);
  if (allow.length === 0) return match;
  return { kind: 'methodNotAllowed', allow: match.kind === 'notFound' ? allow : [...match.allow, ...allow] };
}

function miss(request: RequestState, found: Exclude<Found, { kind: 'match' }>): Mount | undefined {
  const { app, req, res } = request;
  // If only the body's type stood in the way, the answer is 415; and the type does not alter what is allowed.
  const anyType = app.conditional ? lookUp(app, req.method, req.target, schemeOf(request)) : found;
  if (anyType.kind === 'match') {
    const endpoint = anyType.chain.at(-1)!.data;
    const refusals = [...endpoint.links, endpoint].map(({ attributes }) =>
      refusalByConditions(attributes, req),
    );
    request.fail(refusals.find((refusal) => refusal !== undefined) ?? new HttpError(404));
  } else if (anyType.kind === 'badPath') {
    request.fail(badPath(app, anyType));
  } else if (anyType.kind === 'notFound') {
    if (app.mounts?.fallback !== undefined) return app.mounts.fallback;
    request.fail(new HttpError(404));
  } else if (req.method === 'OPTIONS') {
    res.status = 204;
    res.header('allow', allowHeader(anyType.allow));
  } else {
    request.fail(methodNotAllowed(req.method, allowHeader(anyType.allow)));
  }
  return undefined;
}

export function mountFor(app: AppState, target: string, host: string): Mount | undefined {
  const segments = segmentsOf(app, target);
  return segments && app.mounts!.find(segments, host);
}

/** Nothing for a bad path, which the dispatcher then refuses. */
function segmentsOf({ limits }: AppState, target: string): string[] | undefined {
  const path = readPath(target, { maxPathLength: limits.targetLength, maxSegments: limits.segments });
  return path.kind === 'path' ? path.segments : undefined;
}

// These closures are made in functions of their own: written in place, they would cost every request a scope.
function conditionsOf({ req }: RequestState): Holds {
  return ({ attributes }) => refusalByConditions(attributes, req) === undefined;
}

function schemeOf({ req }: RequestState): Holds {
  return ({ attributes }) => attributes.scheme === undefined || attributes.scheme === req.scheme;
}

export function forDispatcher(holds: Holds): (action: Action<AppAction>) => boolean {
  return ({ data }) => holds(data);
}

function badPath({ limits }: AppState, { limit, reason }: BadPath): HttpError {
  if (limit === undefined) return new HttpError(400, reason, { code: 'CHAINRING_BAD_PATH' });
  if (limit === 'maxPathLength') return targetTooLong(limits.targetLength);
  return new HttpError(414, `The path has more segments than limits.segments (${limits.segments}).`, {
    code: 'CHAINRING_TARGET_TOO_LONG',
  });
}

export function targetTooLong(limit: number): HttpError {
  return new HttpError(414, `The request target is longer than limits.targetLength (${limit} bytes).`, {
    code: 'CHAINRING_TARGET_TOO_LONG',
  });
}
