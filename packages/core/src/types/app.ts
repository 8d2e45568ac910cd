import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Match, Explanation, Table, Dispatcher, Problem } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';
import type { ActionInfo } from './action-info.js';
import type { Action } from './actions.js';
import type { Segments } from './captures.js';
import type { AppUriFor } from './context.js';
import type { ListenOptions, ShutdownOptions } from './listen.js';

/** One action that ran in a request. */
export interface TracedAction {
  readonly action: ActionInfo;
  /** Its own arguments, parsed. */
  readonly args: readonly unknown[];
  /** How many jumps led to it. */
  readonly depth: number;
  /** The time that it took, with its modifiers and jumps, but not the rest of the chain under an `around`. */
  readonly ms: number;
  /** The stash keys that it added or gave another value. */
  readonly stashKeys: readonly string[];
}

/** What happened in one request. */
export interface RequestTrace {
  readonly req: HttpRequest;
  readonly status: number;
  readonly error: HttpError | undefined;
  /** The endpoint that the URL matched. */
  readonly endpoint: ActionInfo | undefined;
  /** The actions that ran, in the order entered. */
  readonly actions: readonly TracedAction[];
  /** The stash as the last action left it. */
  readonly stash: Readonly<Record<string, unknown>>;
}

export type Observer = (trace: RequestTrace) => void;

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

/** An application. Its functions can be passed around without it. */
export interface App {
  /** Starts a server, by default on 127.0.0.1, and prints the tables unless `NODE_ENV` is `production`. */
  readonly listen: (options?: ListenOptions) => Promise<{ url: string }>;
  /** Stops the server, waits for the requests under way and closes the plugins. Further calls only wait. */
  readonly close: (options?: ShutdownOptions) => Promise<void>;
  /** Whether `close` has been called. */
  readonly draining: boolean;
  /**
   * Answers a web `Request` with no socket. `env` becomes `c.env`. It is what Bun, Deno and Workers pass after the
   * request, and tells the client's address; any other caller can pass `{ address }`.
   */
  readonly fetch: (request: Request, env?: unknown) => Promise<Response>;
  /** A plain Node request listener. Under Express's `use`, it knows its prefix. */
  readonly handler: (incoming: IncomingMessage, outgoing: ServerResponse) => void;
  /** The URL of an endpoint, outside a request. */
  readonly uriFor: AppUriFor;
  /** The `basePath` option, without a trailing slash; empty if there is none. */
  readonly basePath: string;
  /** The tables that `listen` prints, as data: the dispatcher's, the patterns and the mounts. */
  readonly tables: () => Table[];
  /** What would serve a request, patterns and mounts included. Nothing runs. */
  readonly route: (method: string, target: string, facts?: RequestFacts) => Routing;
  /** Every action, by controller as listed and then as declared. */
  readonly actions: readonly ActionInfo[];
  /** The action for a handle or a private path. It throws if the app has none. */
  readonly action: (action: Action | string) => ActionInfo;
  /** The dispatcher, for `match`, `explain`, the tables and walking the graph. */
  readonly dispatcher: Dispatcher<ActionInfo>;
  /** The problems of the graph: the dispatcher's, and those of hooks and mounts. */
  readonly check: () => readonly Problem[];
  /** Calls back for each request as its answer goes out, until the returned function is called. */
  readonly observe: (observer: Observer) => () => void;
  readonly log: Logger;
  /** Whether debugging is on. */
  readonly debug: boolean;
}
