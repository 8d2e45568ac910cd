import fc from 'fast-check';

export const METHODS = ['GET', 'HEAD', 'POST', 'PURGE', 'LOCK'];

const short = (text) => text.length < 2;
const REGEXES = [
  /^a\/(\d+)$/,
  /^a\/([^/]+)(?:\/b)?$/,
  /^(a|7)$/,
  /b$/,
  /^a\/b$/,
  /^a(?:\/(\w+))?$/,
  /^\d*$/,
  /^a/,
  /.*/,
];

/** Random graphs over a few words, so that they overlap all the time. */
export function graphs(words) {
  const word = fc.constantFrom(...words);
  const part = fc
    .array(word, { maxLength: 2 })
    .chain((list) => fc.constantFrom('', list.join('/'), list[0] ?? ''));
  const arity = fc.constantFrom(
    0,
    0,
    0,
    0,
    1,
    1,
    1,
    2,
    ['Int'],
    ['Str', 'Int'],
    [['a', '7']],
    [/[a-z]+/],
    [short],
  );
  const action = fc.record({
    kind: fc.constantFrom(
      'link',
      'link',
      'link',
      'link',
      'end',
      'end',
      'end',
      'end',
      'end',
      'any',
      'path',
      'prefix',
      'regex',
    ),
    parent: fc.nat(8),
    order: fc.nat(100),
    part,
    arity,
    regex: fc.constantFrom(...REGEXES),
    methods: fc.constantFrom(
      ...Array(8).fill(undefined),
      ['GET'],
      ['GET'],
      ['POST'],
      ['HEAD'],
      ['POST', 'PURGE'],
    ),
    conditional: fc.constantFrom(...Array(11).fill(false), true),
  });
  return fc.array(action, { minLength: 2, maxLength: 18, size: 'max' }).map((drafts) => {
    const links = ['/'];
    const specs = drafts.map(({ kind, parent, order, part, arity, regex, methods, conditional }, i) => {
      const common = { name: `/${kind}${i}`, methods, conditional, order };
      const chained = { ...common, chained: links[parent % links.length], pathPart: part };
      if (kind === 'link') links.push(common.name);
      return {
        link: { ...chained, captureArgs: arity },
        end: { ...chained, args: arity },
        any: { ...chained, args: 'any' },
        path: { ...common, path: `/${part}`, args: arity },
        prefix: { ...common, path: `/${part}`, args: 'any' },
        regex: { ...common, regex },
      }[kind];
    });
    return specs.sort((a, b) => a.order - b.order);
  });
}

/** Every path of up to `most` of these segments. */
export function allPaths(segments, most) {
  const paths = [[]];
  for (const path of paths)
    if (path.length < most) paths.push(...segments.map((segment) => [...path, segment]));
  return paths.map((path) => `/${path.join('/')}`);
}
