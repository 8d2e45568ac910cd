import { printable } from '../command/terminal.js';
import { linkText, titleOf, type Route } from './routes.js';

export function toMarkdown(routes: readonly Route[]): string {
  const rows = routes.map((route) => [
    route.methods?.map(code).join(', ') ?? 'any',
    code(route.path),
    route.links.map((link) => linkText(route, link, code)).join(' → '),
    code(route.endpoint),
    route.source === null ? '' : code(route.source),
  ]);
  const headers = ['Methods', 'Path', 'Links', 'Endpoint', 'Source'];
  return [headers, headers.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** A code span whose fence is longer than any run of backticks inside. Even there, a bare pipe ends the cell. */
function code(text: string): string {
  const longest = Math.max(0, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longest + 1);
  const padding = longest > 0 ? ' ' : '';
  return fence + padding + printable(text).replaceAll('|', '\\|') + padding + fence;
}

/** Links are boxes, guards hexagons, and endpoints rounded. What is outside any chain hangs on a dotted line. */
export function toMermaid(routes: readonly Route[]): string {
  const lines = ['flowchart LR', '  root(("/"))'];
  const ids = new Map<string, string>();
  routes.forEach((route, index) => {
    let parent = 'root';
    for (const link of route.links) {
      if (!ids.has(link)) {
        ids.set(link, `link${ids.size}`);
        const shape = route.guards?.includes(link) ? `{{"guard<br>${label(link)}"}}` : `["${label(link)}"]`;
        lines.push(`  ${parent} --> ${ids.get(link)}${shape}`);
      }
      parent = ids.get(link)!;
    }
    const arrow = route.kind === 'chain' ? '-->' : '-.->';
    lines.push(
      `  ${parent} ${arrow} route${index}(["${label(titleOf(route))}<br>${label(route.endpoint)}"])`,
    );
  });
  return lines.join('\n');
}

/** Mermaid reads HTML, Markdown and its own syntax in a label, but none of them in an entity. */
function label(text: string): string {
  return printable(text).replace(/[^\p{L}\p{N} /{},.-]/gu, (char) => `#${char.codePointAt(0)};`);
}
