// What dispatch needs of the app and of the request that it runs in.
import type { Logger } from 'pino';
import type { Graph } from '../graph/graph.js';
import type { HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';
import type { RequestInput } from '../request/input.js';
import type { ResponseState } from '../response/response-state.js';
import type { RateLimitStore } from '../types/rate-limit-store.js';
import type { Frame } from './frame.js';
import type { Hints } from './hints.js';
import type { Trace } from './trace.js';

export interface AppHost {
  readonly graph: Graph;
  readonly basePath: string;
  readonly maxJumps: number;
  readonly models: Readonly<Record<string, unknown>>;
  readonly views: Readonly<Record<string, unknown>>;
  readonly rateLimitStore: RateLimitStore | undefined;
  /** Absent in production, and where nothing is logged. */
  readonly hints: Hints | undefined;
  /** The class of `c`, with what the app's plugins add. */
  readonly Context: new (frame: Frame) => object;
}

export interface RequestHost {
  readonly app: AppHost;
  readonly input: RequestInput;
  readonly req: HttpRequest;
  readonly res: ResponseState;
  readonly log: Logger;
  readonly signal: AbortSignal;
  /** Present while something observes the app. */
  readonly trace: Trace | undefined;
  /** The refusal or error that the response stands for. */
  readonly error: HttpError | undefined;
  user: unknown;

  /** Makes the response stand for what was thrown, unless it already does. */
  fail(thrown: unknown): void;
  /** For when something answers in place of the error: a redirect, or the target of a `go`. */
  forgetError(): void;
  /** Gives a function that puts the response and its error back as they are now. */
  checkpoint(): () => void;
  /** Logs an error. It never throws, whatever the logger's own hooks do. */
  report(err: unknown, message: string): void;
}
