import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createDispatcher } from '@chainring/dispatcher';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reached } from './fixtures.js';
import { allPaths, graphs } from './graphs.js';
import { plain, referenceMatch } from './reference.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();

test('a chain of 20,000 links overflows no stack', () => {
  const dispatcher = createDispatcher([
    ...times(20_000, (i) => ({
      name: `/l${i}`,
      chained: i ? `l${i - 1}` : '/',
      pathPart: '',
      captureArgs: 0,
    })),
    { name: '/deep', chained: 'l19999', pathPart: 'a' },
    { name: '/shallow', chained: '/', pathPart: '', args: 1 },
  ]);
  expect(dispatcher.match('GET', '/a').chain).toHaveLength(20_001);
  expect(dispatcher.uriFor('/deep')).toBe('/a');
  expect(dispatcher.check()).toEqual([]);
  expect(dispatcher.table()).toContain('=> /deep (0)');
  expect(dispatcher.explain('GET', '/a').text.length).toBeLessThan(2000);
});

test('a cycle of 20,000 links is one short problem', () => {
  const ring = times(20_000, (i) => ({ name: `/l${i}`, chained: `l${(i + 1) % 20_000}`, captureArgs: 0 }));
  const problems = createDispatcher(ring).check();
  expect(problems.map(({ code }) => code)).toEqual(['CHAINRING_CYCLE']);
  expect(problems[0].message.length).toBeLessThan(200);
});

test('a constraint that a thousand chains share runs once a look-up', () => {
  let calls = 0;
  const counted = () => ++calls > 0;
  const dispatcher = createDispatcher(
    times(1000, (i) => [
      { name: `/l${i}`, chained: '/', pathPart: '', captureArgs: [counted] },
      { name: `/e${i}`, chained: `l${i}`, pathPart: '' },
    ]),
  );
  expect([reached(dispatcher, '/x'), calls]).toEqual(['/e999', 1]);
  expect(dispatcher.check()).toHaveLength(999);
});

/** Chain `i` wants `a` as segment `i` after the prefix, so there is a state for each subset of the chains. */
const subsets = (prefix) =>
  times(40, (i) => [
    { name: `/l${i}`, chained: '/', pathPart: prefix, captureArgs: i },
    { name: `/e${i}`, chained: `/l${i}`, pathPart: 'a', args: 39 - i },
  ]);
const subsetUrls = (numRuns) =>
  fc
    .sample(fc.array(fc.constantFrom('a', 'b'), { minLength: 40, maxLength: 40 }), { seed: 1, numRuns })
    .map((segments) => `/${segments.join('/')}`);

test('a table of 2^40 states stays small, and stays right as it fills and begins again', () => {
  const specs = subsets('');
  // Enough look-ups for the table to be begun again.
  const urls = Array(16).fill(subsetUrls(8000)).flat();
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const memory = () => (collect(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);

  const dispatcher = createDispatcher(specs);
  expect(dispatcher.check().filter(({ severity }) => severity === 'error')).toEqual([]);
  const before = memory();
  urls.forEach((url, i) => {
    const match = dispatcher.match('GET', url);
    if (i % 321 === 0) expect(plain(match)).toEqual(referenceMatch(specs, 'GET', url));
    if (i % 16_000 === 15_999) expect(memory() - before).toBeLessThan(15e6);
  });
});

test('a full table gives the plain answer for paths that it has not kept', () => {
  const filling = subsetUrls(400).map((url) => `/full${url}`);
  const urls = allPaths(['a', 'b', '7'], 4);
  fc.assert(
    fc.property(graphs(['a', 'b', '7']), fc.subarray(urls), (specs, kept) => {
      const dispatcher = createDispatcher([...specs, ...subsets('full')]);
      for (const url of [...kept.slice(0, 6), ...filling]) dispatcher.match('GET', url);
      const failing = specs.filter((_, i) => i % 2 === 0).map(({ name }) => name);
      for (const url of urls) {
        for (const method of ['GET', 'POST']) {
          const match = dispatcher.match(method, url, ({ name }) => !failing.includes(name));
          expect(plain(match)).toEqual(referenceMatch(specs, method, url, failing));
        }
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});
