import { ChainringError } from '@chainring/dispatcher';
import { Html } from '../html/html.js';
import type { View } from '../types/view.js';
import type { Frame } from './frame.js';

/** `c.render`. */
export async function render(
  { c, cycle }: Frame,
  template?: string,
  data: object = cycle.stash,
): Promise<Html> {
  const [view] = Object.values(cycle.request.app.views) as (View | undefined)[];
  const name = template ?? cycle.endpoint?.privatePath.slice(1);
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
  const page: unknown = await view.render(name, data, c);
  if (page instanceof Html) return page;
  if (typeof page === 'string') return new Html(page);
  throw new ChainringError('CHAINRING_CANNOT_RENDER', `The view gave no markup for ${name}.`, {
    remedy: 'Return a string or `html` from its `render`.',
  });
}
