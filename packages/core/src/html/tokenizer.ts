// The HTML tokenizer, as far as escaping needs it. It can stop after any character and go on later, and where
// browsers may read the same text in several ways it follows them all.
import { bareUrl, decodeReferences, kindOfAttribute, type AttributeKind } from './attributes.js';
import { BODY, closeElement, codeElementOf, isForeign, openElement, type Tree } from './elements.js';
import { readScript, SCRIPT, scriptOfType, type Script } from './script.js';

/** One way in which a browser may have read the text so far. */
export interface State {
  mode: 'text' | 'comment' | 'bogusComment' | 'cdata' | 'raw' | 'tag' | 'value';
  /** The end of the text, if it is an unfinished token. It is read again with what follows. */
  pending: string;
  tree: Tree;
  /** The element of the tag or the raw text. An end tag has a leading slash. */
  element: string;
  attribute: string;
  kind: AttributeKind;
  quote: string;
  /** The attribute's text so far, where it matters. */
  value: string;
  /** Where the text before `value` has left an event handler. */
  handler: Script;
  /** The attribute that says what a `<meta>` is. */
  meta: '' | 'name' | 'http-equiv';
  /** In a `<script>` tag: the start of the script, once its `type` is known. */
  typed: Script | null;
  script: Script;
  /** In a script: 1 after `<!--`, and 2 after a `<script>` in that, where `</script>` does not end it. */
  escaped: 0 | 1 | 2;
  /** Whether a line break here is dropped, as it is right after `<pre>` and `<textarea>`. */
  dropsLineBreak: boolean;
}

const NO_ATTRIBUTE = { attribute: '', kind: 'attribute', quote: '', value: '', handler: SCRIPT } as const;

/** The start of a page. */
export const START: Readonly<State> = {
  mode: 'text',
  pending: '',
  tree: BODY,
  element: '',
  ...NO_ATTRIBUTE,
  meta: '',
  typed: null,
  script: SCRIPT,
  escaped: 0,
  dropsLineBreak: false,
};

// HTML's white space is spelled out, since `\s` also takes characters that HTML reads as part of a name.
const OPENING = /<(?:(\/?[a-z][^\t\n\f\r />]*)|!--(?:-?>)?|!\[CDATA\[|[!?/]|$)/gi;
const UNFINISHED = /^<(?:\/|!-{0,3}|!\[C?D?A?T?A?)?$/;
const IN_TAG = /([\t\n\f\r /]*)(?:(>)|([^\t\n\f\r />][^\t\n\f\r />=]*)[\t\n\f\r ]*(=[\t\n\f\r ]*)?)?/y;
const END_OF_BARE_VALUE = /[\t\n\f\r >]/g;
const IN_SCRIPT = [/<!(?=--)|<\/script[\t\n\f\r />]/gi, /-->|<\/?script[\t\n\f\r />]/gi] as const;
const SECTIONS = {
  comment: [/--!?>/g, /(?:--!|--?)$/],
  bogusComment: [/>/g, /$/],
  cdata: [/\]\]>/g, /\]\]?$/],
} as const;

const lower = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** Whether the place is in the `type` of a `<script>`. */
export function isInScriptType({ element, attribute }: Readonly<State>): boolean {
  return element === 'script' && attribute === 'type';
}

/** Every state that `text` may lead to from `from`. */
export function tokenize(from: Readonly<State>, text: string): State[] {
  if (text === '') return [from];
  const source = from.pending + text;
  const queue: [State, number][] = [[{ ...from, pending: '', dropsLineBreak: false }, 0]];
  const seen = new Set<string>();
  const ends: State[] = [];
  for (const [state, start] of queue) {
    const tokenizer = new Tokenizer(source, state, start);
    const branches = tokenizer.run();
    if (branches === undefined) ends.push(state);
    for (const branch of branches ?? []) {
      const key = JSON.stringify(branch);
      if (!seen.has(key)) queue.push(branch);
      seen.add(key);
    }
  }
  return ends;
}

type Branches = [State, number][] | undefined;

class Tokenizer {
  constructor(
    readonly source: string,
    readonly state: State,
    private at: number,
  ) {}

  /** Reads to the end, or to where the readings part, and then returns those. */
  run(): Branches {
    while (this.at < this.source.length) {
      const { mode } = this.state;
      let branches: Branches;
      if (mode === 'text') branches = this.#text();
      else if (mode === 'tag') branches = this.#tag();
      else if (mode === 'value') this.#value();
      else if (mode === 'raw') this.#raw();
      else this.#section(mode);
      if (branches !== undefined) return branches;
    }
    return undefined;
  }

  #find(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.source);
  }

  /** Moves on to `end`, and gives the text on the way to the script that it belongs to, if any. */
  #take(end: number): void {
    const { state } = this;
    const isScript =
      state.mode === 'raw'
        ? state.element === 'script'
        : (state.mode === 'text' || state.mode === 'cdata') && state.tree.open.at(-1) === 'svg script';
    if (isScript) {
      const code = this.source.slice(this.at, end);
      state.script = readScript(state.script, state.mode === 'text' ? decodeReferences(code) : code);
    }
    this.at = end;
  }

  /** Takes the rest, but for an end that matches `unfinished`. */
  #stop(unfinished?: RegExp): undefined {
    const { source } = this;
    if (unfinished) {
      const tail = source.slice(Math.max(this.at, source.length - 12));
      this.#take(source.length - (unfinished.exec(tail)?.[0].length ?? 0));
    }
    this.state.pending = source.slice(this.at);
    this.at = source.length;
  }

  #text(): Branches {
    const { state, source } = this;
    const opening = this.#find(OPENING);
    this.#take(opening?.index ?? source.length);
    if (opening === null) return;
    const [token, name] = opening;
    const end = this.at + token.length;
    if (name === undefined ? UNFINISHED.test(source.slice(this.at)) : end === source.length)
      return this.#stop();
    this.at = end;
    if (name !== undefined) {
      state.mode = 'tag';
      state.element = lower(name);
    } else if (token === '<!--') state.mode = 'comment';
    else if (!token.endsWith('>')) {
      state.mode = 'bogusComment';
      if (token !== '<![CDATA[') return;
      const { tree } = state;
      if (tree.mode === 'known' && isForeign(tree)) state.mode = 'cdata';
      // Parsers differ on CDATA directly in an element such as `<foreignObject>`.
      else if (tree.mode === 'unknown' || tree.open.length > 0) {
        return [
          [state, end],
          [{ ...state, mode: 'cdata' }, end],
        ];
      }
    }
    return undefined;
  }

  #section(mode: keyof typeof SECTIONS): void {
    const [end, unfinished] = SECTIONS[mode];
    const closing = this.#find(end);
    if (closing === null) return this.#stop(unfinished);
    this.#take(closing.index);
    this.at += closing[0].length;
    this.state.mode = 'text';
  }

  #raw(): void {
    const { state } = this;
    const { element, escaped } = state;
    if (element === 'plaintext') return this.#stop(/$/);
    const found = this.#find(
      element === 'script' ? IN_SCRIPT[escaped && 1] : new RegExp(`</${element}[\\t\\n\\f\\r />]`, 'gi'),
    );
    if (found === null) return this.#stop(escaped ? /(?:<\/?[a-z]*|--?)$/i : /<(?:!-?|\/[a-z]*)?$/i);
    const [token] = found;
    if (token.startsWith('</') && escaped !== 2) {
      // The element is not on the stack in an unknown tree, so its end tag must close nothing there.
      const name = state.tree.mode === 'unknown' ? '/' : `/${element}`;
      Object.assign(state, { mode: 'tag', element: name, escaped: 0, script: SCRIPT });
      this.at = found.index + token.length - 1;
    } else {
      state.escaped = token === '-->' ? 0 : token === '<!' || token.startsWith('</') ? 1 : 2;
      // The script reads all of `<!--` at once; its dashes may still begin a `-->`.
      if (token === '<!') {
        this.#take(found.index);
        state.script = readScript(state.script, '<!--');
        this.at += 2;
      } else this.#take(found.index + token.length);
    }
  }

  #tag(): Branches {
    const { state, source } = this;
    const [token, space, close, name, equals] = this.#find(IN_TAG)!;
    const end = this.at + token.length;
    if (close !== undefined) return this.#endOfTag(end, space!.endsWith('/'));
    if (equals === undefined && end === source.length) {
      // Of the space, only a last slash still matters.
      this.at += space!.length - (name === undefined && space!.endsWith('/') ? 1 : 0);
      return this.#stop();
    }
    this.at = end;
    const attribute = lower(name!);
    if (state.element === 'meta') {
      if (attribute === 'http-equiv') state.meta = attribute;
      else if (/^(?:name|property|itemprop)$/.test(attribute)) state.meta ||= 'name';
    }
    if (equals === undefined) {
      if (state.element === 'script' && attribute === 'type') state.typed ??= SCRIPT;
      return;
    }
    const kind = kindOfAttribute(state.element, attribute);
    state.mode = 'value';
    state.attribute = attribute;
    state.kind = kind === 'refresh' && state.meta === 'name' ? 'attribute' : kind;
    return undefined;
  }

  #endOfTag(end: number, selfClosing: boolean): Branches {
    const { state } = this;
    const { element, tree } = state;
    const outcomes = element.startsWith('/')
      ? closeElement(tree, element.slice(1)).map((next) => [next, false] as const)
      : openElement(tree, element, selfClosing);
    const branches = outcomes.map(([next, raw]): [State, number] => [
      {
        ...state,
        mode: raw ? 'raw' : 'text',
        tree: next,
        element: raw ? element : '',
        meta: '',
        typed: null,
        script:
          element === 'script' || codeElementOf(next) === undefined ? (state.typed ?? SCRIPT) : state.script,
        dropsLineBreak:
          end === this.source.length && (element === 'textarea' ? raw : /^(?:pre|listing)$/.test(element)),
      },
      end,
    ]);
    if (branches.length > 1) return branches;
    Object.assign(state, branches[0]![0]);
    this.at = end;
    return undefined;
  }

  #value(): void {
    const { state, source } = this;
    if (state.quote === '' && state.value === '') {
      const first = source[this.at]!;
      if (/[\t\n\f\r "']/.test(first)) {
        if (first === '"' || first === "'") state.quote = first;
        this.at++;
        return;
      }
    }
    const end = state.quote
      ? source.indexOf(state.quote, this.at)
      : (this.#find(END_OF_BARE_VALUE)?.index ?? -1);
    if (end !== -1) {
      if (isInScriptType(state))
        state.typed ??= scriptOfType(decodeReferences(state.value + source.slice(this.at, end)));
      this.at = end + state.quote.length;
      Object.assign(state, NO_ATTRIBUTE, { mode: 'tag' });
      return;
    }
    state.value += source.slice(this.at);
    this.at = source.length;
    // In `/books/${id}` the template has settled the scheme, so there is nothing to check.
    if (
      state.kind === 'url' &&
      /^[^:&]*[/?#]|^(?:https?|mailto|tel):/i.test(bareUrl(state.value.replace(/&#?\w*$/, '')))
    ) {
      state.kind = 'attribute';
    }
    if (state.quote && (state.kind === 'attribute' || state.kind === 'style') && !isInScriptType(state))
      state.value = '';
    // Keeping a handler's text would make each value in it cost as much as all the text before.
    if (state.quote && state.kind === 'script') {
      const unfinished = state.value.search(/&#?\w*$|$/);
      state.handler = readScript(state.handler, decodeReferences(state.value.slice(0, unfinished)));
      state.value = state.value.slice(unfinished);
    }
  }
}
