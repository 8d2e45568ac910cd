import type { Handler, HandlersByMethod } from '../declare/handlers.js';
import type { AppAction } from '../graph/app-action.js';
import { allowHeader, methodNotAllowed } from '../http/methods.js';
import type { Context } from '../types/context.js';
import { frameOf } from './frame.js';

/** A method map as two stages: `admit` answers for the methods that it lacks, before anything is validated. */
export function methodMapCalls(
  action: AppAction,
  handlers: HandlersByMethod,
): { admit: Handler; answer: Handler } {
  const allow = allowHeader(action.methods ?? []);
  const handlerFor = (c: Context): Handler | undefined => {
    const { method } = c.req;
    const own = handlers.get(method);
    if (own !== undefined) return own;
    const get = handlers.get('GET');
    const handler = (method === 'HEAD' ? get : undefined) ?? handlers.get('DEFAULT');
    // A write that jumps to a page means to show it, as it would if the page were declared with `get`.
    return handler ?? (frameOf(c).depth > 0 ? get : undefined);
  };
  return {
    admit(c) {
      if (handlerFor(c) !== undefined) return;
      if (c.req.method !== 'OPTIONS') c.fail(405, methodNotAllowed(c.req.method, allow));
      c.res.status = 204;
      c.res.header('allow', allow);
      c.detach();
    },
    answer: (c) => handlerFor(c)!(c),
  };
}
