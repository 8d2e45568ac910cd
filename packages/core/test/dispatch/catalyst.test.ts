import { existsSync, readFileSync } from 'node:fs';
import { controller, createApp } from '@chainring/core';
import { describe, expect, test } from 'vitest';

const fixture = (name) => new URL(`../../../../test/fixtures/catalyst/${name}.jsonl`, import.meta.url);
const outside = new URL('../../../../../shared/catalyst/test-app.jsonl', import.meta.url);

/** The recorded application, with one controller for each run of a namespace, as Catalyst was given it. */
function build({ actions }, trace) {
  const controllers = [];
  for (const { name: privatePath, steps = [], ...attributes } of actions) {
    const [, namespace, name] = /^\/?(.*)\/([^/]+)$/.exec(privatePath);
    if (controllers.at(-1)?.namespace !== namespace) controllers.push(controller('C', { namespace }));
    const home = controllers.at(-1);
    const handler = async (c) => {
      trace.push([privatePath, ...c.args.map(String)]);
      for (const step of steps) {
        if (step.do === 'throw') throw new Error('failed');
        if (step.do === 'refuse') return false;
        await c[step.do](step.to, ...[step.captures, step.args].filter(Boolean));
        trace.push([`back in ${privatePath}`]);
      }
      return true;
    };
    if (attributes.captureArgs !== undefined) home.link(name, attributes, handler);
    else if (attributes.chained ?? attributes.path) home.endpoint(name, attributes, handler);
    else home.private(name, handler);
  }
  return createApp({ controllers, logger: false, allowGraphErrors: true });
}

async function replay(file) {
  let count = 0;
  for (const line of readFileSync(file, 'utf8').trim().split('\n')) {
    const recorded = JSON.parse(line);
    const trace = [];
    const app = build(recorded, trace);
    for (const { method, url, trace: expected } of recorded.requests) {
      await app.fetch(new Request(`http://localhost${url}`, { method }));
      expect(trace.splice(0), `${recorded.name}: ${method} ${url}`).toEqual(expected);
      count++;
    }
  }
  return count;
}

describe('an app runs the actions that Catalyst ran', () => {
  test.each([
    ['flow', 922],
    ['match', 4657],
    ['github', 1233],
  ])('%s', async (name, count) => {
    expect(await replay(fixture(name))).toBe(count);
  });

  test.skipIf(!existsSync(outside))("Catalyst's own test application", async () => {
    expect(await replay(outside)).toBe(55);
  });
});
