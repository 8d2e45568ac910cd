import { deepStrictEqual } from 'node:assert';
import { Agent } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { figure, printTable } from '../harness/report.js';
import { median } from '../harness/rounds.js';
import { send, type Sent } from '../harness/send.js';
import { atMost, type Run, type Suite, type Target } from '../harness/suite.js';
import { MIB } from '../harness/usage.js';
import { expandingCases, sizedCases, type Sized } from './limit-cases.js';
import { filesLeft, withServer, type Server } from './server.js';

const flags = ['--max-old-space-size=128'];

/** The server's CPU time for a refusal, which for an upload includes taking 100 MiB of it. */
const QUICKLY_MS = 1500;
/** For ten times the size, a linear cost is 10 and a quadratic one 100. Caches and the collector add some. */
const IN_PROPORTION = 30;

interface Expected {
  readonly title: string;
  readonly status: number;
  readonly setting?: string;
}

function check({ title, status, setting = '' }: Expected, answer: { status: number; text: string }): void {
  // A 500 tells the client nothing. Its setting is named in the log.
  if (answer.status === status && (status === 500 || answer.text.includes(setting))) return;
  throw new Error(
    `${title}: expected ${status} ${setting}, but got ${answer.status} ${answer.text.slice(0, 300)}`,
  );
}

/** Sends each request in turn, and gives the server's mean CPU time in milliseconds. */
async function cost(port: number, server: Server, expected: Expected, requests: Sent[]): Promise<number> {
  const agent = new Agent({ keepAlive: true });
  try {
    const before = await server.cpuTime();
    for (const sent of requests) check(expected, await send(port, sent, agent));
    return ((await server.cpuTime()) - before) / 1000 / requests.length;
  } finally {
    agent.destroy();
  }
}

/** The costs of a tenth of the limit, of all of it, and of the refusals just past it and far past it. */
async function around(port: number, server: Server, sized: Sized, { rounds, quick }: Run): Promise<number[]> {
  const { title, limit, make, far = limit * 100 } = sized;
  const accepted = async (size: number): Promise<number> => {
    const repeats = quick || size > MIB ? 1 : 5;
    const costs: number[] = [];
    for (let round = 0; round < rounds; round++) {
      costs.push(
        await cost(
          port,
          server,
          { title, status: 200 },
          Array.from({ length: repeats }, () => make(size)),
        ),
      );
    }
    return median(costs);
  };
  // The larger goes first, so that code which is not yet compiled cannot make the smaller look dear.
  const whole = await accepted(limit);
  const tenth = await accepted(Math.round(limit / 10));
  return [
    tenth,
    whole,
    await cost(port, server, sized, [make(limit + 1)]),
    await cost(port, server, sized, [make(quick ? limit * 2 : far)]),
  ];
}

function sizes(run: Run): Promise<Target[]> {
  const { quick, folder } = run;
  const limits = quick ? { uploadSize: MIB } : {};
  return withServer({ folder, flags, limits, deadlineMs: 600_000 }, async (port, server) => {
    const rows: string[][] = [];
    const ratios: number[] = [];
    const refusals: number[] = [];
    for (const sized of sizedCases(limits.uploadSize ?? 100 * MIB)) {
      const [tenth, whole, ...past] = (await around(port, server, sized, run)) as [
        number,
        number,
        ...number[],
      ];
      rows.push([
        sized.title,
        sized.limit.toLocaleString('en'),
        ...[tenth, whole, whole / tenth, ...past].map(figure),
      ]);
      ratios.push(whole / tenth);
      refusals.push(...past);
    }
    printTable(
      "Limits under a 128 MiB heap: the server's CPU ms",
      ['What', 'Limit', 'A tenth', 'At the limit', 'Ratio', 'One past it', 'Far past it'],
      rows,
    );

    const expanded: string[][] = [];
    for (const { sent, ...expected } of expandingCases(quick ? 8 : 900)) {
      refusals.push(await cost(port, server, { ...expected, status: 413 }, [sent]));
      expanded.push([
        expected.title,
        (sent.body as Buffer).length.toLocaleString('en'),
        figure(refusals.at(-1)!),
      ]);
    }
    printTable(
      'Bodies that expand, under a 128 MiB heap',
      ['Body', 'Bytes sent', 'CPU ms to refuse'],
      expanded,
    );

    deepStrictEqual({ filesLeft: await filesLeft(folder) }, { filesLeft: 0 });
    return [
      atMost('Limits: the dearest refusal, CPU ms', Math.max(...refusals), QUICKLY_MS),
      atMost('Limits: the steepest cost for ten times the size', Math.max(...ratios), IN_PROPORTION),
    ];
  });
}

/** Bodies that are dear to validate: the cost of the largest, and of a tenth of it. */
async function schemas({ folder, quick, rounds }: Run): Promise<Target[]> {
  const { schemaCases } = await import('./schema-cases.js');
  return withServer({ folder, flags, hasSchemaCases: true, deadlineMs: 600_000 }, async (port, server) => {
    const rows: string[][] = [];
    const costs: number[] = [];
    const ratios: number[] = [];
    for (const [index, { make, size: largest, ...expected }] of schemaCases.entries()) {
      const size = quick ? Math.min(largest, 20_000) : largest;
      const costAt = async (size: number): Promise<number> => {
        const sent = {
          path: `/schemas/${index}`,
          headers: { 'content-type': 'application/json' },
          body: make(size),
        };
        const requests = Array.from({ length: quick || size >= MIB ? 1 : 5 }, () => sent);
        const each: number[] = [];
        for (let round = 0; round < rounds; round++) each.push(await cost(port, server, expected, requests));
        return median(each);
      };
      const whole = await costAt(size);
      const tenth = await costAt(Math.round(size / 10));
      rows.push([
        expected.title,
        size.toLocaleString('en'),
        String(expected.status),
        ...[tenth, whole, whole / tenth].map(figure),
      ]);
      costs.push(whole);
      ratios.push(whole / tenth);
    }
    printTable(
      "Validation under a 128 MiB heap: the server's CPU ms",
      ['What', 'Size', 'Status', 'A tenth', 'All of it', 'Ratio'],
      rows,
    );
    return [
      atMost('Limits: the dearest validation, CPU ms', Math.max(...costs), QUICKLY_MS),
      atMost(
        'Limits: the steepest cost of validation for ten times the size',
        Math.max(...ratios),
        IN_PROPORTION,
      ),
    ];
  });
}

/** The two time limits are set low, as their defaults would take minutes. */
function deadlines({ folder, quick }: Run): Promise<Target[]> {
  const ms = quick ? 200 : 1000;
  const stalls = {
    headerTimeoutMs: 'GET /echo HTTP/1.1\r\nHost: localhost\r\nX-Unfinished: ',
    bodyTimeoutMs:
      'POST /data HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: 100000\r\n\r\n[',
  };
  return withServer({ folder, flags, limits: { headerTimeoutMs: ms, bodyTimeoutMs: ms } }, async (port) => {
    const rows: string[][] = [];
    const targets: Target[] = [];
    for (const [setting, start] of Object.entries(stalls)) {
      const started = performance.now();
      const socket = connect(port, '127.0.0.1');
      socket.write(start);
      // A byte now and then must not win more time.
      const drip = setInterval(() => socket.write(' '), ms / 5);
      socket.once('readable', () => clearInterval(drip));
      const answer = await text(socket.once('readable', () => socket.end())).finally(() =>
        clearInterval(drip),
      );
      const took = performance.now() - started;
      check({ title: setting, status: 408, setting }, { status: Number(answer.split(' ')[1]), text: answer });
      rows.push([`\`${setting}\``, figure(ms), figure(took)]);
      targets.push(atMost(`Limits: ms until a \`${setting}\` of ${ms} refuses`, took, ms * 2));
    }
    printTable('Clients that send a byte now and then', ['Limit', 'Set to, ms', 'Refused after, ms'], rows);
    return targets;
  });
}

/** Each limit: what it accepts costs in proportion, and what it refuses costs little. */
export const limits: Suite = async (run) => [
  ...(await sizes(run)),
  ...(await schemas(run)),
  ...(await deadlines(run)),
];
