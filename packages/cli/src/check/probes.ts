// Makes up the requests on which two graphs may differ. A wrong guess costs only time: the matchers judge each.
import { regexSamples } from '../routes/regex-samples.js';
import type { SavedNode } from '../routes/saved.js';
import { toRegExp, type SavedConstraint, type Slot } from '../routes/saved-constraints.js';

type SlotFor = (constraint: SavedConstraint) => Slot;

/** A set of paths: a literal or a slot for each segment and, if it is `open`, any number after them. */
interface Shape {
  readonly parts: readonly (string | Slot)[];
  readonly open: boolean;
}

/** What else a request is routed by. */
export interface Facts {
  readonly host: string;
  readonly scheme: 'http' | 'https';
  readonly contentType: string;
}

const COMMON_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
/** Every type that `consumes` has a short name for. */
const COMMON_TYPES = [
  ...['json', 'x-www-form-urlencoded', 'javascript', 'perl', 'octet-stream'].map(
    (name) => `application/${name}`,
  ),
  ...['multipart/form-data', 'text/html', 'text/xml', 'text/plain'],
];
/** Where two routes cross, a third may take some of the URLs, so several values are tried. */
const VALUES_AT_A_CROSSING = 6;

/** The old routes' own paths, with each value of each constraint, and those where a new route crosses one. */
export function pathsToTry(
  before: readonly SavedNode[],
  after: readonly SavedNode[],
  slotFor: SlotFor,
): Set<string> {
  const anything = slotFor('Str');
  const [older, newer] = [shapesOf(before, slotFor), shapesOf(after, slotFor)];
  const paths = new Set<string>();
  const add = (one: Shape, other: Shape, most: number): void => {
    const least = Math.max(one.parts.length, other.parts.length);
    if ((!one.open && one.parts.length < least) || (!other.open && other.parts.length < least)) return;
    const choices: (readonly string[])[] = [];
    for (let at = 0; at < least; at++) {
      const values = valuesFor(one.parts[at] ?? anything, other.parts[at] ?? anything);
      if (values.length === 0) return;
      choices.push(values);
    }
    const plain = choices.map(([first]) => first!);
    paths.add(write(plain));
    choices.forEach((values, at) =>
      values.slice(1, most).forEach((value) => paths.add(write(plain.with(at, value)))),
    );
    // Three more segments, and one more than any route names, reach past what takes a fixed number.
    if (one.open && other.open)
      for (const more of [1, 2, 3, 20]) paths.add(write([...plain, ...Array<string>(more).fill('x')]));
  };
  for (const shape of older) add(shape, shape, Infinity);
  for (const shape of older) for (const other of newer) add(shape, other, VALUES_AT_A_CROSSING);
  return paths;
}

/** Each method that a route names, and one that none does. */
export function methodsToTry(nodes: readonly SavedNode[]): string[] {
  const named = nodes.flatMap(({ methods = [], handles = [] }) => [...methods, ...handles]);
  return [
    ...new Set([
      ...COMMON_METHODS,
      ...named,
      ['PROPFIND', 'REPORT'].find((one) => !named.includes(one)) ?? 'X',
    ]),
  ];
}

/** The first is the plainest. There are more only if some route tells them apart. */
export function factsToTry(nodes: readonly SavedNode[]): Facts[] {
  const hosts = nodes.flatMap(({ host }) =>
    host?.startsWith('/') ? regexSamples(toRegExp(host)).slice(0, 4) : (host ?? []),
  );
  const consumed = nodes.flatMap(({ consumes = [] }) => consumes).flatMap((types) => types.split(','));
  const named = consumed.filter((type) => type.includes('/')).map((type) => type.trim().replaceAll('*', 'x'));
  const types = new Set(['', ...named, ...(consumed.length > 0 ? COMMON_TYPES : [])]);
  const schemes = nodes.some(({ scheme }) => scheme) ? (['http', 'https'] as const) : (['http'] as const);
  return [...new Set(['', ...hosts])].flatMap((host) =>
    schemes.flatMap((scheme) => [...types].map((contentType) => ({ host, scheme, contentType }))),
  );
}

/** A node with the links above it, from the top down. */
export function chainOf(graph: readonly SavedNode[], node: SavedNode): SavedNode[] {
  const chain = [node];
  for (let { parent } = node; parent !== undefined; { parent } = chain[0]!) {
    if (graph[parent]?.kind !== 'link' || chain.length > graph.length)
      throw new Error(`${node.name} has no such parent.`);
    chain.unshift(graph[parent]!);
  }
  return chain;
}

function shapesOf(graph: readonly SavedNode[], slotFor: SlotFor): Shape[] {
  const seen = new Set<string>();
  return graph.flatMap((node): Shape[] => {
    if (node.kind === 'link') return [];
    if (node.kind === 'mount')
      return [{ parts: segmentsOf(node.prefix!).map(decodeURIComponent), open: true }];
    if (node.kind === 'regex') return sampled(regexSamples(toRegExp(node.regex!)));
    if (node.kind === 'pattern') return sampled(regexSamples(patternSource(node.pattern!)));
    const chain = chainOf(graph, node);
    const key = JSON.stringify(chain.map(({ literals, takes }) => [literals, takes]));
    if (seen.has(key)) return [];
    seen.add(key);
    const parts = chain.flatMap(({ literals = [], takes = [] }) => [
      ...literals,
      ...(takes === 'any' ? [] : takes.map(slotFor)),
    ]);
    return [{ parts, open: node.takes === 'any' }];
  });
}

/** Nobody knows which segments of a sample could be others, so each gives way to what it is crossed with. */
function sampled(texts: readonly string[]): Shape[] {
  return texts.map((text) => ({
    parts: segmentsOf(text).map((segment) => ({ test: () => true, samples: [segment] })),
    open: false,
  }));
}

/** A find-my-way pattern as a RegExp that is good enough to take samples from. */
function patternSource(pattern: string): string {
  const token = /::|(\/?):[^/(.:?-]+(\((?:\\.|[^()\\]|\((?:\\.|[^()\\])*\))*\))?(\?)?|[^\w/]/g;
  return pattern.replace(token, (whole, slash?: string, regex?: string, optional?: string) => {
    if (slash !== undefined) return `(?:${slash}${regex ?? '\\w+'})${optional ?? ''}`;
    return whole === '*' ? '(?:\\w+/){0,3}\\w*' : `\\${whole[0]}`;
  });
}

const crossings = new WeakMap<Slot, WeakMap<Slot, string[]>>();

function valuesFor(one: string | Slot, other: string | Slot): readonly string[] {
  if (typeof one === 'string')
    return (typeof other === 'string' ? one === other : other.test(one)) ? [one] : [];
  if (typeof other === 'string') return valuesFor(other, one);
  const known = crossings.get(one) ?? crossings.set(one, new WeakMap()).get(one)!;
  if (!known.has(other)) {
    // The slot with fewer samples is the choosier, so its own come first.
    const samples = [one.samples, other.samples].sort((a, b) => a.length - b.length).flat();
    known.set(
      other,
      [...new Set(samples)].filter((value) => value !== '' && one.test(value) && other.test(value)),
    );
  }
  return known.get(other)!;
}

function segmentsOf(path: string): string[] {
  return path.split('/').filter((segment) => segment !== '');
}

function write(segments: readonly string[]): string {
  // The round trip mends half of a surrogate pair, which could not be escaped.
  return `/${segments.map((segment) => encodeURIComponent(Buffer.from(segment).toString())).join('/')}`;
}
