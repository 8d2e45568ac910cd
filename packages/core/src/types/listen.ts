import type { TlsOptions } from 'node:tls';

/** How an app stops: the `shutdown` option of `listen`, and the options of `close`. */
export interface ShutdownOptions {
  /** How long to go on serving while readiness fails, so that a load balancer notices. Default: 0. */
  readonly delayMs?: number | undefined;
  /**
   * How long idle connections stay open, since a proxy may be about to use one. Default: 1,000 after
   * SIGTERM, and otherwise 0.
   */
  readonly lingerMs?: number | undefined;
  /** How long the requests under way may take, after `delayMs`, before they are cut off. Default: 10,000. */
  readonly deadlineMs?: number | undefined;
}

/** The options of `app.listen`. */
export interface ListenOptions {
  /** Default: 3000. With 0 the system picks a free one. */
  readonly port?: number | undefined;
  /** Default: 127.0.0.1. */
  readonly host?: string | undefined;
  /** A Unix socket, or a named pipe on Windows, to listen on in place of `port` and `host`. */
  readonly path?: string | undefined;
  /** Whether to print the tables. Default: unless `NODE_ENV` is `production`. */
  readonly tables?: boolean | undefined;
  /** Serves HTTPS: `key` and `cert`, and any other of Node's TLS options. */
  readonly tls?: TlsOptions | undefined;
  /** Serves HTTP/2: beside HTTP/1.1 with `tls`, and alone without. */
  readonly http2?: boolean | undefined;
  /** Serves from this many processes, each of which runs the main module. `'auto'` is one for each core. */
  readonly workers?: number | 'auto' | undefined;
  /** Whether SIGTERM and SIGINT close the app and then end the process. Default: true. */
  readonly signals?: boolean | undefined;
  readonly shutdown?: ShutdownOptions | undefined;
  /** How long an idle connection is kept. Keep it above your proxy's. Default: 72,000. */
  readonly keepAliveMs?: number | undefined;
}
