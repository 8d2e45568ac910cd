import { METHODS } from 'node:http';
import { ChainringError } from '@chainring/dispatcher';
import type { Context } from '../types/context.js';
import { callSite } from './call-site.js';

/** User code. What `extra` is depends on its place: `next` for an `around`, the result for an `after`. */
export type Handler = (c: Context, extra?: unknown) => unknown;

/** Handlers by upper-case method, and `DEFAULT`. */
export type HandlersByMethod = Map<string, Handler>;

export function requireHandler(handler: unknown, owner: string): Handler {
  if (typeof handler === 'function') return handler as Handler;
  throw new ChainringError('CHAINRING_BAD_HANDLER', `The handler for ${owner} is ${typeof handler}.`, {
    source: callSite(),
    remedy: 'Pass a function as the last argument.',
  });
}

/** Other frameworks take a list of middleware. Here the checks in one would be dropped, and nothing guarded. */
export function refuseSeveralHandlers(given: readonly unknown[], owner: string): void {
  const first = given.findIndex((one) => typeof one === 'function');
  // Something other than a handler or attributes may follow, such as the index that `forEach` passes.
  if (first === -1 || !(given[first + 1] instanceof Object)) return;
  throw new ChainringError('CHAINRING_BAD_HANDLER', `${owner} takes one handler, as its last argument.`, {
    source: callSite(),
    remedy: 'Make each check a `guard` or a link above it, or add it with a `before` of its own.',
  });
}

/** Reads `{ get, post, default }` into the handlers of the endpoint `name`. */
export function addToMethodMap(
  handlers: Handler | HandlersByMethod | undefined,
  map: object,
  name: string,
): HandlersByMethod {
  const refuse = (message: string): never => {
    throw new ChainringError('CHAINRING_BAD_METHOD_MAP', message, {
      source: callSite(),
      remedy:
        'Declare it with `endpoint` and a map with keys such as `get`, `post` and `default`, each once.',
    });
  };
  if (typeof handlers !== 'object') return refuse(`"${name}" has no method map to add to.`);
  for (const [key, handler] of Object.entries(map)) {
    const method = key.toUpperCase();
    if (method !== 'DEFAULT' && !METHODS.includes(method)) {
      refuse(`"${key}" in the method map of "${name}" is not an HTTP method.`);
    }
    if (handler === undefined) continue;
    if (handlers.has(method)) refuse(`"${name}" has two handlers for ${method}.`);
    handlers.set(method, requireHandler(handler, `${method} of "${name}"`));
  }
  return handlers.size > 0 ? handlers : refuse(`The method map of "${name}" has no handler.`);
}
