import { runtime } from '../runtime/runtime.js';

/** What runtimes and other callers pass as the second argument of `fetch`. */
interface Caller {
  readonly address?: unknown;
  /** Bun's server. */
  readonly requestIP?: (request: Request) => { readonly address?: unknown } | null;
  /** Deno's connection. */
  readonly remoteAddr?: { readonly hostname?: unknown };
}

/** The address of the peer that sent a web `Request`, if whatever called `app.fetch` tells it. */
export function clientAddress(request: Request, env: unknown): string | undefined {
  // Only there can a client not set this header. And there `env` holds the app's bindings, by any name.
  if (runtime === 'workerd') return request.headers.get('cf-connecting-ip') ?? undefined;
  const caller = env as Caller | null | undefined;
  const address =
    typeof caller?.requestIP === 'function'
      ? caller.requestIP(request)?.address
      : (caller?.remoteAddr?.hostname ?? caller?.address);
  return typeof address === 'string' ? address : undefined;
}
