import { RegExpParser, type AST } from '@eslint-community/regexpp';

const ALPHABET = [...'xa1AZz90bcdefghijklmnopqrstuvwyBCDEFGHIJKLMNOPQRSTUVWXY2345678-_.~ +,:;=@!é我/'];
const ROUNDS = 48;
const LONGEST = 400;

/** Gives a number below `count`. */
type Choose = (count: number) => number;

/** Texts that a RegExp is likely to match: always the same ones, the plainest first. The caller must try them. */
export function regexSamples(regex: RegExp | string): string[] {
  const { source, flags } = typeof regex === 'string' ? { source: regex, flags: '' } : regex;
  let pattern: AST.Pattern;
  try {
    const modes = { unicode: flags.includes('u'), unicodeSets: flags.includes('v') };
    pattern = new RegExpParser().parsePattern(source, 0, source.length, modes);
  } catch {
    return [];
  }
  const classes = new Map<AST.Node, string[]>();
  const groups = new Map<AST.Node, string>();

  const write = (node: AST.Node, choose: Choose): string => {
    switch (node.type) {
      case 'Pattern':
      case 'Group':
      case 'CapturingGroup':
        groups.set(node, write(node.alternatives[choose(node.alternatives.length)]!, choose));
        return groups.get(node)!;
      case 'Alternative':
        return node.elements.map((element) => write(element, choose)).join('');
      case 'Quantifier': {
        const counts = [
          Math.max(node.min, 1),
          node.min,
          node.min + 2,
          node.max === Infinity ? node.min + 12 : node.max,
        ];
        let text = '';
        let left = Math.min(counts[choose(counts.length)]!, node.max, LONGEST);
        while (left-- > 0 && text.length < LONGEST) text += write(node.element, choose);
        return text;
      }
      case 'Character':
        return String.fromCodePoint(node.value);
      case 'Backreference':
        return [node.resolved]
          .flat()
          .map((group) => groups.get(group) ?? '')
          .join('');
      case 'Assertion':
        return '';
      default: {
        if (!classes.has(node)) {
          const member = new RegExp(node.raw, flags.replace(/[^isuv]/g, ''));
          classes.set(
            node,
            [...new Set([...ALPHABET, ...node.raw])].filter((char) => member.test(char)),
          );
        }
        const members = classes.get(node)!;
        return members[choose(members.length)] ?? '';
      }
    }
  };

  let seed = 1;
  const atRandom: Choose = (count) => (seed = (seed * 48_271) % 2_147_483_647) % Math.max(count, 1);
  // Half of the rounds take the same turn everywhere, which reaches each alternative and the ends of each range.
  const samples = Array.from({ length: ROUNDS }, (_, round) =>
    write(pattern, round < ROUNDS / 2 ? (count) => round % count : atRandom),
  );
  return [...new Set([...samples, samples[0]!.toUpperCase()])];
}
