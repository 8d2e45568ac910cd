import { check } from './check/check.js';
import { explain } from './explain/explain.js';
import { buildGraph } from './graph/graph.js';
import { Matcher } from './match/matcher.js';
import { settleLimits } from './read-path.js';
import { formatTable } from './table/format.js';
import { tablesOf } from './table/tables.js';
import type {
  Action,
  ActionSpec,
  Explanation,
  Match,
  PathLimits,
  Problem,
  Table,
  UriOptions,
} from './types.js';
import { uriFor } from './uri-for.js';

/** A fixed graph of actions, and all that can be asked of it. Its functions need no `this`. */
export interface Dispatcher<D = unknown> {
  /** Every action, in declaration order. */
  readonly actions: readonly Action<D>[];
  /** The action with this absolute private path. */
  action(name: string): Action<D> | undefined;
  /**
   * Finds the chain for an upper-case method and a request target such as `/user/7?tab=2`. It never throws.
   * `holds` is asked about `conditional` actions; without it, every condition holds.
   */
  match(method: string, target: string, holds?: (action: Action<D>) => boolean): Match<D>;
  /** Builds an endpoint's URL, from its first slash on. It throws if the URL would not carry its values back. */
  uriFor(name: string, options?: UriOptions): string;
  /** The tables as text, `width` columns wide (80 by default). */
  table(options?: { readonly width?: number | undefined }): string;
  /** The tables that have rows, as data: Chained, Path, Regex, Private, Unattached. */
  tables(): Table[];
  /** The graph's problems, errors first. */
  check(): Problem[];
  /** Says which chains were considered for a request, and why each lost. It is for people: `match` is far quicker. */
  explain(method: string, target: string, holds?: (action: Action<D>) => boolean): Explanation<D>;
}

/**
 * Builds a dispatcher. It throws only for a malformed or duplicate action, or a bad limit; `check()` reports what is
 * wrong with the graph as a whole.
 *
 * @example
 * ```ts
 * const dispatcher = createDispatcher([
 *   { name: '/user/object', chained: '/', pathPart: 'user', captureArgs: [Int] },
 *   { name: '/user/account', chained: 'object', methods: ['GET'] },
 * ]);
 * dispatcher.match('GET', '/user/7/account');
 * ```
 */
export function createDispatcher<D = unknown>(
  specs: readonly ActionSpec<D>[],
  options?: PathLimits,
): Dispatcher<D> {
  const limits = settleLimits(options);
  const graph = buildGraph(specs);
  const matcher = new Matcher(graph, limits);
  const dispatcher: Dispatcher = {
    actions: Object.freeze(graph.vertices.map(({ action }) => action)),
    action: (name) => graph.byName.get(name)?.action,
    match: (method, target, holds) => matcher.match(method, target, holds),
    uriFor: (name, values) => uriFor(graph, limits, name, values),
    table: (layout) =>
      tablesOf(graph)
        .map((table) => formatTable(table, layout))
        .join('\n\n'),
    tables: () => tablesOf(graph),
    check: () => check(graph, limits),
    explain: (method, target, holds) => explain(graph, matcher, method, target, holds),
  };
  // Nothing inside looks at `data`, so its type is put back only here.
  return dispatcher as Dispatcher<D>;
}
