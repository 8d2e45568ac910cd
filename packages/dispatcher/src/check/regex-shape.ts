import { Str } from '../constraints.js';
import type { Slot } from '../graph/vertex.js';
import type { RegexRoute } from '../match/regex-route.js';
import type { Action } from '../types.js';
import { parseRegex, type Alternatives, type Atom, type Term } from './regex-syntax.js';

/** A set of paths: some slots and, if it is `open`, any number of segments after them. */
export interface Shape {
  readonly slots: readonly Slot[];
  readonly open: boolean;
  /** The conditional actions whose conditions are taken to hold. */
  readonly granted?: readonly Action[];
}

const ALPHABET = [...'x1aA0bcdefghijklmnopqrstuvwyzBCDEFGHIJKLMNOPQRSTUVWXYZ23456789-_.~ +,:;=@!$é我/'];
const LONGEST_SAMPLE = 300;
const VARIANTS = [0, 1, 2];

/** Texts that the regex is likely to match. The caller must try them. */
export function regexSamples(regex: RegExp): string[] {
  const parsed = parseRegex(regex);
  return [...new Set(VARIANTS.map((variant) => sample(parsed, variant)))];
}

function sample(alternatives: Alternatives, variant: number): string {
  let text = '';
  for (const { atom, min, max } of alternatives[variant % alternatives.length]!) {
    const times = Math.min(max, Math.max(min, variant), LONGEST_SAMPLE);
    text = (text + sampleAtom(atom, variant).repeat(times)).slice(0, LONGEST_SAMPLE);
  }
  return text;
}

function sampleAtom(atom: Atom, variant: number): string {
  if (atom.kind === 'char') return atom.char;
  if (atom.kind === 'group') return sample(atom.body, variant);
  if (atom.kind !== 'class') return '';
  const accepted = ALPHABET.filter((char) => atom.test.test(char));
  return accepted[variant] ?? accepted[0] ?? '';
}

/** A shape that holds every path that a regex action matches, and perhaps more. */
export function regexShape({ regex, rooted, endpoint }: RegexRoute): Shape {
  const [terms = [], ...others] = parseRegex(regex);
  const slots: Slot[] = [];
  if (others.length > 0 || terms[0]?.atom.kind !== 'start') return { slots, open: true };
  if (rooted && !isSlash(terms[1]!)) return { slots, open: true };

  // The segment being read: its text for as long as that is certain, and whether it can be empty.
  let text: string | undefined = '';
  let filled = false;
  for (const term of terms.slice(rooted ? 2 : 1)) {
    const { atom, min, max } = term;
    if (isSlash(term)) {
      slots.push(text ?? Str);
      text = '';
      filled = true;
    } else if (atom.kind === 'end') {
      // With nothing required so far, the path may have no segment at all.
      if (!filled) break;
      return { slots: [...slots, text ?? Str], open: endpoint.action.anyArgs || endpoint.width > 0 };
    } else if (maySpanSegments(atom)) {
      // An optional group that begins with a slash, just before the end, leaves this segment whole.
      const closes = term === terms.at(-2) && terms.at(-1)!.atom.kind === 'end' && beginsWithSlash(atom);
      return { slots: filled ? [...slots, closes ? (text ?? Str) : Str] : slots, open: true };
    } else {
      const certain = atom.kind === 'char' && min === 1 && max === 1 && !regex.ignoreCase;
      text = certain && text !== undefined ? text + atom.char : undefined;
      filled ||= min > 0 && (atom.kind === 'char' || atom.kind === 'class');
    }
  }
  return { slots: filled ? [...slots, Str] : slots, open: true };
}

/** Whether a regex action matches every path: it needs no text, and asserts nothing but the start. */
export function matchesEverything({ regex, endpoint }: RegexRoute): boolean {
  return (
    endpoint.width === 0 &&
    !endpoint.action.conditional &&
    regex.test('') &&
    !/\$|\(\?<?[=!]|\\[bB]/.test(regex.source)
  );
}

function isSlash({ atom, min, max }: Term): boolean {
  return atom.kind === 'char' && atom.char === '/' && min === 1 && max === 1;
}

function beginsWithSlash(atom: Atom): boolean {
  return atom.kind === 'group' && atom.body.every(([first]) => first !== undefined && isSlash(first));
}

function maySpanSegments(atom: Atom): boolean {
  if (atom.kind === 'char') return atom.char === '/';
  if (atom.kind === 'class') return atom.test.test('/');
  if (atom.kind === 'group') return atom.body.flat().some((term) => maySpanSegments(term.atom));
  return atom.kind === 'unknown';
}
