// Finds where in a page each `${}` stands. Contexts are shared, and each remembers where a piece of a template
// leads from it, so a piece is tokenized once and costs one look-up after that.
import { bareUrl, decodeReferences, type AttributeKind } from './attributes.js';
import { codeElementOf } from './elements.js';
import { readScript, type Script } from './script.js';
import { isInScriptType, START, tokenize, type State } from './tokenizer.js';

/** How a value must be written. `ambiguous` is a place that browsers may read in ways that no escaping covers. */
export type Kind = AttributeKind | 'text' | 'tag' | 'ambiguous';

/** Values can add contexts, as tag and attribute names, so the cache is emptied when it has this many steps. */
const MOST_STEPS = 20_000;
const known = new Map<string, Context>();
let steps = 0;

/** Finds a `<` that starts anything but a whole, plain tag of an ordinary element. */
const NOT_PLAIN =
  /<(?!\/?(?!svg|math|script|style|textarea|title|xmp|iframe|no|plaintext|select|frameset|pre|listing)[a-z][a-z\d-]*(?: [\w-]+(?:="[^"]*")?)* ?\/?>)/i;

/** A place in a page: every state in which a browser may be there. */
export class Context {
  readonly kind: Kind;
  /** The state that decides the kind. In the others the place is text, where any escaping is safe. */
  readonly state: Readonly<State>;
  /** Whether escaped text leaves the context as it is, unless it begins the end of a section. */
  readonly stable: boolean;
  /** Whether the place is in a comment or a CDATA section, which `-->` or `]]>` ends. */
  readonly inSection: boolean;
  readonly dropsLineBreak: boolean;
  /** Whether the place is in an attribute's value that has no quotes. */
  readonly unquoted: boolean;
  /** Whether the place is in an attribute that holds URLs whose schemes are still open. */
  readonly inUrl: boolean;
  /** Whether the place is ordinary text or a quoted attribute, where escaped text needs no further care. */
  readonly plain: boolean;
  readonly #next = new Map<string, Context>();
  #script: Script | undefined;
  #quoted: Context | undefined;
  #frame: Context | undefined;

  private constructor(readonly states: readonly Readonly<State>[]) {
    const strict = states.filter((state) => kindOf(state) !== 'text');
    this.state = strict[0] ?? states[0]!;
    this.kind = new Set(strict.map(demandsOf)).size > 1 ? 'ambiguous' : kindOf(this.state);
    this.inSection = states.some(({ mode }) => mode === 'comment' || mode === 'cdata');
    this.dropsLineBreak = states.some((state) => state.dropsLineBreak);
    this.inUrl = /^(?:url|codeUrl|srcset|values|refresh)$/.test(this.kind);
    this.unquoted = this.state.mode === 'value' && this.state.quote === '';
    this.stable = states.every(
      (state) => state.pending === '' && state.mode !== 'tag' && !isInScriptType(state),
    );
    this.plain =
      (this.kind === 'text' || this.kind === 'attribute') &&
      this.stable &&
      !this.inSection &&
      !this.unquoted &&
      !this.dropsLineBreak;
  }

  /** The one context for these states. */
  static of(states: readonly Readonly<State>[]): Context {
    const distinct = new Map(states.map((state) => [JSON.stringify(state), state]));
    const key = [...distinct.keys()].sort().join();
    let context = known.get(key);
    if (context === undefined) known.set(key, (context = new Context([...distinct.values()])));
    return context;
  }

  /** The context after a piece of a template. */
  after(text: string): Context {
    let next = this.#next.get(text);
    if (next === undefined) this.#next.set(text, (next = this.read(text)));
    return next;
  }

  /** The context after `html.raw`. Plain markup is often new on each page, so it is only searched. */
  afterRaw(text: string): Context {
    return this === PAGE && !NOT_PLAIN.test(text) ? this : this.after(text);
  }

  /** The context after text that is not worth remembering. */
  read(text: string): Context {
    // Long text counts for more, which bounds the memory that the cache holds.
    steps += 1 + (text.length >> 9);
    if (steps > MOST_STEPS) Context.#forget();
    return Context.of(this.states.flatMap((state) => tokenize(state, text)));
  }

  /** The context once a double quote is put before the unquoted value. */
  get quoted(): Context {
    return (this.#quoted ??= Context.of(
      this.states.flatMap((state) =>
        state.mode === 'value' ? { ...state, quote: '"' } : tokenize(state, '"'),
      ),
    ));
  }

  /** Where a value stands in the script, if the kind is `script`. */
  get script(): Script {
    return (this.#script ??= scriptOf(this.state));
  }

  /** Where a value stands in the frame's page, if the kind is `srcdoc`. */
  get frame(): Context {
    return (this.#frame ??= PAGE.read(decodeReferences(this.state.value)));
  }

  static #forget(): void {
    for (const [key, context] of known) {
      context.#next.clear();
      if (context !== PAGE) known.delete(key);
    }
    steps = 0;
  }
}

/** Ordinary HTML text, where a page starts. */
export const PAGE: Context = Context.of([START]);

function kindOf(state: Readonly<State>): Kind {
  const { mode, kind } = state;
  if (mode === 'value') {
    return (kind === 'url' || kind === 'codeUrl') && /^javascript:/i.test(bareUrl(state.value))
      ? 'script'
      : kind;
  }
  if (mode === 'tag' || (mode === 'text' && /^<(?!!)/.test(state.pending))) return 'tag';
  if (mode === 'comment' || mode === 'bogusComment') return 'text';
  const element = mode === 'raw' ? state.element : codeElementOf(state.tree);
  return element === 'script' || element === 'style' ? element : 'text';
}

/** Two states with the same demands take the same text for any value. */
function demandsOf(state: Readonly<State>): string {
  const kind = kindOf(state);
  const inValue = state.mode === 'value' ? [state.kind, state.quote, state.value] : [];
  const script = kind === 'script' ? scriptOf(state) : undefined;
  return [kind, script?.mode, script?.guessed, script?.language, ...inValue].join();
}

function scriptOf(state: Readonly<State>): Script {
  let { script } = state;
  if (state.mode === 'value') {
    let code = decodeReferences(state.value);
    // A `javascript:` URL loses its line breaks and is percent-decoded before it runs.
    if (state.kind !== 'script') {
      code = code
        .slice(code.indexOf(':') + 1)
        .replace(/[\t\n\r]/g, '')
        .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    }
    script = readScript(state.handler, code);
  } else script = readScript(script, state.pending);
  // A value follows, so a last slash starts no comment.
  return script.pending === '' ? script : readScript(script, ' ');
}
