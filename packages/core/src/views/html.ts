import { ChainringError } from '@chainring/dispatcher';
import { toJson } from '../response/json.js';
import { planOf, type Hole, type Plan } from './contexts.js';
import { escapeCss, escapeHtml, escapeJson, runsCode } from './escape.js';

/** Markup that is safe to send. `html` makes it, and `String(markup)` gives its text. */
export class Html {
  readonly #markup: string;

  constructor(markup: string) {
    this.#markup = markup;
  }

  toString(): string {
    return this.#markup;
  }

  toJSON(): string {
    return this.#markup;
  }
}

/** What `html` takes in a `${}`. `null`, `undefined` and `false` give nothing; a list gives its items. */
export type HtmlValue =
  Html | string | number | bigint | boolean | URL | null | undefined | Iterable<HtmlValue>;

/** It keeps its parts, because inside another template's tag they are attributes, not text. */
class Template extends Html {
  constructor(
    readonly strings: TemplateStringsArray,
    readonly values: readonly HtmlValue[],
  ) {
    super(fill(strings, values, 'text'));
  }
}

class Json extends Html {}

const plans = { text: new WeakMap<object, Plan>(), tag: new WeakMap<object, Plan>() };

function fill(strings: TemplateStringsArray, values: readonly HtmlValue[], start: 'text' | 'tag'): string {
  let plan = plans[start].get(strings);
  if (plan === undefined) {
    if (!Array.isArray(strings.raw)) {
      throw misuse('was called as a function', 'Use it as a tag, or `html.raw` for markup that you trust.');
    }
    plans[start].set(strings, (plan = planOf(strings, start)));
  }
  const { parts, holes } = plan;
  let markup = parts[0]!;
  let url = '';
  for (let index = 0; index < holes.length; index++) {
    const hole = holes[index]!;
    const value = values[index];
    const after = parts[index + 1]!;
    let text = write(value, hole);
    if (hole.context === 'url') {
      // A scheme can be put together from several holes and the text around them.
      url = (hole.first ? '' : url) + hole.before;
      if (!isRaw(value) && runsCode(url + text + after.slice(0, 32))) text = 'about:invalid#';
      url += text;
    }
    markup += text + after;
  }
  return markup;
}

function isRaw(value: unknown): boolean {
  return value instanceof Html && value.constructor === Html;
}

/** Attributes for which "false" is a value, and differs from an empty one. */
const SPELLS_FALSE = /^(?:aria-|draggable$|spellcheck$|contenteditable$)/;

function write(value: unknown, hole: Hole): string {
  if (typeof value === 'string') return writeText(value, hole);
  if (typeof value === 'number' || typeof value === 'bigint' || value === true) return String(value);
  if (value === null || value === undefined) return '';
  if (value === false)
    return hole.attribute !== undefined && SPELLS_FALSE.test(hole.attribute) ? 'false' : '';
  if (value instanceof Html) return writeMarkup(value, hole);
  if (typeof value === 'object' && Symbol.iterator in value) {
    let markup = '';
    for (const item of value as Iterable<unknown>) markup += write(item, hole);
    return markup;
  }
  if (typeof value === 'function' || value instanceof Promise) {
    throw misuse(
      `was given a ${value instanceof Promise ? 'promise' : 'function'}`,
      'Await or call it first.',
    );
  }
  return writeText(String(value), hole);
}

function writeText(text: string, { context }: Hole): string {
  switch (context) {
    case 'style':
      return escapeCss(text);
    case 'srcdoc':
      return escapeHtml(escapeHtml(text));
    case 'script':
      throw misuse('cannot put text in a script', 'Use `${html.json(value)}`, with no quotes around it.');
    case 'tag':
      if (/^[\w -]*$/.test(text) && !/(?:^| )(?:on|(?:srcdoc|style|script)(?: |$))/i.test(text)) return text;
      throw misuse(
        `cannot put ${JSON.stringify(text)} inside a tag`,
        'Give a plain name such as "checked", or attributes as a nested template.',
      );
    default:
      return escapeHtml(text);
  }
}

function writeMarkup(value: Html, hole: Hole): string {
  const markup = value.toString();
  const { context } = hole;
  if (value instanceof Json) {
    if (context !== 'script') return writeText(markup, hole);
    return hole.attribute === undefined ? markup : escapeHtml(markup);
  }
  if (context === 'text' || !(value instanceof Template)) return markup;
  if (context === 'tag') return fill(value.strings, value.values, 'tag');
  if (context === 'srcdoc') return escapeHtml(markup);
  if (context === 'attribute' || context === 'url') {
    return markup.replaceAll('"', '&quot;').replaceAll("'", '&#39;');
  }
  // Its values were escaped as text, which means nothing in a script or a style.
  return value.strings.reduce((code, part, index) => code + write(value.values[index - 1], hole) + part);
}

function misuse(fault: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_TEMPLATE', `\`html\` ${fault}.`, { remedy });
}

interface HtmlTag {
  (strings: TemplateStringsArray, ...values: readonly HtmlValue[]): Html;
  /** Markup that you vouch for. It is written as it is, anywhere: never pass it a user's text. */
  raw(markup: string): Html;
  /** Data as JSON, for a script or an attribute: `<script>start(${html.json(data)})</script>`. */
  json(data: unknown): Html;
}

/** A template tag that escapes each value for the place where it stands: html`<p>${text}</p>`. */
export const html: HtmlTag = Object.assign(
  (strings: TemplateStringsArray, ...values: readonly HtmlValue[]): Html => new Template(strings, values),
  {
    raw: (markup: string): Html => new Html(String(markup)),
    json: (data: unknown): Html => new Json(escapeJson(toJson(data ?? null))),
  },
);
