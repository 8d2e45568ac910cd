import type { IncomingMessage, ServerResponse } from 'node:http';
import { readPath } from '@chainring/dispatcher';
import { checkOptions, describe, FLAG, badOption, type Rules } from '@chainring/internal';
import { asBasePath } from '../http/target.js';
import type { App } from '../types/app.js';
import type { Plugin } from '../types/plugin.js';

/** A Node request listener, an Express app or a piece of middleware. `next` gives the request back. */
// Written as a method, so that a handler that asks for Express's larger request and response still fits.
export type NodeHandler = {
  handle(incoming: IncomingMessage, outgoing: ServerResponse, next: (error?: unknown) => void): unknown;
}['handle'];

/** Anything that answers a web `Request`, such as a Hono app. */
export interface FetchHandler {
  fetch(request: Request): Response | PromiseLike<Response>;
}

/** The options of `mount`. */
export interface MountOptions {
  /**
   * Only for this host name, or those that the RegExp matches as a whole. The port does not count. Its type leaves
   * out `undefined`, since a missing setting would mount the handler on every host.
   */
  readonly host?: string | RegExp;
  /** Lets other sites post to a Node or fetch handler. A Chainring app decides that itself. */
  readonly crossSite?: boolean | undefined;
}

const RULES: Rules<MountOptions> = {
  host: [
    'a host name without a port, or a RegExp',
    (host) =>
      host instanceof RegExp || (typeof host === 'string' && /^(?:[\w.-]+|\[[\da-f:.]+\])$/i.test(host)),
  ],
  crossSite: FLAG,
};

/** The key under which a plugin carries its mount, so that a copy of the plugin has it too. */
export const MOUNT = Symbol.for('chainring.mount');

/** One mounted handler. */
export class Mount {
  readonly name: string;
  readonly segments: readonly string[];
  /** As it stands in a URL. Empty for `/`. */
  readonly prefix: string;
  readonly host: string | RegExp | undefined;
  readonly crossSite: boolean;

  constructor(
    prefix: string,
    readonly handler: App | NodeHandler | FetchHandler,
    options: MountOptions,
  ) {
    checkOptions('`mount`', options, RULES);
    const isLiteral = typeof prefix === 'string' && /^\/(?!.*\/\/)[^:*?#]*$/.test(prefix);
    const path = isLiteral ? readPath(prefix) : undefined;
    if (path?.kind !== 'path' || path.segments.some((segment) => /[/:*?#]/.test(segment))) {
      throw badOption(
        `\`mount\` got the prefix ${describe(prefix)}.`,
        "Write a literal path, such as '/api' or '/'.",
      );
    }
    if (typeof handler !== 'function' && typeof handler?.fetch !== 'function') {
      throw badOption(
        `\`mount\` got ${describe(handler)} for ${prefix}.`,
        'Pass a Chainring app, a Node or Express handler, or an object with `fetch`.',
      );
    }
    const { host, crossSite = false } = options;
    this.segments = path.segments;
    this.prefix = asBasePath(encodeURI(path.segments.join('/')));
    this.host = typeof host === 'string' ? host.toLowerCase() : host;
    this.crossSite = crossSite;
    this.name = `${String(this.host ?? '')}${this.prefix || '/'}`;
  }

  /** It takes only what the app itself has no endpoint for. */
  get isFallback(): boolean {
    return this.prefix === '' && this.host === undefined;
  }
}

/**
 * Hands every request under a prefix to another app or handler, which sees the path without it. At `/`,
 * with no `host`, it gets only the requests that match no endpoint.
 */
export function mount(
  prefix: string,
  handler: App | NodeHandler | FetchHandler,
  options: MountOptions = {},
): Plugin {
  const mounted = new Mount(prefix, handler, options);
  const plugin = { name: mounted.name, [MOUNT]: mounted };
  return plugin;
}
