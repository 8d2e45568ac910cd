// The life of a request, from top to bottom. Each step calls the next, at once unless a handler returned
// a promise, so a request whose handlers are all synchronous makes none.
import type { Stage } from '../dispatch/stages.js';
import type { Exchange } from '../http/exchange.js';
import { setErrorPage } from '../response/error-page.js';
import { HttpError } from '../response/http-error.js';
import { send } from '../response/send.js';
import type { AppState } from './app-state.js';
import { RequestState } from './request-state.js';
import { route } from './route.js';

type Step = (request: RequestState) => void;

export function serve(app: AppState, exchange: Exchange): void {
  const request = new RequestState(app, exchange);
  const malformed = request.req.malformed();
  if (malformed === undefined) return passHooks(request, app.onRequest, match);
  request.fail(malformed);
  shapeError(request);
}

/** Goes on to `next` unless one of the hooks answers or refuses. */
function passHooks(request: RequestState, hooks: readonly Stage[], next: Step): void {
  if (hooks.length === 0) return next(request);
  const { cycle } = request;
  cycle.runAfterwards(hooks, (failure) => ((failure ?? cycle.halt) ? shapeError(request) : next(request)));
}

function match(request: RequestState): void {
  const cycle = route(request);
  if (cycle === undefined) return shapeError(request);
  request.cycle = cycle;
  passHooks(request, request.app.onMatch, dispatch);
}

/** `begin`, each `auto`, the chain, `end`. */
function dispatch(request: RequestState): void {
  request.cycle.start(() => shapeError(request));
}

function lacksErrorBody({ res }: RequestState): boolean {
  return res.status >= 400 && res.body === undefined;
}

/** An error that no action gave a body gets the app's, or else the default page. */
function shapeError(request: RequestState): void {
  if (!lacksErrorBody(request)) return respond(request, 0);
  if (request.error?.status !== request.res.status) request.error = new HttpError(request.res.status);
  request.cycle.runAfterwards(request.app.onError, () => respond(request, 0));
}

/** Every plugin sees the answer, even if the one before it failed. */
function respond(request: RequestState, index: number): void {
  if (lacksErrorBody(request)) setErrorPage(request, request.error ?? new HttpError(request.res.status));
  const hook = request.app.onResponse[index];
  if (hook === undefined) deliver(request);
  else request.cycle.runAfterwards(hook, () => respond(request, index + 1));
}

function deliver(request: RequestState): void {
  let streaming: Promise<void> | undefined;
  try {
    streaming = send(request);
  } catch (thrown) {
    request.fail(thrown);
    setErrorPage(request, request.error!);
    streaming = send(request);
  }
  if (request.trace !== undefined) {
    const { req, res, error, cycle, trace } = request;
    const seen = {
      req,
      status: res.status,
      error,
      endpoint: cycle.endpoint,
      stash: cycle.stash,
      actions: trace.actions,
    };
    for (const observer of request.app.observers) observer(seen);
  }
  if (streaming === undefined) return finish(request);
  void streaming
    .catch((err: unknown) => request.log.error({ err }, 'The body failed while it was being sent'))
    .then(() => finish(request));
}

function finish(request: RequestState): void {
  request.req.release();
}
