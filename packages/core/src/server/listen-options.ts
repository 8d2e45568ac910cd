import type { TlsOptions } from 'node:tls';
import {
  checkOptions,
  DURATION,
  FLAG,
  LONGEST_TIMER,
  OBJECT,
  TEXT,
  wholeNumber,
  type Rules,
} from '../app/check-options.js';
import { badOption } from '../request/bad-option.js';

/** How an app stops: the `shutdown` option of `listen`, and the options of `close`. */
export interface ShutdownOptions {
  /** How long to go on serving while readiness fails, so that a load balancer notices. Default: 0. */
  readonly delayMs?: number;
  /**
   * How long idle connections stay open, since a proxy may be about to use one. Default: 1,000 after
   * SIGTERM, and otherwise 0.
   */
  readonly lingerMs?: number;
  /** How long the requests under way may take, after `delayMs`, before they are cut off. Default: 10,000. */
  readonly deadlineMs?: number;
}

/** The options of `app.listen`. */
export interface ListenOptions {
  /** Default: 3000. With 0 the system picks a free one. */
  readonly port?: number;
  /** Default: 127.0.0.1. */
  readonly host?: string;
  /** Whether to print the tables. Default: unless `NODE_ENV` is `production`. */
  readonly tables?: boolean;
  /** Serves HTTPS: `key` and `cert`, and any other of Node's TLS options. */
  readonly tls?: TlsOptions;
  /** Serves HTTP/2: beside HTTP/1.1 with `tls`, and alone without. */
  readonly http2?: boolean;
  /** Serves from this many processes, each of which runs the main module. `'auto'` is one for each core. */
  readonly workers?: number | 'auto';
  /** Whether SIGTERM and SIGINT close the app and then end the process. Default: true. */
  readonly signals?: boolean;
  readonly shutdown?: ShutdownOptions;
  /** How long an idle connection is kept. Keep it above your proxy's. Default: 72,000. */
  readonly keepAliveMs?: number;
}

const LISTEN: Rules<ListenOptions> = {
  port: ['a number from 0 to 65535, such as `Number(process.env.PORT ?? 3000)`', wholeNumber(0, 65_535)[1]],
  host: TEXT,
  tables: FLAG,
  tls: OBJECT,
  http2: FLAG,
  workers: [
    "'auto', or a whole number from 1 to 1024",
    (count) => count === 'auto' || wholeNumber(1, 1024)[1](count),
  ],
  signals: FLAG,
  shutdown: OBJECT,
  keepAliveMs: DURATION,
};

const SHUTDOWN: Rules<ShutdownOptions> = {
  delayMs: wholeNumber(0, LONGEST_TIMER),
  lingerMs: wholeNumber(0, LONGEST_TIMER),
  deadlineMs: wholeNumber(0, LONGEST_TIMER),
};

export function checkListenOptions(options: ListenOptions): void {
  checkOptions('`listen`', options, LISTEN);
  checkShutdownOptions('`shutdown`', options.shutdown ?? {});
  const { tls } = options;
  if (tls !== undefined && !(tls.key && tls.cert) && !tls.pfx && !tls.SNICallback) {
    throw badOption(
      'The `tls` of `listen` has no certificate.',
      "Give the files' contents as `key` and `cert`.",
    );
  }
}

export function checkShutdownOptions(owner: string, options: ShutdownOptions): void {
  checkOptions(owner, options, SHUTDOWN);
}
