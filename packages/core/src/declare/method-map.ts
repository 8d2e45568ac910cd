import { METHODS } from 'node:http';
import { ChainringError } from '@chainring/dispatcher';
import { CallSite } from './call-site.js';
import { requireHandler, type Handler, type HandlersByMethod } from './declaration.js';

/** Reads `{ get, post, default }` as the handlers of the endpoint `name`. */
export function readMethodMap(map: object, name: string): HandlersByMethod {
  const handlers = new Map<string, Handler>();
  const refuse = (message: string): never => {
    throw new ChainringError('CHAINRING_BAD_METHOD_MAP', message, {
      source: String(new CallSite()),
      remedy: 'Use keys such as `get`, `post` and `default`, and pass attributes before the map.',
    });
  };
  for (const [key, handler] of Object.entries(map)) {
    const method = key.toUpperCase();
    if (method !== 'DEFAULT' && !METHODS.includes(method)) {
      refuse(`"${key}" in the method map of "${name}" is not an HTTP method.`);
    }
    if (handler !== undefined) handlers.set(method, requireHandler(handler, `${method} of "${name}"`));
  }
  return handlers.size > 0 ? handlers : refuse(`The method map of "${name}" has no handler.`);
}
