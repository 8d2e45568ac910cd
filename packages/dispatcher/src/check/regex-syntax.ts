/** A regex as far as `check()` needs to understand it: alternatives, each a list of terms. */
export type Alternatives = readonly (readonly Term[])[];

/** Something that is repeated between `min` and `max` times. */
export interface Term {
  readonly atom: Atom;
  readonly min: number;
  readonly max: number;
}

/** An `assertion` takes up no text. What is `unknown`, such as a backreference, may take up any. */
export type Atom =
  | { readonly kind: 'char'; readonly char: string }
  | { readonly kind: 'class'; readonly test: RegExp }
  | { readonly kind: 'group'; readonly body: Alternatives }
  | { readonly kind: 'start' | 'end' | 'assertion' | 'unknown' };

const TOKEN =
  /\((?:\?(?:<?[=!]|<[^>]*>|[a-z-]*:))?|\[(?:\\.|[^\]\\])*\]|\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|k<[^>]*>|c[a-zA-Z]|\d+|.)|./suy;
const QUANTIFIER = /(?:([?*+])|\{(\d+)(,(\d*))?\})\??/y;
const ANYTHING: Alternatives = [[{ atom: { kind: 'unknown' }, min: 1, max: 1 }]];

/** Parses the structure of a regex. What a class accepts is left to the engine. */
export function parseRegex({ source, flags }: RegExp): Alternatives {
  // Nested classes and inline flags change how the rest is to be read.
  if (flags.includes('v') || /\(\?[a-z-]+:/.test(source)) return ANYTHING;
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const found = pattern.exec(source);
    if (found) at = pattern.lastIndex;
    return found;
  };

  const atomOf = (token: string): Atom => {
    if (token.startsWith('(')) {
      const body = alternatives();
      return /^\(\?<?[=!]$/.test(token) ? { kind: 'assertion' } : { kind: 'group', body };
    }
    if (token === '^' || token === '$') {
      return { kind: flags.includes('m') ? 'assertion' : token === '^' ? 'start' : 'end' };
    }
    if (token === '\\b' || token === '\\B') return { kind: 'assertion' };
    if (/^\\[\dkc]/.test(token) || (!flags.includes('u') && /^\\.\{|[\u{10000}-\u{10ffff}]/u.test(token))) {
      return { kind: 'unknown' };
    }
    const char = /^\\\W$/.test(token) ? token[1]! : /^[\\[.]/.test(token) ? undefined : token;
    if (char !== undefined) return { kind: 'char', char };
    return { kind: 'class', test: new RegExp(token, flags.replace(/[^isu]/g, '')) };
  };

  const alternatives = (): Alternatives => {
    const all: Term[][] = [[]];
    for (let token = take(TOKEN)?.[0]; token !== undefined && token !== ')'; token = take(TOKEN)?.[0]) {
      if (token === '|') all.push([]);
      else all.at(-1)!.push({ atom: atomOf(token), ...repeats(take(QUANTIFIER)) });
    }
    return all;
  };
  return alternatives();
}

function repeats(quantifier: RegExpExecArray | null): { min: number; max: number } {
  if (!quantifier) return { min: 1, max: 1 };
  const [, sign, least, comma, most] = quantifier;
  if (sign) return { min: sign === '+' ? 1 : 0, max: sign === '?' ? 1 : Infinity };
  return { min: Number(least), max: !comma ? Number(least) : most ? Number(most) : Infinity };
}
