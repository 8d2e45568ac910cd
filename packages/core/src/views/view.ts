import type { RequestContext } from '../types/context.js';
import type { Html } from './html.js';

/** Turns a template's name and data into a page. */
export interface View {
  render(template: string, data: object, c: RequestContext): Html | string | Promise<Html | string>;
}
