import type { ActionSpec } from '@chainring/dispatcher';
import { hits, tableOf, type Probe } from '../lookup/tables.js';

/** A graph, with look-ups whose answers follow from how it was made. */
export interface Graph {
  readonly actions: readonly ActionSpec[];
  readonly probes: readonly Probe[];
}

const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));

const get = (segments: string[], name: string, values: string[]): Probe => ({
  method: 'GET',
  url: `/${segments.join('/')}`,
  found: { name, values },
});

/** Distinct words of one length that share no long prefix, so that only their number varies. */
const word = (index: number): string =>
  (Math.imul(index + 1, 0x9e37_79b1) >>> 0).toString(36).padStart(7, 'a');

/** Resources of ten actions each: two links and eight endpoints. Every endpoint is looked up. */
function resources(size: number): Graph {
  const shapes = [
    'GET ',
    'POST ',
    'GET /:id',
    'PUT /:id',
    'DELETE /:id',
    'GET /:id/notes',
    'POST /:id/notes',
    'GET /:id/notes/:note',
  ];
  const routes = times(size / 10, (resource) =>
    shapes.map((shape, index) => {
      const [method, tail] = shape.split(' ') as [string, string];
      const pattern = `/api/${word(resource)}${tail}`;
      return { name: `/route${resource}-${index}`, method, pattern, url: pattern.replace(/:\w+/g, '1347') };
    }),
  );
  const table = tableOf(routes.flat());
  return { actions: table.actions, probes: hits(table) };
}

/** Chains of ten links that take nothing from the path, side by side. A backtracking matcher tries them all. */
function emptyLinks(size: number): Graph {
  const chains = times(Math.floor(size / 11), (chain) => ({
    actions: [
      ...times(10, (depth) => ({
        name: `/link${chain}-${depth}`,
        chained: depth === 0 ? '/' : `/link${chain}-${depth - 1}`,
        pathPart: '',
        captureArgs: 0,
      })),
      { name: `/end${chain}`, chained: `/link${chain}-9`, pathPart: word(chain), args: 1 },
    ],
    probe: get([word(chain), '1347'], `/end${chain}`, ['1347']),
  }));
  return { actions: chains.flatMap(({ actions }) => actions), probes: chains.map(({ probe }) => probe) };
}

/** A full binary tree: under each link, the literal `a` and a capture. A path of `a`s fits every branch. */
function overlaps(size: number): Graph {
  const actions: ActionSpec[] = [];
  const probes: Probe[] = [];
  const grow = (chained: string, path: string[], left: number): void => {
    if (left === 0) {
      const name = `/end-${path.join('')}`;
      actions.push({ name, chained, pathPart: word(probes.length) });
      const all = path.map(() => 'a');
      probes.push(
        get(
          [...all, word(probes.length)],
          name,
          all.filter((_, at) => path[at] === 'x'),
        ),
      );
      return;
    }
    for (const step of ['a', 'x']) {
      const name = `/link-${path.join('')}${step}`;
      actions.push({ name, chained, pathPart: step === 'a' ? 'a' : '', captureArgs: step === 'a' ? 0 : 1 });
      grow(name, [...path, step], left - 1);
    }
  };
  grow('/', [], Math.floor(Math.log2(size / 3)));
  return { actions, probes };
}

/** Chain `n` wants `a` as segment `n`. A full table would have a state for each subset of the chains. */
function subsets(size: number): Graph {
  const depth = size / 2;
  const actions = times(depth, (n): ActionSpec[] => [
    { name: `/link${n}`, chained: '/', pathPart: '', captureArgs: n },
    { name: `/end${n}`, chained: `/link${n}`, pathPart: 'a', args: depth - 1 - n },
  ]);
  let seed = 1;
  const probes = times(size * 100, () => {
    const path = times(depth, (at) => ((seed = (seed * 48_271) % 0x7fff_ffff) & 256 || at === 0 ? 'a' : 'b'));
    // The last `a` leaves the fewest args.
    const last = path.lastIndexOf('a');
    return get(path, `/end${last}`, path.toSpliced(last, 1));
  });
  return { actions: actions.flat(), probes };
}

/** One chain that takes `size` segments, literals and captures by turns. 256 of them fill 8 KiB. */
function longPath(size: number): Graph {
  const [literal, value] = ['l'.repeat(31), 'v'.repeat(31)];
  const links = times(size / 2, (n) => ({
    name: `/link${n}`,
    chained: n === 0 ? '/' : `/link${n - 1}`,
    pathPart: literal,
    captureArgs: 1,
  }));
  return {
    actions: [...links, { name: '/end', chained: links.at(-1)!.name, pathPart: '' }],
    probes: [
      get(
        links.flatMap(() => [literal, value]),
        '/end',
        links.map(() => value),
      ),
    ],
  };
}

export const GRAPHS = { resources, emptyLinks, overlaps, subsets, longPath };
export type GraphName = keyof typeof GRAPHS;
