import type { Logger } from 'pino';
import { Cycle } from '../dispatch/cycle.js';
import { NO_SEGMENTS } from '../dispatch/segments.js';
import { Trace } from '../dispatch/trace.js';
import type { Exchange } from '../http/exchange.js';
import { IncomingRequest } from '../request/request.js';
import { toHttpError, type HttpError } from '../response/http-error.js';
import { OutgoingResponse } from '../response/response.js';
import type { CorsPolicy } from '../safety/cors-policy.js';
import type { AppState } from './app-state.js';

/** All that the actions of one request share. */
export class RequestState {
  readonly req: IncomingRequest;
  readonly res: OutgoingResponse;
  readonly trace: Trace | undefined;
  /** For the log line; 0 if there is no logger. */
  readonly startedAt: number;
  /** The name of the mount that took it. */
  mount: string | undefined = undefined;
  /** The policy that decides the answer's CORS headers. */
  cors: CorsPolicy | undefined;
  user: unknown = undefined;
  /** The refusal or error that the response stands for. */
  error: HttpError | undefined = undefined;
  #cycle: Cycle | undefined;
  #log: Logger | undefined;
  #signal: AbortSignal | undefined;
  /** The last thing given to `fail`, which is logged once however many cycles it passes through. */
  #failed: { readonly thrown: unknown; readonly error: HttpError } | undefined;

  constructor(
    readonly app: AppState,
    readonly exchange: Exchange,
  ) {
    this.req = new IncomingRequest(exchange, app.requestSettings);
    this.res = new OutgoingResponse(this.req);
    this.startedAt = app.logs ? performance.now() : 0;
    this.cors = app.cors?.for(undefined);
    const traced = app.observers.size > 0 || (app.logs && app.log.isLevelEnabled('debug'));
    this.trace = traced ? new Trace() : undefined;
  }

  /** The cycle of the matched endpoint, or until there is one, an empty one for hooks to run in. */
  get cycle(): Cycle {
    return (this.#cycle ??= new Cycle(this, undefined, NO_SEGMENTS, NO_SEGMENTS));
  }

  set cycle(cycle: Cycle) {
    this.#cycle = cycle;
  }

  get log(): Logger {
    return (this.#log ??= this.app.logs ? this.app.log.child({ reqId: this.req.id }) : this.app.log);
  }

  get signal(): AbortSignal {
    if (this.#signal === undefined) {
      const controller = new AbortController();
      this.#signal = controller.signal;
      this.exchange.onAbort(() => controller.abort());
    }
    return this.#signal;
  }

  /** Logs an error. It never throws, whatever the logger's own hooks do. */
  report(err: unknown, message: string): void {
    try {
      this.log.error({ err }, message);
    } catch {
      // The logger was the place to say so.
    }
  }

  /** Makes the response stand for what was thrown, unless it already does. */
  fail(thrown: unknown): void {
    if (this.#failed === undefined || this.#failed.thrown !== thrown) {
      const error = toHttpError(thrown);
      this.#failed = { thrown, error };
      // A handler that stopped because its client left has not failed.
      const gaveUp = this.#signal?.aborted === true && isAbort(thrown);
      if (error.status >= 500 && !gaveUp) this.report(error.cause ?? error, 'The request failed');
    }
    const { error } = this.#failed;
    if (this.error === error) return;
    this.error = error;
    this.res.replaceWith(error);
  }

  /** For when something answers in place of the error: a redirect, or the target of a `go`. */
  forgetError(): void {
    if (this.error === undefined) return;
    this.error = undefined;
    this.res.body = undefined;
    this.res.givenStatus = 0;
  }

  /** Gives a function that puts the response and its error back as they are now. */
  checkpoint(): () => void {
    const { error } = this;
    const restoreResponse = this.res.checkpoint();
    return () => {
      this.error = error;
      restoreResponse();
    };
  }
}

/** What an aborted signal makes others throw, and what Node's request stream throws when it is cut short. */
function isAbort(thrown: unknown): boolean {
  return thrown instanceof Error && (thrown.name === 'AbortError' || thrown.message === 'aborted');
}
