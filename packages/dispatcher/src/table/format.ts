import { ChainringError } from '../errors.js';
import { printable, show } from '../text.js';
import type { Table } from '../types.js';
import { widthOf, wrap } from './columns.js';

/** Room for an indent and a few wide characters, so wrapping always gets on. */
const NARROWEST_COLUMN = 8;

/**
 * Draws a table in Catalyst's style, `width` columns wide (80 by default). Long text is wrapped, never cut, and
 * control characters are escaped.
 */
export function formatTable(table: Table, options: { readonly width?: number | undefined } = {}): string {
  const { width = 80 } = options;
  if (!Number.isFinite(width)) {
    throw new ChainringError('CHAINRING_INVALID_LIMIT', `A table's width is ${show(width)}.`, {
      remedy: 'Give a number of columns, such as 80.',
    });
  }
  const headers = table.headers.map(printable);
  const rows = table.rows.map((row) => headers.map((_, i) => printable(row[i] ?? '')));
  const needs = headers.map((header, i) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[i]!)), widthOf(header)),
  );
  const widths = share(Math.floor(width) - 3 * headers.length - 1 - 2 * Number(headers.length > 0), needs);

  const rule = (edge: string): string => edge + widths.map((w) => '-'.repeat(w + 2)).join('+') + edge;
  const draw = (row: readonly string[]): string[] => {
    const cells = row.map((text, i) => wrap(text, widths[i]!));
    return Array.from({ length: Math.max(...cells.map((lines) => lines.length)) }, (_, line) => {
      const texts = cells.map((lines) => lines[line] ?? '');
      return `| ${texts.map((text, i) => text + ' '.repeat(widths[i]! - widthOf(text))).join(' | ')} |`;
    });
  };
  return [
    `${printable(table.title)}:`,
    rule('.'),
    ...draw(headers),
    rule('+'),
    ...rows.flatMap(draw),
    rule("'"),
  ].join('\n');
}

/** Equal shares, except that a column with room to spare gives it to one that would wrap. */
function share(room: number, needs: readonly number[]): number[] {
  const widths = needs.map((_, i) => Math.max(NARROWEST_COLUMN, Math.floor((room + i) / needs.length)));
  for (let taker = 0; taker < needs.length; taker++) {
    for (let giver = 0; giver < needs.length; giver++) {
      const spare = widths[giver]! - Math.max(NARROWEST_COLUMN, needs[giver]!);
      const moved = Math.max(0, Math.min(spare, needs[taker]! - widths[taker]!));
      widths[giver]! -= moved;
      widths[taker]! += moved;
    }
  }
  return widths;
}
