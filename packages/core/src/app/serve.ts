// The life of a request, from top to bottom.
import { Cycle } from '../dispatch/cycle.js';
import type { Stage } from '../graph/stage.js';
import type { Exchange } from '../http/exchange.js';
import { HttpError } from '../http/http-error.js';
import { targetTooLong } from '../http/target.js';
import type { CorsPolicy } from '../route/cors-policy.js';
import { crossSiteRefusal, isCrossSiteWrite, optsOut } from '../route/cross-site.js';
import { endpointOf } from '../route/routes.js';
import type { AppState } from './app-state.js';
import { callFetch } from './call-fetch.js';
import { deliver, finishMounted, grantCors } from './deliver.js';
import { setErrorPage } from './errors/error-page.js';
import { MountedExchange } from './mounted-exchange.js';
import { RequestState } from './request-state.js';
import { stateOf } from './states.js';

/** What a step says comes after it. */
type Flow =
  /** The next step. */
  | 'next'
  /** The response is decided: go to the first step that every response takes. */
  | 'respond'
  /** Nothing, until the step calls `proceed` itself. It may have done so already. */
  | 'wait';

type Step = (request: RequestState) => Flow;

const STEPS: readonly Step[] = [
  // Deciding the response. A step that throws refuses the request.
  admit,
  answerPreflight,
  runOnRequest,
  route,
  refuseCrossSite,
  callMount,
  runOnMatch,
  runCycle,
  // Every response, errors too.
  runOnError,
  fillErrorPage,
  runOnResponse,
  send,
];

const RESPONDING = STEPS.indexOf(runOnError);
const SLASH = 47;

/** Answers a request. One that its server has found a `refusal` for goes straight to the steps that respond. */
export function serve(app: AppState, exchange: Exchange, refusal?: HttpError): void {
  app.traffic.working++;
  const request = new RequestState(app, exchange);
  if (refusal !== undefined) request.fail(refusal);
  proceed(request, refusal === undefined ? 'next' : 'respond');
}

/** Runs steps until one waits. It is no async function, so a request whose handlers make no promise makes none. */
function proceed(request: RequestState, flow: Flow): void {
  while (flow !== 'wait') {
    if (flow === 'respond') request.step = RESPONDING;
    try {
      flow = STEPS[request.step++]!(request);
    } catch (thrown) {
      // The steps that respond deal with their own errors. Trying them again could answer twice.
      if (request.step > RESPONDING) throw thrown;
      request.fail(thrown);
      flow = 'respond';
    }
  }
}

/** Turns away what no hook may see, and answers `OPTIONS *`. */
function admit({ app, req, res }: RequestState): Flow {
  const { target } = req;
  if (target.length > app.limits.targetLength) throw targetTooLong(app.limits.targetLength);
  if (target.charCodeAt(0) !== SLASH) {
    if (target !== '*' || req.method !== 'OPTIONS') {
      throw new HttpError(400, 'The request target is not a path.', { code: 'CHAINRING_BAD_PATH' });
    }
    res.status = 204;
    return 'respond';
  }
  return 'next';
}

/** A CORS preflight carries no credentials, so it is answered before anything that could ask for them. */
function answerPreflight(request: RequestState): Flow {
  const { app, req, res } = request;
  if (app.cors === undefined || req.method !== 'OPTIONS') return 'next';
  const method = req.header('access-control-request-method');
  if (method === undefined || req.header('origin') === undefined) return 'next';
  const { endpoints, mount } = app.routes.findAhead(req, method.toUpperCase());
  // A mounted Chainring app answers its own preflights.
  const policy = stateOf(mount?.handler) === undefined ? app.cors.sharedBy(endpoints) : undefined;
  request.cors = undefined;
  policy?.answerPreflight(req, res);
  return policy === undefined ? 'next' : 'respond';
}

function runOnRequest(request: RequestState): Flow {
  return request.app.onRequest.length === 0 ? 'next' : runGates(request, request.app.onRequest);
}

/** Finds the chain or the mount that serves the request. */
function route(request: RequestState): Flow {
  const { app, req, res } = request;
  const found = app.routes.find(req);
  switch (found.kind) {
    case 'match': {
      const endpoint = endpointOf(found);
      request.cycle = new Cycle(request, endpoint, found.captures, found.args);
      request.input.parsers = endpoint.parsers;
      request.cors = app.cors?.for(endpoint);
      return 'next';
    }
    case 'mount':
      request.mount = found.mount;
      return 'next';
    case 'options':
      request.cors = corsOfMiss(request);
      res.status = 204;
      res.header('allow', found.allow);
      return 'respond';
    case 'refused':
      if (found.error.status !== 404) request.cors = corsOfMiss(request);
      request.fail(found.error);
      return 'respond';
  }
}

function refuseCrossSite(request: RequestState): Flow {
  const { req, mount } = request;
  if (!isCrossSiteWrite(req)) return 'next';
  // A mounted Chainring app makes this check itself.
  const exempt = mount ? mount.crossSite || stateOf(mount.handler) : optsOut(request.cycle.endpoint!);
  const refusal = exempt ? undefined : crossSiteRefusal(req, request.cors);
  if (refusal !== undefined) throw refusal;
  return 'next';
}

function callMount(request: RequestState): Flow {
  return request.mount === undefined ? 'next' : handOver(request);
}

function runOnMatch(request: RequestState): Flow {
  return request.app.onMatch.length === 0 ? 'next' : runGates(request, request.app.onMatch);
}

/** `begin`, each `auto`, the chain, `end`. */
function runCycle(request: RequestState): Flow {
  request.cycle.start(() => proceed(request, 'respond'));
  return 'wait';
}

/** The app's `onError` may give a body to an error that no action gave one. */
function runOnError(request: RequestState): Flow {
  if (!lacksErrorBody(request)) return 'next';
  if (request.error?.status !== request.res.status) request.error = new HttpError(request.res.status);
  return request.app.onError.length === 0 ? 'next' : runHooks(request, request.app.onError, 'next');
}

function fillErrorPage(request: RequestState): Flow {
  try {
    if (lacksErrorBody(request)) setErrorPage(request, request.error ?? new HttpError(request.res.status));
  } catch (thrown) {
    request.report(thrown, 'The error page could not be made');
  }
  return 'next';
}

/** Runs the next plugin's hook, and starts responding again, since that hook may have failed. */
function runOnResponse(request: RequestState): Flow {
  const { onResponse } = request.app;
  if (request.responseHooksRun === onResponse.length) return 'next';
  return runHooks(request, onResponse[request.responseHooksRun++]!, 'respond');
}

function send(request: RequestState): Flow {
  deliver(request);
  return 'wait';
}

// What follows serves the steps. A closure has a function to itself, so that a request that skips it pays for no scope.

/** A request with the wrong method or content type gets the policy of the endpoints at its URL. */
function corsOfMiss({ app, req }: RequestState): CorsPolicy | undefined {
  return app.cors?.sharedBy(app.routes.findAhead(req, req.method).endpoints);
}

function lacksErrorBody({ res }: RequestState): boolean {
  return res.status >= 400 && res.body === undefined;
}

/** Runs hooks that may answer or refuse, and goes on to the next step only if none does. */
function runGates(request: RequestState, hooks: readonly Stage[]): Flow {
  const { cycle } = request;
  cycle.runAfterwards(hooks, (failure) =>
    proceed(request, (failure ?? cycle.outcome.halt) ? 'respond' : 'next'),
  );
  return 'wait';
}

function runHooks(request: RequestState, hooks: readonly Stage[], then: Flow): Flow {
  request.cycle.runAfterwards(hooks, () => proceed(request, then));
  return 'wait';
}

/** A Chainring app or a Node handler answers by itself. A fetch handler's response goes on as an endpoint's does. */
function handOver(request: RequestState): Flow {
  const { app, res } = request;
  const { handler } = request.mount!;
  const inner = stateOf(handler);
  const answered = (status: number): void => finishMounted(request, status, inner?.logs === true);
  const failed = (thrown: unknown): void => {
    request.fail(thrown);
    proceed(request, 'respond');
  };
  if (app.traffic.closing) request.exchange.closeAfterwards();

  if (inner !== undefined) {
    serve(inner, new MountedExchange(request, answered));
  } else if (typeof handler === 'function') {
    grantCors(request);
    app.platform
      .callNode(handler, new MountedExchange(request))
      .then((status) => (status ? answered(status) : failed(new HttpError(404))), failed);
  } else {
    callFetch(handler, new MountedExchange(request), request.signal)
      .then((response) => (res.body = response))
      .then(() => proceed(request, 'respond'), failed);
  }
  return 'wait';
}
