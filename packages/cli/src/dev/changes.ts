import { paint, printable, type Terminal } from '../command/terminal.js';
import { chainText, titleOf, type Route } from '../routes/routes.js';

/** How the routes differ. A route whose chain changed is in both lists; one that only moved in its file is in neither. */
export interface Changes {
  readonly removed: readonly Route[];
  readonly added: readonly Route[];
}

export function changesBetween(before: readonly Route[], after: readonly Route[]): Changes {
  const onlyIn = (routes: readonly Route[], others: readonly Route[]): Route[] => {
    const known = new Set(others.map(lineOf));
    return routes.filter((route) => !known.has(lineOf(route)));
  };
  return { removed: onlyIn(before, after), added: onlyIn(after, before) };
}

export function describeChanges({ removed, added }: Changes, terminal: Terminal): string {
  const lines = [
    ...removed.map((route) => paint(terminal, 'red', `- ${lineOf(route)}`)),
    ...added.map((route) => paint(terminal, 'green', `+ ${lineOf(route)}`)),
  ];
  return lines.join('\n') || 'The routes are the same.';
}

function lineOf(route: Route): string {
  return printable(`${titleOf(route)}  ${chainText(route)}`);
}
