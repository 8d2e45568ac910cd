import type { Handler, HandlersByMethod } from '../declare/handlers.js';
import type { AppAction } from '../graph/app-action.js';
import { HttpError } from '../response/http-error.js';
import type { ActionContext } from './context.js';

/** The `Allow` header for these methods: HEAD comes with GET, and OPTIONS is always answered. */
export function allowHeader(methods: readonly string[]): string {
  const served = new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : [])]);
  served.delete('OPTIONS');
  return [...[...served].sort(), 'OPTIONS'].join(', ');
}

export function methodNotAllowed(method: string, allow: string): HttpError {
  return new HttpError(405, `This URL does not take ${method}. It takes ${allow}.`, {
    code: 'CHAINRING_METHOD_NOT_ALLOWED',
    headers: { allow },
  });
}

/** A method map as two stages: `admit` answers for the methods that it lacks, before anything is validated. */
export function methodMapCalls(
  action: AppAction,
  handlers: HandlersByMethod,
): { admit: Handler; answer: Handler } {
  const allow = allowHeader(action.methods ?? []);
  const handlerFor = (c: ActionContext): Handler | undefined => {
    const { method } = c.req;
    const own = handlers.get(method);
    if (own !== undefined) return own;
    const get = handlers.get('GET');
    const handler = (method === 'HEAD' ? get : undefined) ?? handlers.get('DEFAULT');
    // A write that jumps to a page means to show it, as it would if the page were declared with `get`.
    return handler ?? (c.depth > 0 ? get : undefined);
  };
  return {
    admit(c) {
      if (handlerFor(c) !== undefined) return;
      if (c.req.method !== 'OPTIONS') c.refuse(methodNotAllowed(c.req.method, allow));
      c.res.status = 204;
      c.res.header('allow', allow);
      c.detach();
    },
    answer: (c) => handlerFor(c)!(c),
  };
}
