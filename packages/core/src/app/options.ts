import {
  didYouMean,
  badOption,
  CHECKED_LATER,
  checkOptions,
  COUNT,
  describe,
  DURATION,
  FLAG,
  FUNCTION,
  OBJECT,
  TEXT,
  wholeNumber,
  type Rule,
  type Rules,
} from '@chainring/internal';
import type { Logger, LoggerOptions } from 'pino';
import type { AppConfig } from '../graph/config.js';
import type { BodyLimits, RequestOptions } from '../request/settings.js';
import { VOCABULARY, type Vocabulary } from '../schema/vocabulary.js';
import type { Models, Views } from '../types/app-types.js';
import type { AnyController } from '../types/parent.js';
import type { Plugin } from '../types/plugin.js';
import type { RateLimitStore } from '../types/rate-limit-store.js';
import type { ResponseOptions } from './send/settings.js';

/** What a request may cost. The refusal for each names its setting. */
export interface Limits extends BodyLimits {
  /** The bytes of the path and query. Default: 8 KiB. */
  readonly targetLength?: number | undefined;
  /** The segments of the path. Default: 256. */
  readonly segments?: number | undefined;
  /** The bytes of the request line and headers, beyond `targetLength`. Default: 16 KiB. */
  readonly headerSize?: number | undefined;
  /** The milliseconds that the headers may take to arrive. Default: 30 seconds. */
  readonly headerTimeoutMs?: number | undefined;
  /** Nested `forward`, `visit` and `go` calls. Default: 100. */
  readonly jumps?: number | undefined;
}

/** The options of `createApp`. */
export interface AppOptions extends RequestOptions, ResponseOptions {
  /** Their order is the declaration order that settles ties between chains. */
  readonly controllers: readonly AnyController[];
  /** Attributes and parents to set from outside the controllers. */
  readonly config?: AppConfig | undefined;
  /** What `c.model(name)` gives. */
  readonly models?: Models | undefined;
  /** What `c.view(name)` gives. The first is the one that `c.render` uses. */
  readonly views?: Views | undefined;
  readonly plugins?: readonly Plugin[] | undefined;
  /** A pino logger, options for one, or `false` for silence. */
  readonly logger?: Logger | LoggerOptions | boolean | undefined;
  /** Names that only look like a secret's, such as `tokensUsed`, and whose values the log shows. */
  readonly unredacted?: readonly string[] | undefined;
  readonly limits?: Limits | undefined;
  /** Formats and keywords of your own, for the app's JSON Schemas. */
  readonly vocabulary?: Vocabulary | undefined;
  /** The store of every `rateLimit` that names none. Default: this app's memory. */
  readonly rateLimitStore?: RateLimitStore | undefined;
  /** Shows the stack, the chain and the stash in error pages. Never switch it on for the public. */
  readonly debug?: boolean | undefined;
  /** Starts even if `check()` finds an error. */
  readonly allowGraphErrors?: boolean | undefined;
}

export const STORE: Rule = [
  'an object with `hit`',
  (store) => typeof (store as RateLimitStore | null)?.hit === 'function',
];

const APP: Rules<AppOptions> = {
  controllers: CHECKED_LATER,
  config: OBJECT,
  models: OBJECT,
  views: OBJECT,
  plugins: ['a list', Array.isArray],
  logger: ["pino's options, a logger such as `pino(options, stream)`, or false", isLogger],
  unredacted: ['a list of names', (names) => Array.isArray(names) && names.every(TEXT[1])],
  limits: OBJECT,
  vocabulary: VOCABULARY,
  rateLimitStore: STORE,
  debug: FLAG,
  allowGraphErrors: FLAG,
  basePath: ["a path such as '/shop'", (path) => typeof path === 'string'],
  secrets: CHECKED_LATER,
  trustProxy: CHECKED_LATER,
  parsers: OBJECT,
  uploadDir: TEXT,
  onError: FUNCTION,
  etag: FLAG,
  securityHeaders: ['an object, or false', (headers) => headers === false || OBJECT[1](headers)],
};

const MOST_HEAD_BYTES = 16 * 1024 * 1024;

const LIMITS: Rules<Limits> = {
  targetLength: wholeNumber(1, MOST_HEAD_BYTES),
  segments: COUNT,
  headerSize: wholeNumber(1, MOST_HEAD_BYTES),
  headerTimeoutMs: DURATION,
  jumps: COUNT,
  bodySize: CHECKED_LATER,
  bodyDepth: CHECKED_LATER,
  bodyTimeoutMs: CHECKED_LATER,
  formFields: CHECKED_LATER,
  uploadSize: CHECKED_LATER,
  uploadFiles: CHECKED_LATER,
};

const HOOKS = ['setup', 'onRequest', 'onMatch', 'onResponse', 'close'] as const;

export function checkAppOptions(options: AppOptions): void {
  checkOptions('`createApp`', options, APP);
  checkOptions('`limits`', options.limits ?? {}, LIMITS);
  options.plugins?.forEach(checkPlugin);
}

/** Passes pino's loggers and options. Pino would take `console`, or Fastify's `{ stream }`, for options, and write elsewhere. */
function isLogger(logger: unknown): boolean {
  if (typeof logger !== 'object' || logger === null) return typeof logger === 'boolean';
  if ('child' in logger) return 'isLevelEnabled' in logger;
  return !['info', 'write', 'stream', 'file'].some((key) => key in logger);
}

/** Refuses what is no plugin, and an `onSomething` that is no hook and so would never run. Other keys may stay. */
function checkPlugin(plugin: Plugin, index: number): void {
  if (!OBJECT[1](plugin) || typeof plugin.name !== 'string') {
    throw badOption(
      `\`plugins[${index}]\` is ${describe(plugin)}, which is not a plugin.`,
      'A plugin is an object with a `name`. Write `cors()`, not `cors`. A handler such as `rateLimit(…)` goes on a link.',
    );
  }
  const { context = {} } = plugin;
  if (
    !OBJECT[1](context) ||
    Object.values(context).some((read) => !['undefined', 'function'].includes(typeof read))
  ) {
    throw badOption(
      `The \`context\` of the plugin ${plugin.name} is not an object of functions.`,
      'Write `context: { span: (c) => value }`.',
    );
  }
  const broken = HOOKS.find((hook) => !['undefined', 'function'].includes(typeof plugin[hook]));
  if (broken !== undefined) {
    throw badOption(`The \`${broken}\` of the plugin ${plugin.name} is not a function.`, 'Make it one.');
  }
  const stray = Object.keys(plugin).find(
    (key) => /^on[A-Z]/.test(key) && !HOOKS.some((hook) => hook === key),
  );
  if (stray !== undefined) {
    throw badOption(
      `The plugin ${plugin.name} has \`${stray}\`, which is not a hook.`,
      `${didYouMean(stray, HOOKS)}The hooks are ${HOOKS.join(', ')}.`,
    );
  }
}
