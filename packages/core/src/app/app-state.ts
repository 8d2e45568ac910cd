import { pino, type Logger } from 'pino';
import type { Handler } from '../declare/declaration.js';
import { ActionContext } from '../dispatch/context.js';
import { hookStages, type Stage } from '../dispatch/stages.js';
import { Graph } from '../graph/graph.js';
import { requestSettings, type RequestSettings } from '../request/settings.js';
import { responseSettings, type ResponseSettings } from '../response/settings.js';
import { compileChecks } from '../validation/checks.js';
import type { Observer } from './app.js';
import type { AppOptions } from './options.js';
import type { Plugin } from './plugin.js';

/** All that the requests of one app share. Nothing is shared between apps. */
export class AppState {
  readonly graph: Graph;
  readonly log: Logger;
  readonly debug: boolean;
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

  constructor(options: AppOptions) {
    const { controllers, config = {}, limits = {}, logger = true, plugins = [], onError } = options;
    this.graph = new Graph({
      controllers,
      config,
      allowGraphErrors: options.allowGraphErrors ?? false,
      limits: { maxPathLength: limits.targetLength, maxSegments: limits.segments },
    });
    compileChecks(this.graph.actions);
    this.log =
      typeof logger === 'boolean' ? pino({ enabled: logger }) : 'child' in logger ? logger : pino(logger);
    this.debug = options.debug ?? false;
    this.maxJumps = limits.jumps ?? 100;
    this.models = (options.models ?? {}) as Record<string, unknown>;
    this.views = (options.views ?? {}) as Record<string, unknown>;
    this.plugins = plugins;
    this.requestSettings = requestSettings(options, limits);
    this.responseSettings = responseSettings(options);
    this.basePath = this.requestSettings.basePath;
    this.Context = contextClass(plugins);

    const hooks = (name: 'onRequest' | 'onMatch' | 'onResponse'): Handler[] =>
      plugins.flatMap((plugin) => (plugin[name]?.bind(plugin) as Handler | undefined) ?? []);
    this.onRequest = hookStages('gate', hooks('onRequest'));
    this.onMatch = hookStages('gate', hooks('onMatch'));
    this.onResponse = hooks('onResponse').map((hook) => hookStages('check', [hook]));
    this.onError = hookStages('revision', onError ? [(c) => onError(c.error!, c as never)] : []);
  }
}

function contextClass(plugins: readonly Plugin[]): typeof ActionContext {
  const entries = plugins.flatMap(({ context = {} }) =>
    Object.entries<(c: ActionContext) => unknown>(context),
  );
  if (entries.length === 0) return ActionContext;
  class ExtendedContext extends ActionContext {}
  for (const [key, read] of entries) {
    Object.defineProperty(ExtendedContext.prototype, key, {
      get(this: ActionContext) {
        return read(this);
      },
    });
  }
  return ExtendedContext;
}
