import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withChild, type Remote } from '../harness/child.js';
import { printTable, ratio, summary } from '../harness/report.js';
import { inTurns, type Samples } from '../harness/rounds.js';
import { atLeast, type Run, type Suite } from '../harness/suite.js';
import { requireWrk, wrk } from '../harness/wrk.js';
import { checkAnswers, requestOf } from './answers.js';
import type { Variant } from './app.js';
import type { HttpCommands, ServerName } from './child.js';

const CHILD = new URL('child.js', import.meta.url);
const NAMES: ServerName[] = ['node:http', 'Chainring', 'Chainring, sugar', 'Fastify', 'Hono'];
/** V8 compiles on the one core that the server has, and on a slow machine that takes its first three seconds. */
const WARM_UP_SECONDS = 4;
const SECONDS = 2;

/** "Level" allows for what two runs of one server differ by. */
const LEVEL = 0.98;

const TITLES: Record<Variant, string> = {
  sync: 'two links and an endpoint',
  async: 'async handlers',
  logged: 'with pino on',
  post: 'a validated JSON POST',
};

interface Speed {
  readonly perSecond: number;
  /** The server's microseconds for each request. */
  readonly cpu: number;
}

async function measure(name: ServerName, variant: Variant, { quick, folder }: Run): Promise<Speed> {
  const logFile = join(folder, 'log');
  const stdout = openSync(logFile, 'w');
  return withChild(CHILD, { stdout }, async (child: Remote<HttpCommands>) => {
    const port = await child.start(name, variant);
    await checkAnswers(name, port, variant);
    const warmUp = quick ? 0 : (await wrk(port, requestOf(variant), WARM_UP_SECONDS)).requests;

    const before = await child.cpuTime();
    const { requests, microseconds } = await wrk(port, requestOf(variant), quick ? 0.2 : SECONDS);
    if (variant === 'logged' && !quick) await awaitLog(name, logFile, warmUp + requests);
    const cpu = ((await child.cpuTime()) - before) / requests;
    return { perSecond: (requests * 1e6) / microseconds, cpu };
  }).finally(() => closeSync(stdout));
}

/** Lines that a logger still holds in memory are work that belongs in its CPU time. A last batch may stay there. */
async function awaitLog(name: ServerName, file: string, requests: number): Promise<void> {
  for (let tries = 1; ; tries++) {
    const lines = readFileSync(file, 'latin1').split('"msg":"request"').length - 1;
    if (lines >= requests - 100) return;
    if (tries === 20) throw new Error(`${name} wrote ${lines} log lines for ${requests} requests.`);
    await sleep(100);
  }
}

/** One variant of the app, in every framework, under wrk. */
export function http(variant: Variant): Suite {
  return async (run) => {
    requireWrk();
    const names: ServerName[] = variant === 'sync' ? [...NAMES, 'Express'] : NAMES;
    const speeds = await inTurns(names, run.rounds, (name) => measure(name, variant, run));
    const of = (name: ServerName, key: keyof Speed): Samples => speeds.get(name)!.map((speed) => speed[key]);
    const share = (name: ServerName, base: ServerName, key: keyof Speed = 'perSecond'): number =>
      ratio(of(name, key), of(base, key));

    const title = `HTTP: ${TITLES[variant]}`;
    printTable(
      title,
      ['Server', 'Requests a second', 'Of node:http', 'Of Fastify', 'CPU µs a request', "Of Fastify's CPU"],
      names.map((name) => [
        name,
        summary(of(name, 'perSecond')),
        share(name, 'node:http').toFixed(2),
        share(name, 'Fastify').toFixed(2),
        summary(of(name, 'cpu')),
        share(name, 'Fastify', 'cpu').toFixed(2),
      ]),
    );
    return [
      atLeast(`${title}: requests over Fastify's`, share('Chainring', 'Fastify'), LEVEL),
      atLeast(`${title}: sugar's requests over core's`, share('Chainring, sugar', 'Chainring'), 0.8),
    ];
  };
}
