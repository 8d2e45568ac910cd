// Writes a template's text and values, each value escaped for the context in which it stands.
import { ChainringError } from '@chainring/dispatcher';
import { isSwitchedOff, runsCode, SPELLS_FALSE } from './attributes.js';
import { PAGE, type Context } from './contexts.js';
import { escapeCss, escapeHtml, escapeQuotedJson, hardenJson } from './escape.js';
import { Html, Json } from './markup.js';
import { Output } from './output.js';
import { spell } from './script.js';

type Value = Html | string | number | bigint | boolean | null | undefined | readonly Value[];

/** It keeps its parts, because inside another template they may be attributes, SVG or code. */
export class Template extends Html {
  readonly #parts: readonly string[];
  readonly #values: readonly Value[];
  /** The context at its end, when it starts in ordinary text. */
  readonly #end: Context;

  private constructor(parts: readonly string[], values: readonly Value[], markup: string, end: Context) {
    super(markup);
    this.#parts = parts;
    this.#values = values;
    this.#end = end;
  }

  /** Renders a tagged template. It keeps `values`, and changes it. */
  static of(strings: TemplateStringsArray, values: unknown[]): Template {
    const site = siteOf(strings);
    const { parts } = site;
    for (let index = 0; index < values.length; index++) {
      if (typeof values[index] !== 'string') values[index] = settle(values[index]);
    }
    const settled = values as Value[];
    const markup = Template.#join(site, settled);
    if (markup !== undefined) return new Template(parts, settled, markup, site.end);
    const output = new Output(PAGE);
    fill(output, parts, settled);
    return new Template(parts, settled, output.finish(), output.context);
  }

  /** What `fill` writes, in half the time, if no value changes the context or the text around it. */
  static #join({ parts, places }: Site, values: readonly Value[]): string | undefined {
    if (places?.length !== values.length) return undefined;
    let markup = parts[0]!;
    for (let index = 0; index < places.length; index++) {
      const text = Template.#plainText(values[index], places[index]!);
      if (text === undefined) return undefined;
      markup += text + parts[index + 1]!;
    }
    return markup;
  }

  static #plainText(value: Value, place: Context): string | undefined {
    if (typeof value === 'string') {
      const text = escapeHtml(value);
      return place.inUrl && runsCode('url', text) ? undefined : text;
    }
    if (typeof value === 'number' && (value !== 0 || place === PAGE)) return String(value);
    if (place !== PAGE) return undefined;
    if (value === false || value === null || value === undefined) return '';
    if (value instanceof Template) return value.#end === PAGE ? value.toString() : undefined;
    if (!Array.isArray(value)) return undefined;
    let markup = '';
    for (const item of value as readonly Value[]) {
      const text = Template.#plainText(item, place);
      if (text === undefined) return undefined;
      markup += text;
    }
    return markup;
  }

  /** Writes a template as a value of another. */
  static write(output: Output, template: Template): void {
    const { context } = output;
    const { kind, state } = context;
    const markup = template.toString();
    if (context === PAGE && template.#end === PAGE) output.markup(markup, PAGE);
    else if (kind === 'srcdoc') {
      const inner = new Output(context.frame);
      Template.write(inner, template);
      output.inFrame(escapeFrame(inner.finish(), context), inner.context !== context.frame);
    } else if (state.mode === 'value' && kind !== 'script' && kind !== 'style') {
      // Where the attribute may also be read as text, as in a `<noscript>`, a tag in it would count.
      const special = context.states.every(({ mode }) => mode === 'value') ? /["']/g : /["'<>]/g;
      output.value(markup.replace(special, escapeHtml));
    } else if (isInert(context, markup) && !(context.dropsLineBreak && /^[\n\r]/.test(markup))) {
      output.markup(markup, context.read(markup));
    } else fill(output, template.#parts, template.#values);
  }
}

/** A template in the source, read from the start of a page. */
interface Site {
  readonly parts: readonly string[];
  /** The context of each value, if every one is plain or is a whole URL. */
  readonly places: readonly Context[] | undefined;
  /** The context at the end, if there are `places`. */
  readonly end: Context;
}

const sites = new WeakMap<object, Site>();

function siteOf(strings: TemplateStringsArray): Site {
  let site = sites.get(strings);
  if (site === undefined) {
    if (!Array.isArray(strings.raw)) {
      throw misuse('was called as a function', 'Use it as a tag, or `html.raw` for markup that you trust.');
    }
    // A part with an escape that JavaScript lacks, such as CSS's `\2014`, has only its raw text.
    const parts = strings.map((part: string | undefined, index) =>
      (part ?? strings.raw[index]!.replace(/\\([`$])|\\\\/g, (all, char?: string) => char ?? all)).replaceAll(
        '\0',
        '\uFFFD',
      ),
    );
    sites.set(strings, (site = readSite(parts)));
  }
  return site;
}

function readSite(parts: readonly string[]): Site {
  const places: Context[] = [];
  let end = PAGE.after(parts[0]!);
  for (const part of parts.slice(1)) {
    const { quote, value } = end.state;
    const isWholeUrl =
      end.kind === 'url' && end.stable && quote !== '' && value === '' && part.startsWith(quote);
    if (!end.plain && !isWholeUrl) return { parts, places: undefined, end };
    places.push(end);
    end = end.after(part);
  }
  return { parts, places, end };
}

/** Reads lists and objects once, since a nested template may be written again in another context. */
function settle(value: unknown): Value {
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value === 'function' || value instanceof Promise) {
    throw misuse(
      `was given a ${value instanceof Promise ? 'promise' : 'function'}`,
      'Await or call it first.',
    );
  }
  if (typeof value !== 'object') return typeof value === 'symbol' ? String(value) : (value as Value);
  if (value === null || value instanceof Html) return value;
  if (Array.isArray(value)) return value.map(settle);
  return Symbol.iterator in value ? Array.from(value as Iterable<unknown>, settle) : String(value);
}

function fill(output: Output, parts: readonly string[], values: readonly Value[]): void {
  // A template inside a handler or a `style` attribute must not end that attribute.
  const { quote } = output.context.state;
  const last = parts.length - 1;
  let addedQuote = false;
  let skip = 0;
  for (let index = 0; index <= last; index++) {
    let part = skip === 0 ? parts[index]! : parts[index]!.slice(skip);
    skip = 0;
    if (quote !== '') part = part.replaceAll(quote, escapeHtml(quote));
    if (addedQuote) {
      const end = part.search(index === last ? /\s|\/?>|$/ : /\s|\/?>/);
      addedQuote = end === -1;
      part = addedQuote
        ? part.replaceAll('"', '&quot;')
        : `${part.slice(0, end).replaceAll('"', '&quot;')}"${part.slice(end)}`;
    }
    const next = output.context.after(part);
    if (index === last) return output.markup(part, next);

    const value = values[index];
    const after = parts[index + 1]!;
    if (value === false || value === 0 || value === null || value === undefined) {
      const kept = withoutAttribute(part, next, value, after === '' && index + 1 === last ? '/>' : after);
      if (kept !== undefined) {
        output.markup(kept, output.context.after(kept));
        skip = next.state.quote.length;
        continue;
      }
    }
    output.markup(part, next);
    if (output.context.unquoted && output.context.kind !== 'ambiguous') {
      output.openQuote();
      addedQuote = true;
    }
    write(output, value, addedQuote ? after.split(/[\s>]/)[0] : after);
  }
}

/** `part` without its last attribute, if that is a boolean one and `value` is all of its value. */
function withoutAttribute(
  part: string,
  { state }: Context,
  value: false | 0 | null | undefined,
  after: string,
): string | undefined {
  if (state.mode !== 'value' || !isSwitchedOff(state, value)) return undefined;
  if (!(state.quote === '' ? /^(?:\s|\/?>)/.test(after) : after.startsWith(state.quote))) return undefined;
  const [written, space, name, quote] = /(\s*)([^\s"'/=]+)\s*=\s*(["']?)$/.exec(part) ?? [];
  if (name?.toLowerCase() !== state.attribute || quote !== state.quote) return undefined;
  const kept = part.slice(0, -written!.length);
  return /^[\s>]/.test(after.slice(quote.length)) ? kept : kept + space;
}

/** `after` is the template's text after the value, and `undefined` for an item of a list. */
function write(output: Output, value: Value, after: string | undefined): void {
  const { context } = output;
  if (
    context.kind === 'ambiguous' &&
    (typeof value === 'string' || value instanceof Json || value instanceof Template)
  ) {
    throw misuse(
      'cannot tell how a browser reads the place of a value',
      'Close every element inside the `<svg>`, `<math>`, `<select>` or `<noscript>` before it.',
    );
  }
  if (typeof value === 'string') writeValue(output, escapeText(value, context));
  else if (typeof value === 'number') writeValue(output, String(value));
  else if (value instanceof Template) {
    if (context.unquoted) throw unquoted();
    Template.write(output, value);
  } else if (value instanceof Json) writeValue(output, escapeData(value.toString(), context));
  else if (value instanceof Html) output.markup(value.toString(), context.afterRaw(value.toString()));
  else if (Array.isArray(value)) for (const item of value as readonly Value[]) write(output, item, undefined);
  else if (value !== false && value !== null && value !== undefined) writeValue(output, String(value));
  else if (context.kind === 'script' && after !== undefined) {
    const { quote } = context.state;
    output.value(spell(value, context.script, quote === '' ? after : after.split(quote)[0]!));
  } else output.value(value === false && SPELLS_FALSE.test(context.state.attribute) ? 'false' : '');
}

function writeValue(output: Output, text: string): void {
  if (output.context.unquoted) throw unquoted();
  output.value(text);
}

function escapeText(text: string, context: Context): string {
  switch (context.kind) {
    case 'style':
      return escapeCss(text);
    case 'srcdoc':
      return escapeFrame(escapeText(text, context.frame), context);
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

function escapeData(json: string, context: Context): string {
  if (context.kind === 'srcdoc') return escapeFrame(escapeData(json, context.frame), context);
  if (context.kind !== 'script') return escapeText(json, context);
  const { mode, guessed, language } = context.script;
  if (guessed || language === 'other') json = hardenJson(json);
  // The JSON has no single quote and no line break, so it cannot end such a string or a line comment.
  if (mode === "'") json = escapeQuotedJson(json);
  else if (mode !== 'code' && mode !== '//' && !guessed && !/^[\w.+-]*$/.test(json)) {
    throw misuse(
      'cannot put JSON inside a string, comment or regular expression of a script',
      'Use `${html.json(value)}`, with no quotes around it.',
    );
  }
  const { state } = context;
  if (state.mode !== 'value') return json;
  // A `javascript:` URL is percent-decoded before it runs.
  return escapeHtml(state.kind === 'script' ? json : json.replaceAll('%', '\\u0025'));
}

/** Whether the place is raw text or a comment that `markup` does not end, so that none of it is read as markup. */
function isInert({ kind, states }: Context, markup: string): boolean {
  return (
    kind === 'text' &&
    states.every(({ mode, element, pending }) => {
      if (pending !== '') return false;
      if (mode === 'comment') return !/--!?>|[-!]$/.test(markup);
      return mode === 'raw' && !markup.toLowerCase().includes(`</${element}`) && !/<\/?[a-z]*$/i.test(markup);
    })
  );
}

/** Escapes a piece of a frame's page for the `srcdoc` attribute that holds it. */
function escapeFrame(text: string, { frame }: Context): string {
  if (frame.kind === 'ambiguous' || frame.kind === 'srcdoc' || (frame.unquoted && /\s/.test(text))) {
    throw misuse(
      'cannot make a value safe at this place inside `srcdoc`',
      "Put quotes around the frame's attributes, or give its whole page as one nested template.",
    );
  }
  return escapeHtml(text);
}

function unquoted(): ChainringError {
  return misuse(
    'cannot add quotes to an attribute that an item of a list begins',
    'Write the quotes yourself.',
  );
}

function misuse(fault: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_TEMPLATE', `\`html\` ${fault}.`, { remedy });
}
