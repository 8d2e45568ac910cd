import { median, spread, type Samples } from './rounds.js';

/** Three significant digits, or every digit before the point. */
export function figure(value: number): string {
  return Math.abs(value) >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3);
}

/** The median and, if there was more than one round, the spread. */
export function summary(samples: Samples): string {
  return figure(median(samples)) + (samples.length > 1 ? ` ±${Math.round(spread(samples) * 100)}%` : '');
}

export function ratio(samples: Samples, base: Samples): number {
  return median(samples) / median(base);
}

/** Prints a Markdown table under a heading. Every column but the first is set to the right. */
export function printTable(title: string, headers: string[], rows: string[][]): void {
  const widths = headers.map((_, column) =>
    Math.max(3, ...[headers, ...rows].map((row) => row[column]!.length)),
  );
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => (column ? cell.padStart(widths[column]!) : cell.padEnd(widths[0]!))).join(' | ')} |`;
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column ? ':' : '-'));
  console.log(`### ${title}\n\n${[headers, rule, ...rows].map(line).join('\n')}\n`);
}
