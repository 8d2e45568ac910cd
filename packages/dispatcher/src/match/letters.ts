/**
 * A radix tree of words, which the matcher follows through a URL by character code. Unlike a Map it needs no
 * substring to be cut out and hashed.
 */
export interface Letters<T> {
  /** The codes that every word here has next. */
  readonly run: readonly number[];
  /** The word that ends with the run. */
  readonly word: string | undefined;
  /** What the word leads to, once somebody has looked it up. */
  value: T | undefined;
  /** The code that `branches[0]` stands for. */
  readonly lowest: number;
  /** The rest of the longer words, by the code that follows the run. */
  readonly branches: readonly (Letters<T> | undefined)[];
}

/** Printable ASCII but `%` and `?`: what a URL spells as itself. It also keeps `branches` short. */
const PLAIN = /^[ -$&->@-~]+$/;

/** Builds the tree of those words that a URL can spell without escapes. */
export function buildLetters<T>(words: Iterable<string>): Letters<T> {
  const sorted = [...words].filter((word) => PLAIN.test(word)).sort();
  return sorted.length > 0
    ? grow(sorted, 0)
    : { run: [], word: undefined, value: undefined, lowest: 0, branches: [] };
}

/** The words are sorted, and agree on their first `at` characters. */
function grow<T>(words: readonly string[], at: number): Letters<T> {
  const first = words[0]!;
  const last = words.at(-1)!;
  const run: number[] = [];
  for (; at < first.length && first[at] === last[at]; at++) run.push(first.charCodeAt(at));

  const word = first.length === at ? first : undefined;
  const longer = word === undefined ? words : words.slice(1);
  const lowest = longer[0]?.charCodeAt(at) ?? 0;
  const groups: string[][] = [];
  for (const other of longer) (groups[other.charCodeAt(at) - lowest] ??= []).push(other);
  const branches: (Letters<T> | undefined)[] = [];
  for (const group of groups) branches.push(group && grow(group, at + 1));
  return { run, word, value: undefined, lowest, branches };
}
