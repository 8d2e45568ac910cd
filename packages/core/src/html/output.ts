import { decodeReferences, runsCode, shortenUrl, type UrlKind } from './attributes.js';
import type { Context } from './contexts.js';

/** A URL attribute with a value in it. The last value is held back until the text after it is known. */
interface OpenUrl {
  readonly kind: UrlKind;
  readonly quote: string;
  /** Whether the URL is in the page that a `srcdoc` holds, and so is escaped twice. */
  readonly inFrame: boolean;
  /** The length of the markup before the first value. */
  readonly start: number;
  /** A `<meta>`'s content from the first value on, with nothing replaced. */
  unchecked: string;
  before: string;
  held: string | undefined;
  after: string;
}

/** The markup written so far, and the context at its end. It is given values that are escaped already. */
export class Output {
  #markup = '';
  #url: OpenUrl | undefined;
  /** Whether the last value may be the start of a `-->` or `]]>`. */
  #mayEndSection = false;

  constructor(public context: Context) {}

  /** Adds markup that the programmer wrote, which leads to the context `next`. */
  markup(text: string, next: Context): void {
    if (this.#mayEndSection && text !== '') {
      this.#mayEndSection = false;
      if (/^[-\]]?!?>/.test(text)) {
        text = ` ${text}`;
        next = this.context.read(text);
      }
    }
    const { context } = this;
    this.context = next;
    const url = this.#url;
    if (url === undefined) {
      this.#markup += text;
      return;
    }
    const end = text.indexOf(url.quote);
    url.after += end === -1 ? text : text.slice(0, end);
    if (end === -1) return;
    this.#release(url);
    this.#url = undefined;
    // A `<meta>` that turns out to have a name is no refresh.
    if (url.kind === 'refresh' && !url.inFrame) {
      const { states } = context.after(text.slice(0, end) + text.slice(end).split('>', 1)[0]!);
      if (states.every(({ meta }) => meta === 'name'))
        this.#markup = this.#markup.slice(0, url.start) + url.unchecked;
    }
    this.#markup += text.slice(end);
  }

  /** Adds a value that cannot end the text or attribute it is in. */
  value(text: string): void {
    const { context } = this;
    const { kind } = context;
    if (this.#url !== undefined) this.#release(this.#url);
    if (context.plain) {
      this.#mayEndSection = false;
      this.#markup += text;
      return;
    }
    if (kind === 'srcdoc') return this.inFrame(text, false);
    if (context.inUrl) {
      (this.#url ??= this.#openUrl(context)).held = text;
      if (text !== '' && !context.stable) this.context = context.read(text);
      return;
    }
    if (text === '') return;
    this.#mayEndSection = context.inSection && '-!]'.includes(text.at(-1)!);
    if (context.stable && !this.#mayEndSection) {
      if (kind === 'script' || context.dropsLineBreak) this.context = context.after('0');
    } else {
      if (
        context.states.some(
          ({ mode, pending, element }) => mode === 'raw' && endsRawText(element, pending, text),
        )
      ) {
        text = `&#${text.charCodeAt(0)};${text.slice(1)}`;
      }
      this.context = kind === 'tag' && text.length < 32 ? context.after(text) : context.read(text);
    }
    if (context.dropsLineBreak && (text[0] === '\n' || text[0] === '\r')) this.#markup += '\n';
    this.#markup += text;
  }

  /**
   * Adds a value to a `srcdoc`. `moves` says that it ends at another place in the frame's page than it began.
   * The context keeps each value that matters to that page, so a URL there is opened anew for each.
   */
  inFrame(text: string, moves: boolean): void {
    if (this.#url !== undefined) this.#release(this.#url);
    const { context } = this;
    const { frame } = context;
    // A value must not finish a character reference, which the frame would read as markup.
    if (/^[\w#;]/.test(text) && /&#?\w*$/.test(context.state.value))
      text = `&#${text.charCodeAt(0)};${text.slice(1)}`;
    this.#url = frame.inUrl ? this.#openUrl(frame) : undefined;
    if (this.#url === undefined) this.#markup += text;
    else this.#url.held = text;
    if (moves || !frame.plain) this.context = context.read(text);
  }

  #openUrl(place: Context): OpenUrl {
    return {
      kind: place.kind as UrlKind,
      quote: this.context.state.quote,
      inFrame: place !== this.context,
      start: this.#markup.length,
      unchecked: '',
      before: place.state.value,
      held: undefined,
      after: '',
    };
  }

  /** Puts a double quote before the unquoted attribute value that is being written. */
  openQuote(): void {
    const { value } = this.context.state;
    if (value !== '') this.#markup = this.#markup.slice(0, -value.length);
    this.#markup += `"${value.replaceAll('"', '&quot;')}`;
    this.context = this.context.quoted;
  }

  /** All the markup. */
  finish(): string {
    if (this.#url !== undefined) this.#release(this.#url);
    return this.#markup;
  }

  /** A scheme can be put together from several values and the text around them, so the whole URL is checked. */
  #release(url: OpenUrl): void {
    const { kind, before, held, after } = url;
    let text = (held ?? '') + after;
    if (kind === 'refresh') url.unchecked += text;
    if (held !== undefined) {
      const read = url.inFrame ? decodeReferences(text) : text;
      // In `<script src="/${path}">` a second slash would name another host.
      const leavesHost = kind === 'codeUrl' && before.trim() === '/' && /^[\t\n\r]*[/\\]/.test(read);
      if (leavesHost || runsCode(kind, before + read)) text = `about:invalid#${after}`;
    }
    this.#markup += text;
    url.before = (before.length > 128 ? shortenUrl(kind, before) : before) + text;
    url.held = undefined;
    url.after = '';
  }
}

/** Whether `text` goes on with an end tag of which the template wrote the start, as in `</${'title'}>`. */
function endsRawText(element: string, pending: string, text: string): boolean {
  const tag = `</${element}`;
  return pending !== '' && tag.startsWith((pending + text).slice(0, tag.length).toLowerCase());
}
