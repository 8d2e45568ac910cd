import { ChainringError } from './errors.js';
import type { Graph } from './graph/graph.js';
import { briefSpec } from './graph/notation.js';
import type { Vertex } from './graph/vertex.js';
import { segmentFault, textFault, type Limits } from './read-path.js';
import { nearestName } from './graph/nearest-name.js';
import { counted, printable, show } from './text.js';
import type { UriOptions } from './types.js';

/** The escapes of `$&+,:;=@`, which a path may hold as they are. */
const NEEDLESS_ESCAPE = /%(?:2[46BC]|3[ABD]|40)/g;

/** The path that `readPath` reads back as these segments. */
export function writePath(segments: readonly string[]): string {
  return `/${segments.map(encodeURIComponent).join('/')}`;
}

/** Builds an endpoint's URL, or throws if the URL would not carry its values back. */
export function uriFor(graph: Graph, limits: Limits, name: string, options: UriOptions = {}): string {
  const endpoint = findEndpoint(graph, name);
  const { captures = [], args = [], query, fragment } = options;
  const { anyArgs, constraints } = endpoint.action;
  checkCount(endpoint, 'capture', captures, endpoint.captureCount);
  checkCount(endpoint, 'arg', args, anyArgs ? undefined : constraints.length);

  const values = [...captures, ...args];
  const pattern = endpoint.pattern();
  const length = endpoint.argsAt + args.length;
  let uri = '';
  for (let at = 0, used = 0; at < length; at++) {
    const slot = pattern[at];
    if (typeof slot === 'string') {
      uri += `/${encodeURIComponent(slot).replace(NEEDLESS_ESCAPE, decodeURIComponent)}`;
      continue;
    }
    const label = used < captures.length ? `capture ${used + 1}` : `arg ${used - captures.length + 1}`;
    const text = textOf(endpoint, label, values[used++]);
    const fault = text === '' ? 'is empty' : segmentFault(text);
    if (fault)
      throw refusal(endpoint, `${label}, ${show(text)}, ${fault}`, 'No path can carry it: use the query.');
    if (slot && !slot.test(text)) {
      const remedy = `Give a value that fits ${briefSpec(endpoint)}.`;
      throw refusal(
        endpoint,
        `${label}, ${show(text)}, fails the constraint ${printable(slot.name)}`,
        remedy,
      );
    }
    uri += `/${encodeURIComponent(text)}`;
  }

  uri = (uri || '/') + (query === undefined ? '' : queryString(endpoint, query));
  if (length > limits.maxSegments || uri.length > limits.maxPathLength) {
    const limit = length > limits.maxSegments ? 'maxSegments' : 'maxPathLength';
    throw refusal(endpoint, `it would go past ${limit} (${limits[limit]})`, `Send less, or raise ${limit}.`);
  }
  return fragment === undefined || fragment === ''
    ? uri
    : `${uri}#${encode(endpoint, 'the fragment', fragment)}`;
}

function findEndpoint(graph: Graph, name: string): Vertex {
  const vertex = graph.byName.get(name);
  if (!vertex) {
    const near = typeof name === 'string' ? nearestName(name, graph.endpoints) : undefined;
    throw new ChainringError('CHAINRING_UNKNOWN_ACTION', `No action is named ${show(name)}.`, {
      remedy: near
        ? `Did you mean ${printable(near.action.name)}?`
        : "Give an endpoint's absolute private path.",
    });
  }
  const { kind, regex, label } = vertex.action;
  if (kind === 'endpoint' && !regex && vertex.attached) return vertex;
  const [fault, remedy] = regex
    ? ['a regex cannot be run backwards', 'Declare it as a chain, or write the URL by hand.']
    : kind === 'link'
      ? ['it is a link', 'Name an endpoint below it.']
      : kind === 'private'
        ? ['it is private', 'Name an endpoint, or give this action chained or path.']
        : ['its chain does not lead to the root', 'Mend the parent that check() names.'];
  throw new ChainringError('CHAINRING_NO_URI', `${printable(label)} has no URL: ${fault}.`, {
    remedy,
    source: vertex.action.source,
  });
}

function checkCount(endpoint: Vertex, noun: string, values: unknown, wanted: number | undefined): void {
  if (!Array.isArray(values)) throw refusal(endpoint, `its ${noun}s are ${show(values)}`, 'Give a list.');
  if (wanted === undefined || values.length === wanted) return;
  const fault = `it takes ${counted(wanted, noun)} and was given ${values.length}`;
  throw refusal(endpoint, fault, `Give one value for each open segment of ${briefSpec(endpoint)}.`);
}

function queryString(endpoint: Vertex, query: NonNullable<UriOptions['query']>): string {
  if (typeof query !== 'object' || query === null) {
    throw refusal(endpoint, `its query is ${show(query)}`, 'Give an object, such as { page: 2 }.');
  }
  const pairs: string[] = [];
  for (const [key, given] of Symbol.iterator in query ? query : Object.entries(query)) {
    for (const value of Array.isArray(given) ? given : [given]) {
      if (value === undefined || value === null) continue;
      pairs.push(
        `${encode(endpoint, 'a query key', key)}=${encode(endpoint, `the query's ${show(key)}`, value)}`,
      );
    }
  }
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

function encode(endpoint: Vertex, label: string, value: unknown): string {
  const text = textOf(endpoint, label, value);
  const fault = textFault(text);
  if (fault) throw refusal(endpoint, `${label}, ${show(text)}, ${fault}`, 'Take that character out.');
  return encodeURIComponent(text);
}

function textOf(endpoint: Vertex, label: string, value: unknown): string {
  if (typeof value === 'string') return value;
  if (Number.isFinite(value) || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  throw refusal(
    endpoint,
    `${label} is ${show(value)}`,
    'Give a string, a finite number, a bigint or a boolean.',
  );
}

function refusal({ action }: Vertex, fault: string, remedy: string): ChainringError {
  const message = `Cannot build a URL for ${printable(action.label)}: ${fault}.`;
  return new ChainringError('CHAINRING_INVALID_URI_VALUE', message, { remedy, source: action.source });
}
