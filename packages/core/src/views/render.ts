import type { ActionContext } from '../dispatch/context.js';
import { Html } from './html.js';
import type { View } from './view.js';

export async function render(
  c: ActionContext,
  template = String(c.action).slice(1),
  data: object = c.stash,
): Promise<Html> {
  const view = c.view(Object.keys(c.cycle.request.app.views)[0] ?? 'default') as View;
  return new Html(String(await view.render(template, data, c as never)));
}
