import type { Graph } from '../graph/graph.js';
import { chainLines, pathSpecOf, titleOf } from '../graph/notation.js';
import type { Vertex } from '../graph/vertex.js';
import type { Table } from '../types.js';

/** The tables that have rows. All are sorted by private path but the regexes, whose order decides. */
export function tablesOf(graph: Graph): Table[] {
  const sorted = graph.vertices.toSorted(byLabel);
  const endpoints = sorted.filter(({ attached, action }) => attached && action.kind === 'endpoint');
  const plainRow = (vertex: Vertex): string[] => [pathSpecOf(vertex), titleOf(vertex)];
  const tables: Table[] = [
    {
      title: 'Loaded Chained actions',
      headers: ['Path Spec', 'Private'],
      rows: endpoints
        .filter(({ action }) => action.chained !== undefined)
        .flatMap((endpoint) =>
          chainLines(endpoint).map((line, i) => [i === 0 ? pathSpecOf(endpoint) : '', line]),
        ),
    },
    {
      title: 'Loaded Path actions',
      headers: ['Path', 'Private'],
      rows: endpoints.filter(({ action }) => action.path !== undefined).map(plainRow),
    },
    {
      title: 'Loaded Regex actions',
      headers: ['Regex', 'Private'],
      rows: graph.endpoints.filter(({ action }) => action.regex).map(plainRow),
    },
    {
      title: 'Loaded Private actions',
      headers: ['Private'],
      rows: sorted.filter(({ action }) => action.kind === 'private').map(({ action }) => [action.label]),
    },
    {
      title: 'Unattached Chained actions',
      headers: ['Private', 'Missing parent'],
      rows: sorted
        .filter(({ attached, parent }) => !attached && !parent)
        .map((vertex) => [titleOf(vertex), vertex.own.parentName!]),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

/** By code unit, so the order is the same in every locale. */
function byLabel({ action: a }: Vertex, { action: b }: Vertex): number {
  return a.label < b.label ? -1 : a.label > b.label ? 1 : 0;
}
