import { frameOf } from '../dispatch/frame.js';
import type { Html } from '../html/markup.js';
import type { RequestContext } from '../types/context.js';

/**
 * A ready `end` handler: `root.end(renderView)`. If the endpoint, or the target of a `detach`, ran and left
 * no answer, it renders the template named by that action's private path, with the stash as its data.
 */
export function renderView(c: RequestContext): Promise<Html> | undefined {
  // After a guard has ended the chain nothing ran, so the page that it guards is not shown.
  const { ran } = frameOf(c).cycle;
  const { status, body } = c.res;
  const wantsNoPage = status === 204 || status === 205 || (status >= 300 && status < 400);
  if (ran === undefined || body !== undefined || c.error !== undefined || wantsNoPage) return undefined;
  return c.render(ran.privatePath.slice(1));
}
