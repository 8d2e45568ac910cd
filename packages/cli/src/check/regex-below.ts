import { RegExpParser, type AST } from '@eslint-community/regexpp';

/** Decoded segments, in which `null` stands for any one segment. */
export type Prefix = readonly (string | null)[];

/** Offsets in the prefix's text that a match may have reached. One past its length means "further down". */
type Offsets = readonly number[];

/**
 * Whether a `regex` endpoint may match a path at or below the prefix. What cannot be judged, such as a lookahead,
 * is taken to match. With `literally`, the regex must spell out the prefix's own segments.
 */
export function regexFits(regex: RegExp, prefix: Prefix, literally: boolean): boolean {
  const { source, flags, unicode, multiline } = regex;
  if (prefix.length === 0) return true;
  // Set notation and inline flags change what a single character matches.
  if (flags.includes('v') || /\(\?[ims-]+:/.test(source)) return !literally;

  // As the dispatcher shows it: a slash inside a segment is a NUL, and only `^\/` sees the leading slash.
  const text = prefix
    .flatMap((segment) => {
      const own = segment?.replaceAll('/', '\0');
      return ['/', ...(own === undefined ? [null] : unicode ? [...own] : own.split(''))];
    })
    .slice(source.startsWith('^\\/') ? 0 : 1);
  const [end, below] = [text.length, text.length + 1];
  const everywhere = Array.from({ length: below + 1 }, (_, at) => at);
  const union = (sets: readonly Offsets[]): Offsets => [...new Set(sets.flat())].sort((a, b) => a - b);

  const consume = (node: AST.Node, at: number): Offsets => {
    const char = at === end ? '/' : text[at];
    if (char === undefined) return [below];
    const isCharacter = node.type === 'Character';
    if (char === null) return isCharacter && node.value === 0x2f ? [] : [at, at + 1];
    if (!isCharacter) return !literally && matches(node.raw, char) ? [at + 1] : [];
    const code = node.value.toString(16).padStart(4, '0');
    return matches(unicode ? `\\u{${code}}` : `\\u${code}`, char) ? [at + 1] : [];
  };
  const matches = (atom: string, char: string): boolean =>
    new RegExp(atom, flags.replace(/[^isu]/g, '')).test(char);

  const walk = (node: AST.Node, from: Offsets): Offsets => {
    if (from.length === 0) return from;
    switch (node.type) {
      case 'Pattern':
      case 'Group':
      case 'CapturingGroup':
        return union(node.alternatives.map((alternative) => walk(alternative, from)));
      case 'Alternative':
        return node.elements.reduce((reached: Offsets, element) => walk(element, reached), from);
      case 'Quantifier': {
        // Offsets only grow, so the rounds soon stop changing them.
        const rounds = [from];
        while (rounds.length <= node.max && String(rounds.at(-1)) !== String(rounds.at(-2)))
          rounds.push(walk(node.element, rounds.at(-1)!));
        return union(rounds.slice(Math.min(node.min, rounds.length - 1)));
      }
      case 'Assertion':
        if (multiline) return from;
        if (node.kind === 'start') return from.filter((at) => at === 0);
        return node.kind === 'end' ? from.filter((at) => at >= end) : from;
      case 'Backreference':
        return literally ? from : everywhere.slice(from[0]);
      default:
        return union(from.map((at) => consume(node, at)));
    }
  };

  const pattern = new RegExpParser().parsePattern(source, 0, source.length, { unicode });
  return literally ? walk(pattern, [0]).some((at) => at >= end) : walk(pattern, everywhere).length > 0;
}
