import { ChainringError } from '@chainring/dispatcher';

/** A request that someone asks about. A condition on a fact that is left out is taken to hold. */
export interface AskedRequest {
  readonly method: string;
  readonly target: string;
  readonly host?: string | undefined;
  readonly scheme?: 'http' | 'https' | undefined;
  readonly contentType?: string | undefined;
}

/** Reads a method and a path or URL. `new URL` would tidy away the `..` that the app refuses. */
export function requestOf(method: string, url: string): AskedRequest {
  const [, scheme, host, rest = ''] = /^(?:(https?):\/\/(?:[^/?#]*@)?([^/?#]*))?([^#]*)/i.exec(url)!;
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(method) || (scheme === undefined && !rest.startsWith('/'))) {
    throw new ChainringError('CHAINRING_USAGE', `${JSON.stringify(`${method} ${url}`)} is not a request.`, {
      remedy: 'Give a method and then a path that starts with a slash, or a whole URL: GET /user/7.',
    });
  }
  const target = rest.startsWith('/') ? rest : `/${rest}`;
  return {
    method: method.toUpperCase(),
    // As a browser sends it.
    target: Buffer.from(target)
      .toString()
      .replace(/[^!-~]+/g, encodeURIComponent),
    host,
    scheme: scheme?.toLowerCase() as AskedRequest['scheme'],
  };
}
