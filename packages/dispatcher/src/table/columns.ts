const ASCII = /^[ -~]*$/;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;
/** Emoji, and the East Asian blocks that terminals draw two columns wide. */
const WIDE =
  /\p{Emoji_Presentation}|\p{Emoji}\ufe0f|[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{1b000}-\u{1b2ff}\u{20000}-\u{3fffd}]/u;

let segmenter: Intl.Segmenter | undefined;

/** The characters of a text as a reader sees them, each with its marks. */
function characters(text: string): string[] {
  if (ASCII.test(text) || typeof Intl === 'undefined' || !Intl.Segmenter) return [...text];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

function characterWidth(character: string): number {
  return INVISIBLE.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
}

/** How many columns of a terminal some printable text takes. */
export function widthOf(text: string): number {
  return ASCII.test(text)
    ? text.length
    : characters(text).reduce((sum, char) => sum + characterWidth(char), 0);
}

/** Breaks text into lines of at most `width` columns, at a slash or a space where that wastes little. */
export function wrap(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const all = characters(text);
  const lines: string[] = [];
  for (let start = 0; start < all.length;) {
    const indent = start === 0 ? '' : '  ';
    let end = start;
    let pause = 0;
    for (let used = indent.length; end < all.length; end++) {
      if (used > width / 2 && (all[end] === '/' || all[end - 1] === ' ')) pause = end;
      used += characterWidth(all[end]!);
      if (used > width) break;
    }
    if (end < all.length && pause > start) end = pause;
    lines.push(indent + all.slice(start, end).join(''));
    start = end;
  }
  return lines;
}
