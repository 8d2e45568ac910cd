/** Which other origins may call an app, or a chain, from a browser. */
export interface CorsOptions {
  /**
   * Origins such as `https://app.example`, or a test for them. These may also post across sites. The
   * default, `'*'`, admits every origin, but never with cookies.
   */
  readonly origin?: string | RegExp | readonly (string | RegExp)[] | ((origin: string) => boolean);
  /** Lets those origins send cookies and read the answers. It cannot go with `'*'`. */
  readonly credentials?: boolean | undefined;
  /** The methods that a preflight grants. Default: the one asked for. */
  readonly methods?: readonly string[] | undefined;
  /** The request headers that a preflight grants. Default: those asked for. */
  readonly headers?: readonly string[] | undefined;
  /** The response headers that scripts may read, besides the few that they always can. */
  readonly exposeHeaders?: readonly string[] | undefined;
  /** How long a browser may keep a preflight's answer. Default: 600. */
  readonly maxAgeSeconds?: number | undefined;
}
