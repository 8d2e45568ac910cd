import type { Table, Problem } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { Handler } from '../declare/handlers.js';
import type { ActionContext } from '../dispatch/context.js';
import { Hints } from '../dispatch/hints.js';
import type { AppHost } from '../dispatch/host.js';
import { hookStages } from '../dispatch/stages.js';
import { Graph } from '../graph/graph.js';
import { compileSchemas } from '../graph/schemas.js';
import type { Stage } from '../graph/stage.js';
import { requestSettings, type RequestSettings } from '../request/settings.js';
import { CorsPolicies } from '../route/cors.js';
import { Routes } from '../route/routes.js';
import { refuseOnWorkerd } from '../runtime/unsupported.js';
import type { Observer } from '../types/app.js';
import type { Plugin } from '../types/plugin.js';
import type { RateLimitStore } from '../types/rate-limit-store.js';
import { contextClass } from './context-class.js';
import { createLogger } from './logging/logger.js';
import { checkAppOptions, type AppOptions, type Limits } from './options.js';
import type { Platform } from './platform.js';
import { responseSettings, type ResponseSettings } from './send/settings.js';
import { stateOf } from './states.js';
import { Traffic } from './traffic.js';

/** All that the requests of one app share. Nothing is shared between apps. */
export class AppState implements AppHost {
  readonly graph: Graph;
  readonly problems: readonly Problem[];
  /** False under `logger: false`, when a request does not even read the clock. */
  readonly logs: boolean;
  readonly limits: Required<Pick<Limits, 'targetLength' | 'segments' | 'headerSize' | 'headerTimeoutMs'>>;
  readonly traffic = new Traffic();
  readonly routes: Routes;
  /** Absent in an app that has no CORS. */
  readonly cors: CorsPolicies | undefined;
  readonly debug: boolean;
  readonly rateLimitStore: RateLimitStore | undefined;
  readonly maxJumps: number;
  readonly basePath: string;
  readonly models: Readonly<Record<string, unknown>>;
  readonly views: Readonly<Record<string, unknown>>;
  readonly plugins: readonly Plugin[];
  readonly requestSettings: RequestSettings;
  readonly responseSettings: ResponseSettings;
  readonly observers = new Set<Observer>();
  /** The class of `c`: a subclass, if plugins add to it. */
  readonly Context: typeof ActionContext;
  readonly onRequest: readonly Stage[];
  readonly onMatch: readonly Stage[];
  readonly onError: readonly Stage[];
  /** One list for each hook, since each runs even if the one before failed. */
  readonly onResponse: readonly (readonly Stage[])[];
  /** Absent in production, and where nothing is logged. */
  readonly hints: Hints | undefined;
  #log: Logger | undefined;

  constructor(
    options: AppOptions,
    readonly platform: Platform,
  ) {
    checkAppOptions(options);
    const {
      controllers,
      config = {},
      limits = {},
      logger = true,
      plugins = [],
      onError,
      uploadDir,
    } = options;
    const { targetLength = 8192, segments = 256, headerSize = 16_384, headerTimeoutMs = 30_000 } = limits;
    this.limits = { targetLength, segments, headerSize, headerTimeoutMs };
    this.graph = new Graph({
      controllers,
      config,
      allowGraphErrors: options.allowGraphErrors ?? false,
      limits: { maxPathLength: targetLength, maxSegments: segments },
    });
    const { actions } = this.graph;
    const ofSchemas = compileSchemas(actions, options.vocabulary);
    this.cors = CorsPolicies.of(plugins, actions);
    this.routes = new Routes(this.graph, plugins, this.limits);
    for (const { name, handler } of this.routes.mounts?.all ?? []) {
      if (typeof handler === 'function')
        refuseOnWorkerd(`The Node handler at ${name}`, 'Mount an object with `fetch`.');
    }
    this.problems = [
      ...this.graph.problems,
      ...ofSchemas,
      ...(this.cors?.problems() ?? []),
      ...this.routes.problems(),
    ];
    this.debug = options.debug ?? false;
    this.rateLimitStore = options.rateLimitStore;
    this.maxJumps = limits.jumps ?? 100;
    this.models = (options.models ?? {}) as Record<string, unknown>;
    this.views = (options.views ?? {}) as Record<string, unknown>;
    this.plugins = plugins;
    this.requestSettings = requestSettings(options, limits, () => platform.tempFiles(uploadDir));
    this.responseSettings = responseSettings(options);
    this.basePath = this.requestSettings.basePath;
    this.Context = contextClass(plugins);
    this.logs = logger !== false;
    if (this.logs) this.#log = createLogger(options, platform);
    this.hints = this.logs && process.env['NODE_ENV'] !== 'production' ? new Hints() : undefined;

    const hooks = (name: 'onRequest' | 'onMatch' | 'onResponse'): [Handler, string][] =>
      plugins.flatMap((plugin) =>
        plugin[name]
          ? [[plugin[name].bind(plugin) as Handler, `\`${name}\` of the plugin ${plugin.name}`]]
          : [],
      );
    this.onRequest = hookStages('gate', hooks('onRequest'));
    this.onMatch = hookStages('gate', hooks('onMatch'));
    this.onResponse = hooks('onResponse').map((hook) => hookStages('check', [hook]));
    this.onError = hookStages('revision', onError ? [[(c) => onError(c.error!, c), '`onError`']] : []);
  }

  tables(): Table[] {
    return this.routes.tables((handler) => stateOf(handler) !== undefined);
  }

  /** Under `logger: false` it is made, and pino is loaded, only when someone asks for it. */
  get log(): Logger {
    return (this.#log ??= createLogger({ logger: false }, this.platform));
  }
}
