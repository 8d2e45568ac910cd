import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withChild, type Remote } from '../harness/child.js';
import { printTable, summary } from '../harness/report.js';
import { inTurns, median, type Samples } from '../harness/rounds.js';
import { atLeast, type Run, type Suite } from '../harness/suite.js';
import { requireWrk, wrk } from '../harness/wrk.js';
import { checkAnswers, requestOf } from './answers.js';
import type { Variant } from './app.js';
import type { HttpCommands, ServerName } from './child.js';

const CHILD = new URL('child.js', import.meta.url);
const NAMES: ServerName[] = ['node:http', 'Chainring', 'Chainring, sugar', 'Fastify', 'Hono'];
/** V8 compiles on the one core that the server has, and on a slow machine that takes its first three seconds. */
const WARM_UP_SECONDS = 4;
/** A shared machine's speed drifts within seconds, so turns are short and many, and compared round by round. */
const SECONDS = 0.4;
const MORE_ROUNDS = 5;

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

/** Loads a server for that long. */
type Turn = (seconds: number) => Promise<Speed>;

/** Has each of these servers running, checked and warm for as long as `use` takes. */
async function withServers<Result>(
  [name, ...others]: readonly ServerName[],
  variant: Variant,
  run: Run,
  use: (turns: Map<ServerName, Turn>) => Promise<Result>,
): Promise<Result> {
  if (name === undefined) return use(new Map());
  const logFile = join(run.folder, `log-${others.length}`);
  const stdout = openSync(logFile, 'w');
  const deadlineMs = 120_000 * run.rounds;
  return withChild(CHILD, { stdout, deadlineMs }, async (child: Remote<HttpCommands>) => {
    const port = await child.start(name, variant);
    await checkAnswers(name, port, variant);
    let served = 0;
    let used = 0;
    const turn: Turn = async (seconds) => {
      const { requests, microseconds } = await wrk(port, requestOf(variant), seconds);
      // Since the last turn, so that what a logger wrote after that one counts too.
      const before = used;
      used = await child.cpuTime();
      served += requests;
      return { perSecond: (requests * 1e6) / microseconds, cpu: (used - before) / requests };
    };
    if (!run.quick) await turn(WARM_UP_SECONDS);
    const result = await withServers(others, variant, run, (turns) => use(turns.set(name, turn)));
    if (variant === 'logged' && !run.quick) await awaitLog(name, logFile, served);
    return result;
  }).finally(() => closeSync(stdout));
}

/** A logger must have written its lines. A last batch may stay in its memory. */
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
    const speeds = await withServers(names, variant, run, (turns) =>
      inTurns(names, run.quick ? 1 : run.rounds * MORE_ROUNDS, (name) => turns.get(name)!(SECONDS)),
    );
    const of = (name: ServerName, key: keyof Speed): Samples => speeds.get(name)!.map((speed) => speed[key]);
    const share = (name: ServerName, base: ServerName, key: keyof Speed = 'perSecond'): number =>
      median(of(name, key).map((value, round) => value / of(base, key)[round]!));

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
