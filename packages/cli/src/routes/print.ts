import type { App } from '@chainring/core';
import { formatTable, type Table } from '@chainring/dispatcher';
import { asJson, type Outcome } from '../command/outcome.js';
import { printable, type Terminal } from '../command/terminal.js';
import { toMarkdown, toMermaid } from './diagrams.js';
import { routesOf, titleOf, type Route } from './routes.js';
import { saveRoutes } from './saved.js';

export type RoutesFormat = 'table' | 'json' | 'markdown' | 'mermaid';

export function printRoutes(
  app: App,
  { filter, format }: { readonly filter: string | undefined; readonly format: RoutesFormat },
  terminal: Terminal,
): Outcome {
  const fits = (text: string): boolean => text.toLowerCase().includes(filter?.toLowerCase() ?? '');
  const routes = routesOf(app).filter((route) => [titleOf(route), route.endpoint, ...route.links].some(fits));
  const writers = {
    table: () => drawTables(filter ? narrowed(app.tables(), routes, fits) : app.tables(), terminal),
    json: () => asAscii(asJson(saveRoutes(app, routes, filter))),
    markdown: () => toMarkdown(routes),
    mermaid: () => toMermaid(routes),
  };
  const stdout = writers[format]();
  if (format === 'table' ? stdout !== '' : routes.length > 0) return { status: 0, stdout };
  if (!filter) return { status: 0, stdout, stderr: 'The app has no routes.' };
  const hint = /\.[cm]?[jt]sx?$/.test(filter) ? " To name the app's module, use --app." : '';
  return { status: 1, stdout, stderr: `No route has "${printable(filter)}" in it.${hint}` };
}

export function drawTables(tables: readonly Table[], { width }: Terminal): string {
  return tables.map((table) => formatTable(table, { width })).join('\n\n');
}

/** Keeps the rows of the chosen routes, and in the tables of what is no route, those that fit. */
function narrowed(
  tables: readonly Table[],
  routes: readonly Route[],
  fits: (text: string) => boolean,
): Table[] {
  const isChosen = (rows: Table['rows']): boolean => {
    const words = rows.at(-1)![1]!.replace(/^=> /, '').split(/,? /);
    const methods = words.slice(
      0,
      words.findIndex((word) => word.startsWith('/')),
    );
    return routes.some(
      (route) =>
        route.path === rows[0]![0] &&
        ` ${rows.at(-1)![1]} `.includes(` ${route.endpoint} `) &&
        (methods.length === 0 || methods.some((method) => route.methods?.includes(method))),
    );
  };
  return tables.flatMap((table) => {
    // A chain takes a row for each action, and only its first has the path.
    const groups: (readonly string[])[][] = [];
    for (const row of table.rows) {
      if (row[0] === '') groups.at(-1)!.push(row);
      else groups.push([row]);
    }
    const ofRoutes = table.headers[1] === 'Private';
    const rows = groups.filter((group) => (ofRoutes ? isChosen(group) : group.flat().some(fits))).flat();
    return rows.length > 0 ? [{ ...table, rows }] : [];
  });
}

/** Escapes all else in JSON. A shell may pass redirected output through its code page, which only ASCII survives. */
function asAscii(json: string): string {
  return json.replace(/[\x7f-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
