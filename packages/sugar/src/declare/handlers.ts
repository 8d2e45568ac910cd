import { METHODS } from 'node:http';
import { HttpError } from '@chainring/core';
import { toCoreHandler, type CoreHandler, type SugarHandler } from '../request/running.js';
import { badDeclaration, show } from './errors.js';
import type { CoreMethodMap } from './scope.js';

export function toHandler(handler: unknown, owner: string): CoreHandler {
  if (typeof handler === 'function') return toCoreHandler(handler as SugarHandler);
  throw badDeclaration(
    `The handler for ${owner} is ${show(handler)}.`,
    'Pass a function as the last argument.',
  );
}

/** A function, or a method map with its keys in upper case. */
export function toEndpointHandler(handler: unknown, name: string): CoreHandler | CoreMethodMap {
  if (typeof handler !== 'object' || handler === null || Array.isArray(handler)) {
    return toHandler(handler, `"${name}"`);
  }
  const entries = Object.entries(handler).filter(([, one]) => one !== undefined);
  const stray = entries.find(([key]) => ![...METHODS, 'DEFAULT'].includes(key.toUpperCase()));
  if (stray !== undefined || entries.length === 0) {
    throw badDeclaration(
      `The method map of "${name}" has ${stray ? `"${stray[0]}", which is not an HTTP method` : 'no handler'}.`,
      'End the call with a function, or with an object whose keys are such as `get`, `delete` and `default`.',
    );
  }
  const handlers: Record<string, CoreHandler> = {};
  for (const [key, one] of entries) {
    const method = key.toUpperCase();
    if (method in handlers)
      throw badDeclaration(`"${name}" has two handlers for ${method}.`, 'Keep one of them.');
    handlers[method] = toHandler(one, `${key} of "${name}"`);
  }
  return handlers;
}

/** Core has method maps on endpoints only. On a link, a method with no handler ends the chain in the same way. */
export function toLinkHandler(handler: unknown, name: string): CoreHandler {
  const handlers = toEndpointHandler(handler, name);
  if (typeof handlers === 'function') return handlers;
  const byMethod = new Map(Object.entries({ ...(handlers.GET && { HEAD: handlers.GET }), ...handlers }));
  const allow = [...[...byMethod.keys()].filter((one) => one !== 'OPTIONS').sort(), 'OPTIONS'].join(', ');
  return (c) => {
    const { method } = c.req;
    const chosen = byMethod.get(method) ?? handlers.DEFAULT;
    if (chosen !== undefined) return chosen(c);
    if (method !== 'OPTIONS') {
      throw new HttpError(405, `This URL does not take ${method}. It takes ${allow}.`, {
        code: 'CHAINRING_METHOD_NOT_ALLOWED',
        headers: { allow },
      });
    }
    c.res.status = 204;
    c.res.header('allow', allow);
    return c.detach();
  };
}
