import { ChainringError, createDispatcher, readPath } from '@chainring/dispatcher';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allPaths, graphs, METHODS } from './graphs.js';
import { plain, referenceMatch } from './reference.js';

// SEED and EFFORT turn these into a longer search.
const runs = (count) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: count * Number(process.env.EFFORT ?? 1),
});
const method = fc.constantFrom(...METHODS);
const endpointOf = (match) => (match.kind === 'match' ? match.chain.at(-1) : undefined);

test('the compiled matcher equals the plain definition', () => {
  const url = fc.array(fc.constantFrom('a', 'a', 'b', 'b', '7', '42', 'xy'), { maxLength: 5 });
  const requests = fc.array(fc.tuple(method, url, fc.nat(3)), { minLength: 60, maxLength: 60 });
  fc.assert(
    fc.property(graphs(['a', 'b', '7']), requests, (specs, list) => {
      const dispatcher = createDispatcher(specs);
      for (const [verb, segments, sieve] of list) {
        const target = `/${segments.join('/')}`;
        const failing = specs.filter((_, i) => i % 3 === sieve).map(({ name }) => name);
        const expected = referenceMatch(specs, verb, target, failing);
        const holds = ({ name }) => !failing.includes(name);
        // Read the general way, then scanned, then answered by a shortcut.
        const answers = [1, 2, 3].map(() => plain(dispatcher.match(verb, target, holds)));
        expect(answers).toEqual([expected, expected, expected]);
      }
    }),
    runs(200),
  );
});

test('it does so for every spelling of a path, and no string makes it throw', () => {
  const words = ['a', 'ab', 'abc', 'é', 'a b', 'a%', 'a?', '.a', '..a', '#', '7'];
  const piece = fc.oneof(
    {
      weight: 5,
      arbitrary: fc.constantFrom('/', '/', '/a', '/ab', '/7', '/zz', '/a-long-way-from-any-word'),
    },
    {
      weight: 3,
      arbitrary: fc.constantFrom(...words, ...words.map(encodeURIComponent), '%61', '%c3%a9', '%2F'),
    },
    fc.constantFrom(
      '.',
      '..',
      '/.',
      '/..',
      '%2e',
      '%',
      '%0',
      '%00',
      '\0',
      '%E3',
      '\ud800',
      '😀',
      '?',
      '¯',
      '\x1f',
      '\x9e',
    ),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  const targets = fc.array(fc.tuple(method, fc.array(piece, { maxLength: 6 })), {
    minLength: 80,
    maxLength: 80,
  });
  fc.assert(
    fc.property(graphs(words), targets, (specs, list) => {
      const dispatcher = createDispatcher(specs);
      for (const url of allPaths(['a', 'ab', 'zz'], 3)) dispatcher.match('GET', url);
      for (const [verb, pieces] of list) {
        const target = pieces.join('');
        const expected = referenceMatch(specs, verb, target);
        expect([1, 2, 3].map(() => plain(dispatcher.match(verb, target)))).toEqual([
          expected,
          expected,
          expected,
        ]);
        expect(readPath(target).kind === 'badPath').toBe(expected.kind === 'badPath');
      }
    }),
    runs(200),
  );
});

test('uriFor and then match give back any Unicode text', () => {
  const dispatcher = createDispatcher([
    { name: '/pair', chained: '/', pathPart: '我/a b?#%', captureArgs: 2 },
    { name: '/rest', chained: 'pair', args: 'any' },
  ]);
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'./\\%2eE?#+; \0', '\ud800') }),
  );
  const carried = (value) =>
    !['', '.', '..'].includes(value) && !value.includes('\0') && value.isWellFormed();
  fc.assert(
    fc.property(fc.tuple(text, text), fc.array(text, { maxLength: 2 }), (captures, args) => {
      const build = () => dispatcher.uriFor('/rest', { captures, args, query: { q: captures[0] } });
      if (![...captures, ...args].every(carried)) return void expect(build).toThrow(ChainringError);
      // By way of a URL parser, as a browser would send it.
      const url = new URL(build(), 'http://localhost');
      expect(dispatcher.match('GET', url.pathname + url.search)).toMatchObject({ captures, args });
      expect(url.searchParams.get('q')).toBe(captures[0]);
    }),
    runs(1500),
  );
});

test('an endpoint that check calls dead wins no request', () => {
  const urls = allPaths(['a', 'b', '7', '42', 'x'], 4);
  let dead = 0;
  fc.assert(
    fc.property(graphs(['a', 'b', '7']), (specs) => {
      const dispatcher = createDispatcher(specs);
      const errors = dispatcher.check().filter(({ severity }) => severity === 'error');
      dead += errors.length;
      if (errors.length === 0) return;
      const winners = new Set();
      const conditional = specs.filter((spec) => spec.conditional).map(({ name }) => name);
      for (let mask = 0; mask < 1 << Math.min(3, conditional.length); mask++) {
        const holds = ({ name }) => (mask & (1 << conditional.indexOf(name))) === 0;
        for (const url of urls) {
          for (const verb of METHODS) winners.add(endpointOf(dispatcher.match(verb, url, holds))?.name);
        }
      }
      expect(errors.filter(({ actions }) => winners.has(actions[0]))).toEqual([]);
    }),
    runs(150),
  );
  expect(dead).toBeGreaterThan(100);
});

test("each of check's examples shows its problem", () => {
  const seen = new Set();
  fc.assert(
    fc.property(graphs(['a', 'b', '7']), (specs) => {
      const dispatcher = createDispatcher(specs);
      for (const { code, actions, example } of dispatcher.check()) {
        if (!example) continue;
        seen.add(code);
        const { method: verb, url } = example;
        const [subject, rival] = actions;
        const winner = endpointOf(referenceMatch(specs, verb, url));
        const alone = specs.filter(({ name, captureArgs }) => name === subject || captureArgs !== undefined);
        const anyMethod = alone.map((spec) => ({ ...spec, methods: undefined }));
        if (code === 'CHAINRING_LINK_WITHOUT_ENDPOINT') {
          expect(winner).toBeUndefined();
          continue;
        }
        expect(endpointOf(referenceMatch(anyMethod, verb, url))).toBe(subject);
        expect(winner).not.toBe(subject);
        if (code === 'CHAINRING_NEVER_WINS') continue;

        expect(winner).toBe(rival);
        const byItself = referenceMatch(alone, verb, url);
        expect(byItself.kind).toBe(code === 'CHAINRING_METHOD_FALLS_THROUGH' ? 'methodNotAllowed' : 'match');
        if (code === 'CHAINRING_ORDER_DECIDES') {
          expect(endpointOf(referenceMatch(specs.toReversed(), verb, url))).toBe(subject);
        } else {
          const [lost, won] = actions.map((name) => dispatcher.action(name).pathSpec.split('/'));
          const open = (part = '...') => /^[*{.]/.test(part);
          expect(lost.some((part, i) => part !== '' && !open(part) && open(won[i] || undefined))).toBe(true);
        }
      }
    }),
    runs(400),
  );
  expect(seen.size).toBe(5);
});

test('explain agrees with match, and accounts for every endpoint that fits', () => {
  const url = fc
    .array(fc.constantFrom('a', 'b', '7', 'x'), { maxLength: 4 })
    .map((list) => `/${list.join('/')}`);
  fc.assert(
    fc.property(graphs(['a', 'b', '7']), method, url, (specs, verb, target) => {
      const dispatcher = createDispatcher(specs);
      const { match, candidates, text } = dispatcher.explain(verb, target);
      expect(plain(match)).toEqual(referenceMatch(specs, verb, target));
      expect(candidates.filter(({ won }) => won).map(({ chain }) => chain)).toEqual(
        match.chain ? [match.chain] : [],
      );
      const links = specs.filter(({ captureArgs }) => captureArgs !== undefined);
      const fitting = specs.filter(
        (spec) => !links.includes(spec) && referenceMatch([...links, spec], verb, target).kind === 'match',
      );
      const said = candidates.filter(({ won, reason }) => won || reason.startsWith('It fits'));
      expect(said.map(({ chain }) => chain.at(-1).name).sort()).toEqual(
        fitting.map(({ name }) => name).sort(),
      );
      expect(text).not.toMatch(/undefined|NaN|: \.$/m);
    }),
    runs(400),
  );
});
