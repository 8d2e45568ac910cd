import type { Dispatcher, Problem } from '@chainring/dispatcher';
import { uriFor } from '../dispatch/uri-for.js';
import { hostRefusal } from '../http/host.js';
import type { ActionInfo } from '../types/action-info.js';
import type { App } from '../types/app.js';
import type { ListenOptions } from '../types/listen.js';
import { AppState } from './app-state.js';
import { serveFetch } from './fetch-exchange.js';
import { checkListenOptions, checkShutdownOptions } from './listen-options.js';
import type { AppOptions } from './options.js';
import type { Platform } from './platform.js';
import { serve } from './serve.js';
import { attachState } from './states.js';

const ON_CREATE = Symbol.for('chainring.onCreate');
const ON_LISTEN = Symbol.for('chainring.onListen');

/** The globals by which a tool, such as the `chainring` command, takes part in an app that it loads. */
const tool = globalThis as {
  /** Gives the options to use in place of the app's. */
  [ON_CREATE]?: (options: AppOptions) => AppOptions;
  /** Is called in place of starting a server. */
  [ON_LISTEN]?: (app: App, options: ListenOptions) => Promise<{ url: string }>;
};

/** `createApp`, on a platform. */
export function buildApp(options: AppOptions, platform: Platform): App {
  const state = new AppState(tool[ON_CREATE]?.(options) ?? options, platform);
  const { graph, observers, plugins } = state;
  const lifecycle = platform.lifecycle(state);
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
    handler: (incoming, outgoing) =>
      serve(state, platform.hostedExchange(incoming, outgoing), hostRefusal(incoming, false)),
    fetch: (request, env) => serveFetch(state, request, env),
    uriFor: (to: unknown, captures?: unknown, rest?: object) => uriFor(state, undefined, to, captures, rest),
    basePath: state.basePath,
    tables: () => state.tables(),
    route: (method, target, facts = {}) => state.routes.describe(method, target, facts),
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
