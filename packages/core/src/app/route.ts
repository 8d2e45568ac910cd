import type { Action } from '@chainring/dispatcher';
import { Cycle } from '../dispatch/cycle.js';
import { allowHeader, methodNotAllowed } from '../dispatch/method-map.js';
import type { AppAction } from '../graph/app-action.js';
import { refusalByConditions } from '../request/conditions.js';
import { HttpError } from '../response/http-error.js';
import type { RequestState } from './request-state.js';

/** The cycle for the chain that serves the request. Without one, the response says why. */
export function route(request: RequestState): Cycle | undefined {
  const { req, res } = request;
  let unmet: HttpError | undefined;
  const holds = ({ data }: Action<AppAction>): boolean => {
    const refusal = refusalByConditions(data.attributes, req);
    unmet ??= refusal;
    return refusal === undefined;
  };
  const match = request.app.graph.dispatcher.match(req.method, req.target, holds);

  if (match.kind === 'match') {
    return new Cycle(request, match.chain[match.chain.length - 1]!.data, match.captures, match.args);
  }
  if (match.kind === 'badPath') {
    request.fail(new HttpError(match.limit ? 414 : 400, match.reason));
  } else if (match.kind === 'notFound' || unmet !== undefined) {
    request.fail(unmet ?? new HttpError(404));
  } else if (req.method === 'OPTIONS') {
    res.status = 204;
    res.header('allow', allowHeader(match.allow));
  } else {
    request.fail(methodNotAllowed(req.method, allowHeader(match.allow)));
  }
  return undefined;
}
