// The life of a request, from top to bottom. Each step calls the next, at once unless a handler returned
// a promise, so a request whose handlers are all synchronous makes none. A step that needs a closure has a
// function to itself, so that requests which skip it do not pay for its scope.
import { Cycle } from '../dispatch/cycle.js';
import { isThenable } from '../dispatch/run.js';
import type { Stage } from '../dispatch/stages.js';
import type { Exchange } from '../http/exchange.js';
import { logRequest } from '../logging/request-line.js';
import { callFetch } from '../mount/call-fetch.js';
import { callNode } from '../mount/call-node.js';
import { Mount } from '../mount/mount.js';
import { MountedExchange } from '../mount/mounted-exchange.js';
import { setErrorPage } from '../response/error-page.js';
import { HttpError } from '../response/http-error.js';
import { send } from '../response/send.js';
import { crossSiteRefusal, isCrossSiteWrite, optsOut } from '../safety/cross-site.js';
import type { AppState } from './app-state.js';
import { RequestState } from './request-state.js';
import { route, routeAhead, targetTooLong } from './route.js';

type Step = (request: RequestState) => void;

const SLASH = 47;

export function serve(app: AppState, exchange: Exchange): void {
  const request = new RequestState(app, exchange);
  app.traffic.working++;
  let admitted = false;
  try {
    admitted = admit(request);
  } catch (thrown) {
    request.fail(thrown);
  }
  if (!admitted) shapeError(request);
  else if (app.onRequest.length === 0) match(request);
  else passHooks(request, app.onRequest, match);
}

/** Turns away what no hook may see, and answers what is not about one resource. It throws its refusals. */
function admit(request: RequestState): boolean {
  const { app, req, res } = request;
  if (req.target.length > app.limits.targetLength) throw targetTooLong(app.limits.targetLength);
  if (req.target.charCodeAt(0) !== SLASH) {
    if (req.target !== '*' || req.method !== 'OPTIONS') {
      throw new HttpError(400, 'The request target is not a path.', { code: 'CHAINRING_BAD_PATH' });
    }
    res.status = 204;
    return false;
  }
  const malformed = req.malformed();
  if (malformed !== undefined) throw malformed;
  return app.cors === undefined || req.method !== 'OPTIONS' || !answerPreflight(request);
}

/** A preflight carries no credentials, so it is answered before anything that could ask for them. */
function answerPreflight(request: RequestState): boolean {
  const { app, req, res } = request;
  const method = req.header('access-control-request-method');
  if (method === undefined || req.header('origin') === undefined) return false;
  const target = routeAhead(request, method.toUpperCase());
  const policy = target instanceof Mount ? !target.app && request.cors : app.cors!.for(target);
  request.cors = undefined;
  if (policy) policy.answerPreflight(req, res);
  return Boolean(policy);
}

/** Goes on to `next` unless one of the hooks answers or refuses. */
function passHooks(request: RequestState, hooks: readonly Stage[], next: Step): void {
  const { cycle } = request;
  cycle.runAfterwards(hooks, (failure) => ((failure ?? cycle.halt) ? shapeError(request) : next(request)));
}

function match(request: RequestState): void {
  const { app } = request;
  let target: Cycle | Mount | undefined;
  try {
    target = route(request);
    if (target instanceof Cycle) {
      request.cycle = target;
      request.req.endpoint = target.endpoint;
      request.cors = app.cors?.for(target.endpoint);
    }
    if (target !== undefined && isCrossSiteWrite(request.req)) refuseCrossSite(request, target);
  } catch (thrown) {
    target = undefined;
    request.fail(thrown);
  }
  if (target === undefined) shapeError(request);
  else if (!(target instanceof Cycle)) handOver(request, target);
  else if (app.onMatch.length === 0) dispatch(request);
  else passHooks(request, app.onMatch, dispatch);
}

function refuseCrossSite({ req, cors }: RequestState, target: Cycle | Mount): void {
  const exempt = target instanceof Cycle ? optsOut(target.endpoint!) : target.crossSite || target.app;
  const refusal = exempt ? undefined : crossSiteRefusal(req, cors);
  if (refusal !== undefined) throw refusal;
}

/** `begin`, each `auto`, the chain, `end`. */
function dispatch(request: RequestState): void {
  request.cycle.start(() => shapeError(request));
}

/** A Chainring app or a Node handler answers by itself. A fetch handler's answer goes on as an endpoint's does. */
function handOver(request: RequestState, mount: Mount): void {
  const { app, res } = request;
  const { app: inner, handler } = mount;
  const resume = (thrown: unknown): void => {
    request.fail(thrown);
    shapeError(request);
  };
  const answered = (status: number): void => {
    app.traffic.working--;
    if (request.trace !== undefined) tellObservers(request, status);
    finish(request, status, app.logs && inner?.logs !== true);
  };
  request.mount = mount.name;
  if (app.traffic.closing) request.exchange.closeAfterwards();

  if (inner !== undefined) return serve(inner, new MountedExchange(request, mount, answered));
  const exchange = new MountedExchange(request, mount);
  if (typeof handler === 'function') {
    grantCors(request);
    const done = (status?: number): void => (status ? answered(status) : resume(new HttpError(404)));
    callNode(handler, exchange).then(done, resume);
  } else {
    callFetch(handler, exchange, request.signal)
      .then((response) => (res.body = response))
      .then(() => shapeError(request), resume);
  }
}

function lacksErrorBody({ res }: RequestState): boolean {
  return res.status >= 400 && res.body === undefined;
}

/** An error that no action gave a body gets the app's, or else the default page. */
function shapeError(request: RequestState, nextHook: number = 0): void {
  if (!lacksErrorBody(request)) return respond(request, nextHook);
  if (request.error?.status !== request.res.status) request.error = new HttpError(request.res.status);
  if (request.app.onError.length === 0) respond(request, nextHook);
  else runThen(respond, request, request.app.onError, nextHook);
}

function runThen(
  next: typeof respond,
  request: RequestState,
  hooks: readonly Stage[],
  nextHook: number,
): void {
  request.cycle.runAfterwards(hooks, () => next(request, nextHook));
}

/** Every plugin sees the answer, even if the one before it failed. Such a failure is shaped as any error is. */
function respond(request: RequestState, index: number): void {
  try {
    if (lacksErrorBody(request)) setErrorPage(request, request.error ?? new HttpError(request.res.status));
  } catch (thrown) {
    request.report(thrown, 'The error page could not be made');
  }
  const { onResponse } = request.app;
  if (index < onResponse.length) runThen(shapeError, request, onResponse[index]!, index + 1);
  else deliver(request);
}

function deliver(request: RequestState): void {
  const { app, res } = request;
  if (request.cors !== undefined) grantCors(request);
  if (app.traffic.closing) request.exchange.closeAfterwards();
  const streaming = send(request, headSent);
  if (streaming === undefined) finish(request, res.status, app.logs);
  else void finishAfter(request, streaming);
}

function grantCors(request: RequestState): void {
  try {
    request.cors?.grant(request.req, request.res);
  } catch (thrown) {
    request.report(thrown, 'The CORS `origin` function failed');
  }
}

/** The status is final, and what is left is the socket's work. */
function headSent(request: RequestState): void {
  const { app, res } = request;
  app.traffic.working--;
  if (request.trace !== undefined) tellObservers(request, res.status);
  if (res.kind !== 'data' && String(res.headers['content-type']).startsWith('text/event-stream')) {
    app.traffic.hold(request.exchange);
  }
}

function tellObservers(request: RequestState, status: number): void {
  const { req, error, cycle, trace } = request;
  const { endpoint, stash } = cycle;
  const seen = { req, status, error, endpoint, stash, actions: trace!.actions };
  const failed = (thrown: unknown): void => request.report(thrown, 'An observer failed');
  for (const observer of request.app.observers) {
    try {
      const result: unknown = observer(seen);
      if (isThenable(result)) result.then(undefined, failed);
    } catch (thrown) {
      failed(thrown);
    }
  }
}

async function finishAfter(request: RequestState, streaming: Promise<void>): Promise<void> {
  try {
    await streaming;
  } catch (thrown) {
    request.report(thrown, 'The body failed while it was being sent');
  }
  finish(request, request.res.status, request.app.logs);
}

function finish(request: RequestState, status: number, logs: boolean): void {
  request.app.traffic.release(request.exchange);
  request.req.release();
  try {
    if (logs) logRequest(request, status);
  } catch (thrown) {
    request.report(thrown, 'The request could not be logged');
  }
}
