// Random programs of halts, jumps and arounds, held to what must be true of all of them.
import { controller } from '@chainring/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { start } from './support.js';

const pause = () => new Promise((resolve) => setImmediate(resolve));
const ignore = () => {};

const step = fc.record({
  does: fc.constantFrom(
    ...['pause', 'pause', 'forward', 'forward', 'forward', 'visit', 'visit'],
    ...['fail', 'throw', 'redirect', 'leave', 'detach', 'go'],
  ),
  how: fc.constantFrom('await', 'catch', 'drop', 'then'),
  to: fc.nat(1),
});
const steps = fc.array(step, { maxLength: 3 });
const seldom = (arbitrary) => fc.oneof({ weight: 2, arbitrary: fc.constant(undefined) }, arbitrary);
const action = fc.record({
  steps: fc.oneof(fc.constant([]), steps),
  around: seldom(fc.record({ first: steps, how: fc.constantFrom('await', 'catch', 'drop', 'then') })),
});
const actions = (length) => fc.array(action, { minLength: length, maxLength: length });
const program = fc.record({ chain: actions(4), helpers: actions(3), pages: actions(3) });

/** Builds the app. Jumps lead only to later helpers and pages, so every program ends. */
function build({ chain, helpers, pages }, seen) {
  const perform = async (c, list, level) => {
    for (const { does, how, to } of list) {
      const index = level + to;
      if (index > 2 && ['forward', 'visit', 'detach', 'go'].includes(does)) continue;
      const act = {
        pause,
        forward: () => c.forward(`/helper${index}`),
        visit: () => c.visit(`/page/page${index}`),
        fail: () => ((seen.refused = true), c.fail(403)),
        throw: () => JSON.parse('{'),
        redirect: () => c.redirect('/away'),
        leave: () => c.detach(),
        detach: () => c.detach(`/helper${index}`),
        go: () => ((seen.went = true), c.go(`/page/page${index}`)),
      }[does];
      if (['redirect', 'leave', 'detach', 'go'].includes(does)) seen.left = true;
      try {
        if (how === 'drop') act();
        else if (how === 'then') act().then(ignore);
        else await act();
      } catch (thrown) {
        if (how !== 'catch') throw thrown;
      }
    }
  };
  const declare = (make, { steps, around }, level, result, inChain = false) => {
    const made = make(async (c) => {
      if (seen.over || (inChain && seen.refused)) seen.faults.push('An action ran too late.');
      await perform(c, steps, level);
      return result;
    });
    if (around === undefined) return made;
    return made.around(async (c, next) => {
      await perform(c, around.first, level);
      if (around.how === 'drop') next();
      else if (around.how === 'then') await c.forward('/quiet').then(() => next());
      else if (around.how === 'catch') await next().catch(ignore);
      else await next();
    });
  };

  const [root, main, page] = ['Root', 'Main', 'Page'].map((name) => controller(name));
  const response = { type: 'object', properties: { name: { type: 'string' } } };
  const user = { name: 'Ada', hash: 'secret' };
  root.private('quiet', ignore);
  declare((handler) => main.auto(handler), chain[0], 0, true, true);
  const a = declare((handler) => main.link('a', handler), chain[1], 0, undefined, true);
  const b = declare((handler) => a.link('b', handler), chain[2], 0, undefined, true);
  const setsFirst = (handler) => (c) => ((c.res.body = user), handler(c));
  declare((handler) => b.get('index', { response }, setsFirst(handler)), chain[3], 0, undefined, true);
  main.end(() => void (seen.ends++, (seen.over = true)));
  page.end(ignore);
  helpers.forEach((one, n) => declare((handler) => root.private(`helper${n}`, handler), one, n + 1));
  pages.forEach((one, n) => declare((handler) => page.get(`page${n}`, handler), one, n + 1));
  return start([root, page, main]);
}

test(
  'every program answers, ends once, leaks nothing and stops at a refusal',
  { timeout: 120_000 },
  async () => {
    let refusals = 0;
    await fc.assert(
      fc.asyncProperty(program, async (drawn) => {
        const seen = { ends: 0, faults: [] };
        const { status, text } = await build(drawn, seen).ask('/a/b');
        seen.over = true;
        await pause();
        expect(seen.faults).toEqual([]);
        expect(seen.went ? [0, 1] : [1]).toContain(seen.ends);
        expect(text).not.toContain('secret');
        // An action that has left by detach, go or a redirect, and swallowed that, can no longer refuse.
        if (seen.refused && !seen.left) expect([403, 500]).toContain(status);
        if (status === 403) refusals++;
      }),
      { seed: 2, numRuns: Number(process.env.PROGRAM_RUNS ?? 600), timeout: 10_000 },
    );
    expect(refusals).toBeGreaterThan(20);
  },
);
