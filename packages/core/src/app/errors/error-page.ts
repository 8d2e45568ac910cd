import { html, type Html } from '../../html/html.js';
import { statusText, type HttpError } from '../../http/http-error.js';
import { HTML_TYPE } from '../../response/head.js';
import type { RequestState } from '../request-state.js';
import { debugReport, type DebugReport } from './debug-report.js';

const PROBLEM = 'application/problem+json';

/** Sets the default body for an error: a page if the client prefers HTML, or else RFC 9457 problem details. */
export function setErrorPage(request: RequestState, error: HttpError): void {
  const { app, req, res } = request;
  const { status, message, code, fields } = error;
  const title = statusText(status);
  const detail = message === title ? undefined : message;
  const debug = app.debug ? debugReport(request, error) : undefined;
  const wantsPage = req.accepts(PROBLEM, 'application/json', 'text/html') === 'text/html';
  res.body = wantsPage ? page(error, detail, debug) : { title, status, detail, code, errors: fields, debug };
  res.headers['content-type'] = wantsPage ? HTML_TYPE : PROBLEM;
  delete res.headers['content-encoding'];
}

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 60rem; margin: 12vh auto; padding: 0 1.5rem; overflow-wrap: anywhere }
h1 { font-size: 2rem; line-height: 1.2 }
h1 span { opacity: .6; font-weight: 400 }
h2 { font-size: 1.1rem; margin: 2rem 0 .5rem }
pre { margin: 0; padding: 1rem; border-radius: .5rem; background: #8882; font-size: .85rem; white-space: pre-wrap }`;

function page(
  { status, fields }: HttpError,
  detail: string | undefined,
  debug: DebugReport | undefined,
): Html {
  const title = statusText(status);
  const items = fields?.map(({ field, message }) => html`<li><code>${field}</code> ${message}</li>`);
  // prettier-ignore
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${status} ${title}</title>
<style>${html.raw(STYLE)}</style>
<main>
<h1><span>${status}</span> ${title}</h1>
${detail && html`<p>${detail}</p>`}${items && html`<ul>${items}</ul>`}${debug && debugSections(debug)}
</main>
</html>
`;
}

function debugSections({ stack, chain, stash, nearest }: DebugReport): Html[] {
  const sections: Record<string, string | undefined> = {
    Stack: stack?.join('\n'),
    'Nearest chains': nearest?.join('\n'),
    Chain: chain?.join('\n'),
    Stash: stash === undefined ? undefined : JSON.stringify(stash, undefined, 2),
  };
  // prettier-ignore
  return Object.entries(sections).flatMap(([heading, text]) => text ? html`<h2>${heading}</h2><pre>${text}</pre>` : []);
}
