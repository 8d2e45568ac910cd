import { createDispatcher } from '@chainring/dispatcher';
import { describe, expect, test } from 'vitest';
import { recorded, testApp, traceOf } from './fixtures.js';

function replay(apps) {
  let count = 0;
  for (const { name, actions, requests } of apps) {
    const dispatcher = createDispatcher(actions);
    // The table is built as it is used, so a cold one and a warm one take different ways to the answer.
    for (const pass of ['cold', 'warm']) {
      for (const { method, url, trace } of requests) {
        expect(traceOf(dispatcher.match(method, url)), `${name}, ${pass}: ${method} ${url}`).toEqual(trace);
      }
    }
    count += requests.length;
  }
  return count;
}

describe("Catalyst's traces", () => {
  test('random graphs that overlap', () => expect(replay(recorded('match'))).toBe(4657));
  test("GitHub's API", () => expect(replay(recorded('github'))).toBe(1233));
  test.skipIf(!testApp)("Catalyst's own test application", () => expect(replay(testApp)).toBe(55));

  test("check finds no error in GitHub's API, and uriFor rebuilds each of its URLs", () => {
    const [{ actions, requests }] = recorded('github');
    const dispatcher = createDispatcher(actions);
    expect(dispatcher.check().filter(({ severity }) => severity === 'error')).toEqual([]);
    for (const { method, url } of requests) {
      const { chain, captures, args } = dispatcher.match(method, url);
      expect(dispatcher.uriFor(chain.at(-1).name, { captures, args })).toBe(url);
    }
  });

  test('check never calls an endpoint dead that Catalyst reached', () => {
    let dead = 0;
    for (const { actions, requests } of recorded('match')) {
      const winners = requests.map(({ trace }) => trace.at(-1)?.[0]);
      for (const problem of createDispatcher(actions).check()) {
        if (problem.code !== 'CHAINRING_NEVER_WINS') continue;
        expect(winners).not.toContain(problem.actions[0]);
        dead++;
      }
    }
    expect(dead).toBeGreaterThan(20);
  });
});
