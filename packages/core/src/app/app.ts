import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Dispatcher, Problem, Table } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { TracedAction } from '../dispatch/trace.js';
import { uriFor } from '../dispatch/uri-for.js';
import { hostedExchange } from '../http/exchange-for.js';
import { FetchExchange } from '../http/fetch-exchange.js';
import { badOption } from '../request/bad-option.js';
import type { HttpRequest } from '../request/http-request.js';
import type { HttpError } from '../response/http-error.js';
import { Lifecycle } from '../server/lifecycle.js';
import { checkListenOptions, checkShutdownOptions } from '../server/listen-options.js';
import type { ListenOptions, ShutdownOptions } from '../server/listen-options.js';
import type { ActionInfo } from '../types/action-info.js';
import type { Action } from '../types/actions.js';
import type { AppUriFor } from '../types/context.js';
import { AppState } from './app-state.js';
import { describe } from './check-options.js';
import type { AppOptions } from './options.js';
import { routeOf, type RequestFacts, type Routing } from './route-of.js';
import { serve } from './serve.js';
import { attachState } from './states.js';
import { tablesOf } from './tables.js';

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

/** An application. Its functions can be passed around without it. */
export interface App {
  /** Starts a server, by default on 127.0.0.1, and prints the tables unless `NODE_ENV` is `production`. */
  readonly listen: (options?: ListenOptions) => Promise<{ url: string }>;
  /** Stops the server, waits for the requests under way and closes the plugins. Further calls only wait. */
  readonly close: (options?: ShutdownOptions) => Promise<void>;
  /** Whether `close` has been called. */
  readonly draining: boolean;
  /** Answers a web `Request` with no socket. */
  readonly fetch: (request: Request) => Promise<Response>;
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

const ON_CREATE = Symbol.for('chainring.onCreate');
const ON_LISTEN = Symbol.for('chainring.onListen');

/** The globals by which a tool, such as the `chainring` command, takes part in an app that it loads. */
const tool = globalThis as {
  /** Gives the options to use in place of the app's. */
  [ON_CREATE]?: (options: AppOptions) => AppOptions;
  /** Is called in place of starting a server. */
  [ON_LISTEN]?: (app: App, options: ListenOptions) => Promise<{ url: string }>;
};

/** Builds an app from controllers. Any set-up mistake throws here, with its `file:line` and a remedy. */
export function createApp(options: AppOptions): App {
  const state = new AppState(tool[ON_CREATE]?.(options) ?? options);
  const { graph, observers, plugins } = state;
  const lifecycle = new Lifecycle(state);
  const problems: Problem[] = [];
  const report = (problem: Problem): void => {
    problems.push(problem);
    if (state.logs) state.log.warn({ code: problem.code, remedy: problem.remedy }, problem.message);
  };
  state.problems.forEach(report);

  const app: App = {
    async listen(listenOptions = {}) {
      checkListenOptions(listenOptions);
      const onListen = tool[ON_LISTEN];
      return typeof onListen === 'function' ? onListen(app, listenOptions) : lifecycle.listen(listenOptions);
    },
    async close(shutdown = {}) {
      // As a callback it may be given a signal's name, or a test's context.
      const isPlain = typeof shutdown === 'object' && shutdown?.constructor === Object;
      if (isPlain) checkShutdownOptions('`close`', shutdown);
      await lifecycle.close(isPlain ? shutdown : {});
    },
    get draining() {
      return state.traffic.draining;
    },
    handler: (incoming, outgoing) => serve(state, hostedExchange(incoming, outgoing)),
    fetch: (request) =>
      new Promise((respond) => {
        if (typeof request?.headers !== 'object') {
          throw badOption(
            `\`app.fetch\` got ${describe(request)}.`,
            "Pass `new Request('http://localhost/path')`.",
          );
        }
        serve(state, new FetchExchange(request, respond));
      }),
    uriFor: (to: unknown, captures?: unknown, rest?: object) => uriFor(state, undefined, to, captures, rest),
    basePath: state.basePath,
    tables: () => tablesOf(state),
    route: (method, target, facts = {}) => routeOf(state, method, target, facts),
    actions: graph.actions,
    action: (action) => graph.find(action),
    dispatcher: graph.dispatcher as unknown as Dispatcher<ActionInfo>,
    check: () => problems,
    observe(observer) {
      observers.add(observer);
      return () => void observers.delete(observer);
    },
    get log() {
      return state.log;
    },
    debug: state.debug,
  };
  attachState(app, state);
  graph.start(app, report);
  for (const plugin of plugins) plugin.setup?.(app);
  return app;
}
