import { ChainringError } from '@chainring/dispatcher';
import { checkOptions, FUNCTION, didYouMean } from '@chainring/internal';
import { html, type Html } from '../html/html.js';
import type { Awaitable } from '../types/actions.js';
import type { RequestContext } from '../types/context.js';
import type { View } from '../types/view.js';

/** The options of `htmlView`. */
export interface HtmlViewOptions {
  /** Wraps every page. It is given the page's data too. */
  readonly layout?: ((content: Html, data: never, c: RequestContext) => Awaitable<Html>) | undefined;
}

/** A view whose templates are functions that return `html`, by name: `{ 'books/list': (data) => … }`. */
export function htmlView(
  templates: Readonly<Record<string, (data: never, c: RequestContext) => Awaitable<Html>>>,
  options: HtmlViewOptions = {},
): View {
  checkOptions('`htmlView`', options, { layout: FUNCTION });
  const { layout } = options;
  return {
    async render(name, data, c) {
      if (!Object.hasOwn(templates, name)) {
        throw new ChainringError('CHAINRING_CANNOT_RENDER', `There is no template ${JSON.stringify(name)}.`, {
          remedy: `${didYouMean(name, Object.keys(templates))}Add it to \`htmlView\`, or return an answer.`,
        });
      }
      // Through `html`, so that a template that forgot its tag shows as text and cannot pass for markup.
      const content = html`${await templates[name]!(data as never, c)}`;
      return layout === undefined ? content : html`${await layout(content, data as never, c)}`;
    },
  };
}
