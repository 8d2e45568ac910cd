import { deepStrictEqual } from 'node:assert';
import { Agent } from 'node:http';
import { withChild, type Remote } from '../harness/child.js';
import { printTable, ratio, summary } from '../harness/report.js';
import { inTurns, type Samples } from '../harness/rounds.js';
import { send } from '../harness/send.js';
import { atMost, type Suite } from '../harness/suite.js';
import { MIB } from '../harness/usage.js';
import { github, type Route } from '../lookup/tables.js';
import type { StarterName, StartUpCommands } from './child.js';

const CHILD = new URL('child.js', import.meta.url);
const NAMES: StarterName[] = ['Chainring', 'Fastify', 'Hono', 'Express', 'node:http'];

interface Start {
  readonly ms: number;
  readonly resident: number;
  readonly residentInUse: number;
  readonly live: number;
}

async function start(name: StarterName, routes: readonly Route[]): Promise<Start> {
  const agent = new Agent({ keepAlive: true });
  const started = performance.now();
  return withChild(CHILD, {}, async (child: Remote<StartUpCommands>) => {
    const port = await child.start(name);
    const check = async ({ method, url, name: route }: Route): Promise<void> => {
      const { text } = await send(port, { method, path: url }, agent);
      deepStrictEqual([name, url, text], [name, url, JSON.stringify({ name: route })]);
    };
    // Some routers are built by the first request, so the clock stops at the first answer.
    await check(routes.at(-1)!);
    const ms = performance.now() - started;
    const { resident } = await child.memory();
    for (const route of routes) await check(route);
    const used = await child.memory();
    return { ms, resident: resident / MIB, residentInUse: used.resident / MIB, live: used.live / MIB };
  }).finally(() => agent.destroy());
}

/** From a new process to its first answer, with GitHub's routes. */
export const startUp: Suite = async ({ quick, rounds }) => {
  const routes = github().routes.slice(quick ? -50 : 0);
  const starts = await inTurns(NAMES, rounds, (name) => start(name, routes));
  const of = (name: StarterName, key: keyof Start): Samples => starts.get(name)!.map((one) => one[key]);
  const share = (name: StarterName, key: keyof Start): number => ratio(of(name, key), of('Fastify', key));

  printTable(
    'Start-up with 1,233 routes',
    ['Server', 'ms', 'Of Fastify', 'Resident MiB', 'Of Fastify', 'Resident MiB in use', 'Live MiB in use'],
    NAMES.map((name) => [
      name,
      summary(of(name, 'ms')),
      share(name, 'ms').toFixed(2),
      summary(of(name, 'resident')),
      share(name, 'resident').toFixed(2),
      summary(of(name, 'residentInUse')),
      summary(of(name, 'live')),
    ]),
  );
  return [
    atMost("Start-up: time over Fastify's", share('Chainring', 'ms'), 1),
    atMost("Start-up: resident memory over Fastify's", share('Chainring', 'resident'), 1),
    atMost("Start-up: resident memory in use over Fastify's", share('Chainring', 'residentInUse'), 1),
  ];
};
