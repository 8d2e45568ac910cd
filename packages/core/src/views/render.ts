import { ChainringError } from '@chainring/dispatcher';
import type { ActionContext } from '../dispatch/context.js';
import type { RequestContext } from '../types/context.js';
import { Html } from './html.js';
import type { View } from './view.js';

/** `c.render`. */
export async function render(c: ActionContext, template?: string, data: object = c.stash): Promise<Html> {
  const [view] = Object.values(c.cycle.request.app.views) as (View | undefined)[];
  const name = template ?? c.action?.privatePath.slice(1);
  if (typeof view?.render !== 'function') {
    throw new ChainringError('CHAINRING_CANNOT_RENDER', `This app has no view to render ${name} with.`, {
      remedy: 'Pass one as the first of the `views` of `createApp`.',
    });
  }
  if (name === undefined) {
    throw new ChainringError('CHAINRING_CANNOT_RENDER', 'No endpoint has matched to name a template.', {
      remedy: "Give `c.render` the template's name.",
    });
  }
  const page: unknown = await view.render(name, data, c as unknown as RequestContext);
  if (page instanceof Html) return page;
  if (typeof page === 'string') return new Html(page);
  throw new ChainringError('CHAINRING_CANNOT_RENDER', `The view gave no markup for ${name}.`, {
    remedy: 'Return a string or `html` from its `render`.',
  });
}

/**
 * A ready `end` handler: `root.end(renderView)`. If the endpoint, or the target of a `detach`, ran and left
 * no answer, it renders the template named by that action's private path, with the stash as its data.
 */
export function renderView(c: RequestContext): Promise<Html> | undefined {
  // After a guard has ended the chain nothing ran, so the page that it guards is not shown.
  const { ran } = (c as unknown as ActionContext).cycle;
  const { status, body } = c.res;
  const wantsNoPage = status === 204 || status === 205 || (status >= 300 && status < 400);
  if (ran === undefined || body !== undefined || c.error !== undefined || wantsNoPage) return undefined;
  return c.render(ran.privatePath.slice(1));
}
