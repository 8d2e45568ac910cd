import type { Problem } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { Handler } from '../declare/handlers.js';
import { ActionContext } from '../dispatch/context.js';
import { Hints } from '../dispatch/hints.js';
import { hookStages, type Stage } from '../dispatch/stages.js';
import { Graph } from '../graph/graph.js';
import { createLogger } from '../logging/logger.js';
import { Mounts } from '../mount/mounts.js';
import { Patterns } from '../mount/patterns.js';
import { shadowedByMounts } from '../mount/shadows.js';
import { badOption } from '../request/bad-option.js';
import { requestSettings, type RequestSettings } from '../request/settings.js';
import { responseSettings, type ResponseSettings } from '../response/settings.js';
import { CorsPolicies } from '../safety/cors.js';
import type { RateLimitStore } from '../safety/rate-limit-store.js';
import { compileChecks } from '../validation/checks.js';
import type { Observer } from './app.js';
import { checkAppOptions, type AppOptions, type Limits } from './options.js';
import type { Plugin } from './plugin.js';
import { Traffic } from './traffic.js';

/** All that the requests of one app share. Nothing is shared between apps. */
export class AppState {
  readonly graph: Graph;
  readonly problems: readonly Problem[];
  /** False under `logger: false`, when a request does not even read the clock. */
  readonly logs: boolean;
  readonly limits: Required<Pick<Limits, 'targetLength' | 'segments' | 'headerSize' | 'headerTimeoutMs'>>;
  readonly traffic = new Traffic();
  // Each of these is absent in an app that does not use it.
  readonly cors: CorsPolicies | undefined;
  readonly mounts: Mounts | undefined;
  readonly patterns: Patterns | undefined;
  /** Whether any action has `consumes` or `scheme`. */
  readonly conditional: boolean;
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

  constructor(options: AppOptions) {
    checkAppOptions(options);
    const { controllers, config = {}, limits = {}, logger = true, plugins = [], onError } = options;
    const { targetLength = 8192, segments = 256, headerSize = 16_384, headerTimeoutMs = 30_000 } = limits;
    this.limits = { targetLength, segments, headerSize, headerTimeoutMs };
    this.graph = new Graph({
      controllers,
      config,
      allowGraphErrors: options.allowGraphErrors ?? false,
      limits: { maxPathLength: targetLength, maxSegments: segments },
    });
    compileChecks(this.graph.actions);
    const { actions } = this.graph;
    this.cors = CorsPolicies.of(plugins, actions);
    this.mounts = Mounts.of(plugins);
    this.patterns = Patterns.of(actions);
    this.conditional = actions.some(
      ({ attributes }) => (attributes.consumes ?? attributes.scheme) !== undefined,
    );
    this.problems = [
      ...this.graph.problems,
      ...(this.cors?.problems() ?? []),
      ...(this.mounts ? shadowedByMounts(this.graph, this.mounts.all) : []),
    ];
    this.debug = options.debug ?? false;
    this.rateLimitStore = options.rateLimitStore;
    this.maxJumps = limits.jumps ?? 100;
    this.models = (options.models ?? {}) as Record<string, unknown>;
    this.views = (options.views ?? {}) as Record<string, unknown>;
    this.plugins = plugins;
    this.requestSettings = requestSettings(options, limits);
    this.responseSettings = responseSettings(options);
    this.basePath = this.requestSettings.basePath;
    this.Context = contextClass(plugins);
    this.logs = logger !== false;
    if (this.logs) this.#log = createLogger(logger, options.secrets ?? [], options.unredacted);
    this.hints = this.logs && process.env['NODE_ENV'] !== 'production' ? new Hints() : undefined;

    const hooks = (name: 'onRequest' | 'onMatch' | 'onResponse'): [Handler, string][] =>
      plugins.flatMap((plugin) =>
        plugin[name]
          ? [[plugin[name].bind(plugin) as unknown as Handler, `\`${name}\` of the plugin ${plugin.name}`]]
          : [],
      );
    this.onRequest = hookStages('gate', hooks('onRequest'));
    this.onMatch = hookStages('gate', hooks('onMatch'));
    this.onResponse = hooks('onResponse').map((hook) => hookStages('check', [hook]));
    this.onError = hookStages(
      'revision',
      onError ? [[(c) => onError(c.error!, c as never), '`onError`']] : [],
    );
  }

  /** Under `logger: false` it is made, and pino is loaded, only when someone asks for it. */
  get log(): Logger {
    return (this.#log ??= createLogger(false, []));
  }
}

const OWN_FIELDS = ['body', 'query', 'calls', 'span', 'segments', 'cycle', 'running', 'caller'];

function contextClass(plugins: readonly Plugin[]): typeof ActionContext {
  const entries = plugins.flatMap(({ context = {} }) =>
    Object.entries(context as Record<string, (c: unknown) => unknown>),
  );
  if (entries.length === 0) return ActionContext;
  class ExtendedContext extends ActionContext {}
  for (const [key, read] of entries) {
    if (key in ExtendedContext.prototype || OWN_FIELDS.includes(key)) {
      throw badOption(
        `A plugin adds \`c.${key}\`, which is taken.`,
        'Rename it, or list that plugin only once.',
      );
    }
    Object.defineProperty(ExtendedContext.prototype, key, {
      get(this: ActionContext) {
        return read(this);
      },
    });
  }
  return ExtendedContext;
}
