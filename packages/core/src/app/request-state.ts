import type { Logger } from 'pino';
import { Cycle } from '../dispatch/cycle.js';
import type { RequestHost } from '../dispatch/host.js';
import { NO_SEGMENTS } from '../dispatch/segments.js';
import { Trace } from '../dispatch/trace.js';
import type { Exchange } from '../http/exchange.js';
import { toHttpError, type HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';
import { RequestInput } from '../request/input.js';
import { IncomingRequest } from '../request/request.js';
import { ResponseState } from '../response/response-state.js';
import type { CorsPolicy } from '../route/cors-policy.js';
import type { Mount } from '../route/mount.js';
import type { AppState } from './app-state.js';
import { loggable } from './loggable.js';

/** All that the actions of one request share. */
export class RequestState implements RequestHost {
  readonly input: RequestInput;
  readonly req: HttpRequest;
  readonly res: ResponseState;
  readonly trace: Trace | undefined;
  /** For the log line; 0 if there is no logger. */
  readonly startedAt: number;
  /** The index of the next of the steps in serve.ts. */
  step = 0;
  responseHooksRun = 0;
  /** The mount that took it. */
  mount: Mount | undefined = undefined;
  /** The policy that decides the answer's CORS headers. */
  cors: CorsPolicy | undefined;
  user: unknown = undefined;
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
    this.input = new RequestInput(exchange, app.requestSettings);
    this.req = new IncomingRequest(this.input);
    this.res = new ResponseState(this.req, app.requestSettings.signer);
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

  report(err: unknown, message: string): void {
    try {
      this.log.error({ err: loggable(err) }, message);
    } catch {
      // The logger was the place to say so.
    }
  }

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

  forgetError(): void {
    if (this.error === undefined) return;
    this.error = undefined;
    this.res.body = undefined;
    this.res.givenStatus = 0;
  }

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
