import { toJson } from '../http/json.js';
import { escapeJson } from './escape.js';
import { Html, Json, type HtmlValue } from './markup.js';
import { Template } from './template.js';

export { Html, type HtmlValue };

interface HtmlTag {
  (strings: TemplateStringsArray, ...values: readonly HtmlValue[]): Html;
  /** Markup that you vouch for. It is written as it is, anywhere: never pass it a user's text. */
  raw(markup: string): Html;
  /** Data as JSON, for a script or an attribute: `<script>start(${html.json(data)})</script>`. */
  json(data: unknown): Html;
}

/** A template tag that escapes each value for the place where it stands: html`<p>${text}</p>`. */
export const html: HtmlTag = Object.assign(
  (strings: TemplateStringsArray, ...values: readonly HtmlValue[]): Html =>
    Template.of(strings, values as unknown[]),
  {
    raw: (markup: string): Html => new Html(String(markup)),
    json: (data: unknown): Html => new Json(escapeJson(toJson(data ?? null))),
  },
);
