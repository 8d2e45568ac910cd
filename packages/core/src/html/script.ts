// Follows JavaScript far enough to tell code from strings, comments and regular expressions.

/** Where the text so far has left a script. */
export interface Script {
  /** `code`, or what opened the string, comment, regular expression or character class. */
  readonly mode: 'code' | "'" | '"' | '`' | '//' | '/*' | '/' | '[';
  /** The last token. `item` is one before an argument or element; `head` is a keyword such as `if`. */
  readonly last: 'start' | 'statement' | 'operand' | 'operator' | 'item' | 'head' | 'dot';
  /** The open brackets. `h` is the parenthesis after a `head`, and `$` a substitution in a template literal. */
  readonly open: string;
  /** A last character whose meaning depends on the next. */
  readonly pending: string;
  /** Whether only a full parser could tell if a slash here divides or starts a regular expression. */
  readonly slashIsAmbiguous: boolean;
  /** Whether `mode` is a guess, as it is for good after an ambiguous slash. */
  readonly guessed: boolean;
  /** `markup` is a browser library's template, and `other` may be compiled and run. */
  readonly language: 'javascript' | 'json' | 'markup' | 'other';
}

/** The start of a script. */
export const SCRIPT: Script = {
  mode: 'code',
  last: 'start',
  open: '',
  pending: '',
  slashIsAmbiguous: false,
  guessed: false,
  language: 'javascript',
};

const JAVASCRIPT = /^(?:module)?$|[/-](?:java|ecma|j|live)script[\d.]* *(?:;|$)/i;

/** The start of a `<script>` with this `type`. */
export function scriptOfType(type: string): Script {
  if (JAVASCRIPT.test(type.trim())) return SCRIPT;
  if (/^\s*(?:importmap|speculationrules)|json\s*(?:;|$)/i.test(type)) return { ...SCRIPT, language: 'json' };
  const isMarkup = /template|tmpl|html|handlebars|mustache|jsrender|markdown/i.test(type);
  return { ...SCRIPT, language: isMarkup ? 'markup' : 'other' };
}

const CODE = /\s+|\d[\d_]*\.\w*|#!|-->|(?:[\w$#]|[^\0-\x7f\s])+|\/[/*]|<!--|\+\+|--|\.\.\.|[^]/y;
const QUOTED = /\\\r\n|\\[^]|\$\{|[^]/y;
const COMMENT = /\*\/|[^]/y;
const LINE_BREAK = /[\n\r\u2028\u2029]/;
const SPACE_AND_COMMENTS = /^(?:\s|\/\/.*|\/\*[^]*?\*\/)+/;
const KEYWORD = /^(?:await|case|default|delete|extends|in|instanceof|new|return|throw|typeof|void|yield)$/;

/** The state after `text`. */
export function readScript(from: Script, text: string): Script {
  const { language } = from;
  if (language === 'markup' || language === 'other') return from;
  let { mode, last, open, slashIsAmbiguous, guessed } = from;
  const source = from.pending + text;
  for (let at = 0; at < source.length;) {
    const pattern = mode === 'code' ? CODE : mode === '/*' || mode === '//' ? COMMENT : QUOTED;
    pattern.lastIndex = at;
    const token = pattern.exec(source)![0];
    at += token.length;
    if (at === source.length && token.length === 1) {
      if ((mode === 'code' ? '/' : mode === '/*' ? '*' : '\\$').includes(token)) {
        return { mode, last, open, pending: token, slashIsAmbiguous, guessed, language };
      }
    }
    // A line break may end a statement, as in `let a` before a line that starts with a regular expression.
    if (last === 'operand' && LINE_BREAK.test(token)) slashIsAmbiguous = true;
    if (mode === 'code') {
      if (/^\s/.test(token)) continue;
      // `-->` starts a comment if it is first in its line.
      if ((token === '/' && slashIsAmbiguous) || token === '-->') guessed = true;
      if (token !== '/*') slashIsAmbiguous = /^(?:\}|\+\+|--|of|await|yield)$/.test(token);
      if (token === '//' || token === '<!--' || token === '#!') mode = '//';
      else if (token === '/*') mode = token;
      else if (token === '"' || token === "'" || token === '`' || (token === '/' && last !== 'operand')) {
        mode = token;
        last = 'operand';
      } else if ('([{'.includes(token)) {
        open += token === '(' && last === 'head' ? 'h' : token;
        last = token === '{' ? 'statement' : 'item';
      } else if (')]}'.includes(token)) {
        const opener = open.at(-1);
        open = open.slice(0, -1);
        if (opener === '$') mode = '`';
        last = opener === 'h' || opener === '{' ? 'statement' : 'operand';
      } else last = kindOf(token, last, open);
    } else if (mode === '/*') {
      if (token === '*/') mode = 'code';
    } else if (mode === '//') {
      if (LINE_BREAK.test(token)) mode = 'code';
    } else if (mode === '`' && token === '${') {
      mode = 'code';
      last = 'operator';
      open += '$';
    } else if (mode === '/' && token === '[') mode = '[';
    else if (mode === '[' && token === ']') mode = '/';
    else if ((token === mode && mode !== '[') || (mode !== '`' && /^[\n\r]/.test(token))) mode = 'code';
  }
  return { mode, last, open, pending: '', slashIsAmbiguous, guessed, language };
}

function kindOf(token: string, last: Script['last'], open: string): Script['last'] {
  if (token === ';') return 'statement';
  if (token === ',') return open.endsWith('{') ? 'statement' : 'item';
  if (token === '.') return 'dot';
  if (token === '++' || token === '--') return last;
  if (!/^[\w$#\x80-\uffff]/.test(token)) return 'operator';
  if (last === 'dot') return 'operand';
  if (/^(?:if|for|while|with)$/.test(token) || (token === 'await' && last === 'head')) return 'head';
  if (token === 'of' && open.endsWith('h') && (last === 'operand' || last === 'statement')) return 'operator';
  if (token === 'else' || token === 'do') return 'statement';
  return KEYWORD.test(token) ? 'operator' : 'operand';
}

/**
 * The code for `false`, `null` or `undefined` before the text `after`: the word where an operand belongs, and
 * nothing where the value stands for code that was left out, as in `${debug && html`log();`}`.
 */
export function spell(
  value: false | null | undefined,
  { mode, last, open, language }: Script,
  after: string,
): string {
  // In a string the word would be truthy.
  if (mode !== 'code' || language === 'markup' || language === 'other') return '';
  let isOperand: boolean;
  if (open.endsWith('h') && (last === 'item' || last === 'statement')) isOperand = true;
  else if (last === 'start' || last === 'statement') {
    isOperand = /^\s*[?&|=]/.test(after) || (value === false && last === 'start' && language === 'json');
  } else if (last === 'item') {
    const next = after.replace(SPACE_AND_COMMENTS, '');
    isOperand = /^(?:[,?&|=:;]|!=)/.test(next) || (value === false && /^[)\]]/.test(next));
  } else isOperand = last === 'operator' && !/^ *[\w$"'`{([]/.test(after);
  return isOperand ? String(value) : '';
}
