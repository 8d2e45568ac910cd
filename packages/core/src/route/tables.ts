import type { Table } from '@chainring/dispatcher';
import type { Graph } from '../graph/graph.js';

/** The dispatcher's tables, with guards marked. */
export function tablesOf(graph: Graph): Table[] {
  // To the dispatcher, a `pattern` endpoint is a private action.
  const routed = new Set(
    graph.actions.flatMap(({ attributes, privatePath }) => (attributes.pattern ? [privatePath] : [])),
  );
  const guards = new Set(graph.actions.flatMap(({ guard, privatePath }) => (guard ? [privatePath] : [])));
  return graph.dispatcher.tables().map((table) => {
    if (table.title.startsWith('Loaded Chained')) return markGuards(table, guards);
    if (!table.title.includes('Private')) return table;
    return { ...table, rows: table.rows.filter(([privatePath]) => !routed.has(privatePath!)) };
  });
}

/** A link's line is its arrow, its methods, its private path, and its captures in brackets. */
function markGuards(table: Table, guards: ReadonlySet<string>): Table {
  const rows = table.rows.map(([spec, line]) => {
    const path = line!.slice(line!.indexOf('/'));
    const isGuard = [...path.matchAll(/ \(/g)].some(({ index }) => guards.has(path.slice(0, index)));
    return [spec!, isGuard ? `${line} [guard]` : line!];
  });
  return { ...table, rows };
}
