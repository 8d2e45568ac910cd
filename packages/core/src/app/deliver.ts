// The end of a request: its response goes out, observers are told, and its line is logged.
import { isThenable } from '../dispatch/results.js';
import { logRequest } from './logging/request-line.js';
import type { RequestState } from './request-state.js';
import { send } from './send/send.js';

/** Sends the response as it stands. It never throws. */
export function deliver(request: RequestState): void {
  const { app, res } = request;
  if (request.cors !== undefined) grantCors(request);
  if (app.traffic.closing) request.exchange.closeAfterwards();
  const streaming = send(request, headSent);
  if (streaming === undefined) finish(request, res.status, app.logs);
  else void finishAfter(request, streaming);
}

/** For a request that a mounted handler has answered by itself. */
export function finishMounted(request: RequestState, status: number, isLogged: boolean): void {
  request.app.traffic.working--;
  if (request.trace !== undefined) tellObservers(request, status);
  finish(request, status, request.app.logs && !isLogged);
}

export function grantCors(request: RequestState): void {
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
  request.input.release();
  try {
    if (logs) logRequest(request, status);
  } catch (thrown) {
    request.report(thrown, 'The request could not be logged');
  }
}
