import { html, type Html, type HttpError } from '@chainring/core';
import { layout, type PageContext } from './layout.js';

const WORDS: Record<number, [title: string, text?: string]> = {
  403: [
    'This door is closed to you',
    'Your card does not open this page. Each branch has its own members and librarians.',
  ],
  404: [
    'Not on our shelves',
    'There is no such page. It may have been withdrawn, or the address may be mistyped.',
  ],
  413: ['That is too large', 'Go back and send less. A cover can be at most 2 MB.'],
  429: ['One moment, please'],
  500: ['Something went wrong', 'The fault is ours, and it has been logged.'],
  503: ['Back in a moment', 'The library cannot reach its records just now. Please try again shortly.'],
};

/** The page for an error. For a client that is no browser it gives nothing, so that gets problem details. */
export function errorPage(error: HttpError, c: PageContext): Html | undefined {
  if (c.req.accepts('application/json', 'text/html') !== 'text/html') return undefined;
  const [title, text = error.message] = WORDS[error.status] ?? ['That did not work'];
  const branch = c.stash?.branch;
  const [url, label] = branch
    ? [c.uriFor(c.endpoints.listBooks, { branch: branch.slug }), 'Browse the catalogue']
    : [c.uriFor(c.endpoints.home), 'Choose a branch'];
  return layout(
    c,
    title,
    html`<section class="hero">
      <p class="eyebrow">Error ${error.status}</p>
      <h1>${title}</h1>
      <p class="lead">${text}</p>
      <a class="button" href="${url}">${label}</a>
    </section>`,
  );
}
