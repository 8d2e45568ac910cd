import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Dispatcher, Problem } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { TracedAction } from '../dispatch/trace.js';
import { uriFor } from '../dispatch/uri-for.js';
import { FetchExchange } from '../http/fetch-exchange.js';
import { NodeExchange } from '../http/node-exchange.js';
import type { HttpRequest } from '../request/request.js';
import type { HttpError } from '../response/http-error.js';
import { Listener, type ListenOptions } from '../server/listener.js';
import type { ActionInfo } from '../types/action-info.js';
import type { Action } from '../types/actions.js';
import type { AppUriFor } from '../types/context.js';
import { AppState } from './app-state.js';
import type { AppOptions } from './options.js';
import { serve } from './serve.js';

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
  /** Stops the server, waits for the requests under way and closes the plugins. */
  readonly close: () => Promise<void>;
  /** Answers a web `Request` with no socket. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** A plain Node request listener. */
  readonly handler: (incoming: IncomingMessage, outgoing: ServerResponse) => void;
  /** The URL of an endpoint, outside a request. */
  readonly uriFor: AppUriFor;
  /** Every action, by controller as listed and then as declared. */
  readonly actions: readonly ActionInfo[];
  /** The action for a handle or a private path. It throws if the app has none. */
  readonly action: (action: Action | string) => ActionInfo;
  /** The dispatcher, for `match`, `explain`, the tables and walking the graph. */
  readonly dispatcher: Dispatcher<ActionInfo>;
  /** The problems of the graph: the dispatcher's, and those of hooks. */
  readonly check: () => readonly Problem[];
  /** Calls back for each request as its answer goes out, until the returned function is called. */
  readonly observe: (observer: Observer) => () => void;
  readonly log: Logger;
  /** Whether debugging is on. */
  readonly debug: boolean;
}

/** Builds an app from controllers. Any set-up mistake throws here, with its `file:line` and a remedy. */
export function createApp(options: AppOptions): App {
  const state = new AppState(options);
  const { graph, log, observers, plugins } = state;
  const handler: App['handler'] = (incoming, outgoing) => serve(state, new NodeExchange(incoming, outgoing));
  const listener = new Listener(state, handler);
  for (const { code, message, remedy } of graph.problems) log.warn({ code, remedy }, message);

  const app: App = {
    handler,
    listen: (listenOptions = {}) => listener.listen(listenOptions),
    async close() {
      await listener.close();
      for (const plugin of plugins) await plugin.close?.();
    },
    fetch: (request) => new Promise((respond) => serve(state, new FetchExchange(request, respond))),
    uriFor: (to: unknown, captures?: unknown, rest?: object) => uriFor(state, undefined, to, captures, rest),
    actions: graph.actions,
    action: (action) => graph.find(action),
    dispatcher: graph.dispatcher as unknown as Dispatcher<ActionInfo>,
    check: () => graph.problems,
    observe(observer) {
      observers.add(observer);
      return () => void observers.delete(observer);
    },
    log,
    debug: state.debug,
  };
  for (const plugin of plugins) plugin.setup?.(app);
  return app;
}
