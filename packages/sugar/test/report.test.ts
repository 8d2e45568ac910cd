import { inspect } from 'node:util';
import { createApp } from '@chainring/core';
import { c, chain, defineController, report } from '@chainring/sugar';
import fc from 'fast-check';
import { pino } from 'pino';
import { expect, test, vi } from 'vitest';
import { answer, appOf, failureOf } from './apps.js';

async function logged(handler) {
  const lines = [];
  const logger = pino({ level: 'warn' }, { write: (line) => lines.push(JSON.parse(line).msg) });
  const app = createApp({ logger, controllers: [defineController('Root', () => chain('', handler))] });
  expect(await answer(app, '/')).toBe(204);
  return lines;
}

const cycle = { a: 1 };
cycle.self = cycle;

test.each([
  ['%s and %s', [undefined, null], '__UNDEF__ and __UNDEF__'],
  ['%d %.1f %s', [undefined, null], '__UNDEF__ __UNDEF__ __UNDEF__'],
  ['%s %s %s', [0, false, ''], '0 false '],
  ['%s', [{ a: { b: { c: { d: [1, 'x'] } } } }], "{ a: { b: { c: { d: [ 1, 'x' ] } } } }"],
  ['%s', [cycle], '<ref *1> { a: 1, self: [Circular *1] }'],
  ['%d|%5d|%-5d|%05d|%+d', [3.9, 42, 42, -42, '7'], '3|   42|42   |-0042|+7'],
  ['%.2f|%f|%8.3f|%e|%g', [3.14159, 1, -2, 1500, 0.5], '3.14|1.000000|  -2.000|1.500000e+03|0.5'],
  ['%x %X %o %b %c', [255, 255, 8, 5, 65], 'ff FF 10 101 A'],
  ['%d %d', [2n ** 64n, '9007199254740993'], '18446744073709551616 9007199254740993'],
  ['%5s|%-5s|%.2s', ['a', 'b', 'cde'], '    a|b    |cd'],
  ['%s', [{ name: 'ann', password: 'a b' }], "{ name: 'ann', password: [redacted] }"],
  ['%2$s %1$s', ['a', 'b'], 'b a'],
  ['100%% %d', ['many'], '100% many'],
  ['%s %s', ['%s$&', 'b', 'extra'], '%s$& b extra'],
])('%s', async (format, values, expected) => {
  expect(await logged(() => report('warn', format, ...values))).toEqual([expected]);
});

test('an action prints as its private path', async () => {
  expect(await logged(() => report('error', 'in %s', c().action))).toEqual(['in /default']);
});

test('nothing is looked at when the level is off', async () => {
  let looks = 0;
  const value = { [inspect.custom]: () => `look ${++looks}` };
  expect(await logged(() => (report('debug', '%s', value), report('warn', '%s', value)))).toEqual(['look 1']);
});

test('the request gets no logger of its own when the level is off', async () => {
  const childrenMade = [];
  await logged(() => {
    const child = vi.spyOn(c().app.log, 'child');
    for (const level of ['debug', 'warn']) {
      report(level, 'x');
      childrenMade.push(child.mock.calls.length);
    }
  });
  expect(childrenMade).toEqual([0, 1]);
});

test('an unknown level is an error', async () => {
  const app = appOf(defineController('Root', () => chain('', () => report('loud', 'x'))));
  expect(await failureOf(app, '/')).toBe('CHAINRING_BAD_LOG_LEVEL');
});

test('no format or value fails the request', async () => {
  const format = fc.string({ unit: fc.constantFrom('%', '%', '%.', ...'-+0159$sdfegxcj') });
  const value = fc.anything({ withBigInt: true, withNullPrototype: true, withDate: true, withMap: true });
  const calls = fc.sample(fc.tuple(format, fc.array(value)), { seed: 4, numRuns: 1000 });
  const lines = await logged(() => calls.forEach(([text, values]) => report('warn', text, ...values)));
  expect(lines).toHaveLength(1000);
});
