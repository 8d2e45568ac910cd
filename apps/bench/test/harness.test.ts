import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { portOf } from '../src/harness/port-of.js';
import { summary } from '../src/harness/report.js';
import { inTurns } from '../src/harness/rounds.js';
import { checkAnswers } from '../src/http/answers.js';
import { ROUTERS } from '../src/lookup/routers.js';
import { dozen, github, hits, misses } from '../src/lookup/tables.js';
import { timeLookups } from '../src/lookup/time-lookups.js';
import { readArguments } from '../src/suites.js';

test('each round begins with the next contestant', async () => {
  let turn = 0;
  const turns = await inTurns(['a', 'b', 'c'], 3, async () => turn++);
  expect(Object.fromEntries(turns)).toEqual({ a: [0, 5, 7], b: [1, 3, 8], c: [2, 4, 6] });
});

test('a summary is the median, and half the range as a share of it', () => {
  expect([[900, 1100, 1000], [1, 2, 3, 10], [0.5]].map(summary)).toEqual([
    '1,000 ±10%',
    '2.50 ±180%',
    '0.500',
  ]);
});

test('a group stands for its suites, and a wrong argument is named', () => {
  expect(readArguments(['soak', 'steadiness', '--quick'])).toMatchObject({
    names: ['soak', 'transfers', 'limits'],
    rounds: 1,
  });
  expect(() => readArguments(['constructor'])).toThrow('no suite named "constructor"');
  expect(() => readArguments(['--rounds', '0'])).toThrow('not "0"');
  expect(() => readArguments(['--fast'])).toThrow('--fast');
});

describe('a contestant that does less than the work is not timed', () => {
  test('a router that drops a capture, or finds what is not there', async () => {
    const { find, read } = await ROUTERS.Chainring(dozen());
    const forgetful = { find, read: (result) => ({ ...read(result), values: [] }) };
    expect(() => timeLookups(forgetful, hits(dozen()), 0)).toThrow('octocat');
    expect(() => timeLookups({ find: () => find('GET', '/'), read }, misses(dozen()), 0)).toThrow('/route0');
  });

  test('a server that skips its links', async () => {
    const server = createServer((req, res) => {
      const [, , org, , id] = req.url.split('/');
      res
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify({ org, id: +id, name: `User ${id}` }));
    });
    const port = await portOf(server.listen(0, '127.0.0.1'));
    await expect(checkAnswers('lazy', port, 'sync').finally(() => server.close())).rejects.toThrow('404');
  });
});

test("GitHub's table has 1,233 hits, and its misses are 404s, not 405s", async () => {
  const table = github();
  const { find } = await ROUTERS.Chainring(table);
  expect(hits(table)).toHaveLength(1233);
  expect(misses(table).length).toBeGreaterThan(1000);
  expect(new Set(misses(table).map(({ method, url }) => find(method, url).kind))).toEqual(
    new Set(['notFound']),
  );
});

test("Hono's RegExpRouter sits out GitHub's table because it refuses it", async () => {
  const { UnsupportedPathError } = await import('hono/router');
  await expect(ROUTERS["Hono's RegExpRouter"](github())).rejects.toThrow(UnsupportedPathError);
});
