import type { Logger, LoggerOptions } from 'pino';
import type { AppConfig } from '../graph/config.js';
import type { BodyLimits, RequestOptions } from '../request/settings.js';
import type { ResponseOptions } from '../response/settings.js';
import type { Models, Views } from '../types/app-types.js';
import type { AnyController } from '../types/parent.js';
import type { Plugin } from './plugin.js';

/** What a request may cost. The refusal for each names its setting. */
export interface Limits extends BodyLimits {
  /** The bytes of the path and query. Default: 8 KiB. */
  readonly targetLength?: number;
  /** The segments of the path. Default: 256. */
  readonly segments?: number;
  /** Nested `forward`, `visit` and `go` calls. Default: 100. */
  readonly jumps?: number;
}

/** The options of `createApp`. */
export interface AppOptions extends RequestOptions, ResponseOptions {
  /** Their order is the declaration order that settles ties between chains. */
  readonly controllers: readonly AnyController[];
  /** Attributes and parents to set from outside the controllers. */
  readonly config?: AppConfig;
  /** What `c.model(name)` gives. */
  readonly models?: Models;
  /** What `c.view(name)` gives. The first is the one that `c.render` uses. */
  readonly views?: Views;
  readonly plugins?: readonly Plugin[];
  /** A pino logger, options for one, or `false` for silence. */
  readonly logger?: Logger | LoggerOptions | boolean;
  readonly limits?: Limits;
  /** Shows the stack, the chain and the stash in error pages. Never switch it on for the public. */
  readonly debug?: boolean;
  /** Starts even if `check()` finds an error. */
  readonly allowGraphErrors?: boolean;
}
