import type { Html } from '../html/markup.js';
import type { RequestContext } from './context.js';

/** Turns a template's name and data into a page. A string that it gives is taken for markup. */
export interface View {
  render(template: string, data: object, c: RequestContext): Html | string | Promise<Html | string>;
}
