import type { Table } from '@chainring/dispatcher';
import type { AppState } from './app-state.js';

/** The dispatcher's tables, and those of what find-my-way routes. */
export function tablesOf({ graph, patterns, mounts }: AppState): Table[] {
  // To the dispatcher, a `pattern` endpoint is a private action.
  const routed = new Set(
    graph.actions.flatMap(({ attributes, privatePath }) => (attributes.pattern ? [privatePath] : [])),
  );
  const guards = new Set(graph.actions.flatMap(({ guard, privatePath }) => (guard ? [privatePath] : [])));
  const own = graph.dispatcher.tables().map((table) => {
    if (table.title.startsWith('Loaded Chained')) return markGuards(table, guards);
    if (!table.title.includes('Private')) return table;
    return { ...table, rows: table.rows.filter(([privatePath]) => !routed.has(privatePath!)) };
  });
  return [...own, patterns?.table(), mounts?.table()].flatMap((table) => (table?.rows.length ? [table] : []));
}

/** A link's line is its arrow, its methods, its private path, and its captures in brackets. */
function markGuards(table: Table, guards: ReadonlySet<string>): Table {
  const rows = table.rows.map(([spec, line]) => {
    const privatePath = /\/.*?(?= \()/.exec(line!)?.[0] ?? '';
    return [spec!, guards.has(privatePath) ? `${line} [guard]` : line!];
  });
  return { ...table, rows };
}
