import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createDispatcher } from '@chainring/dispatcher';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reached } from './fixtures.js';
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

test('a table of 2^40 states stays small, and stays right as it fills and begins again', () => {
  const specs = times(40, (i) => [
    { name: `/l${i}`, chained: '/', pathPart: '', captureArgs: i },
    { name: `/e${i}`, chained: `/l${i}`, pathPart: 'a', args: 39 - i },
  ]);
  const urls = fc
    .sample(fc.array(fc.constantFrom('a', 'b'), { minLength: 40, maxLength: 40 }), { seed: 1, numRuns: 8000 })
    .map((segments) => `/${segments.join('/')}`);
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const memory = () => (collect(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);

  const dispatcher = createDispatcher(specs);
  expect(dispatcher.check().filter(({ severity }) => severity === 'error')).toEqual([]);
  const before = memory();
  urls.forEach((url, i) => {
    const match = dispatcher.match('GET', url);
    if (i % 20 === 0) expect(plain(match)).toEqual(referenceMatch(specs, 'GET', url));
    if (i % 2000 === 1999) expect(memory() - before).toBeLessThan(15e6);
  });
});
