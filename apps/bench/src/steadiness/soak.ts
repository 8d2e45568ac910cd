import { truncateSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { figure, printTable } from '../harness/report.js';
import { atLeast, atMost, type Suite } from '../harness/suite.js';
import { MIB } from '../harness/usage.js';
import type { Leftovers } from './child.js';
import { mixed } from './mix.js';
import { withServer, type Server } from './server.js';

const CLIENTS = 32;
const STAGES = 5;
/** Over 800,000 requests, this is little more than a byte for each. */
const FLAT_MIB = 1;

const LEFTOVERS: Record<keyof Leftovers, string> = {
  sockets: 'sockets',
  requests: 'request objects',
  timers: 'timers',
  descriptors: 'file descriptors',
  files: 'temporary files',
  handlers: 'waiting handlers',
};
const KEYS = Object.keys(LEFTOVERS) as (keyof Leftovers)[];

async function sendAll(port: number, from: number, to: number): Promise<void> {
  const agent = new Agent({ keepAlive: true });
  let next = from;
  const client = async (): Promise<void> => {
    while (next < to) await mixed(port, agent, next++);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client)).finally(() => agent.destroy());
}

/** What the server holds beyond `idle`, after a few seconds' grace to see its connections close. */
async function leftBeyond(idle: Leftovers, server: Server): Promise<Leftovers> {
  for (let tries = 1; ; tries++) {
    await sleep(100 * tries);
    const left = await server.leftovers();
    for (const key of KEYS) left[key] = Math.max(0, left[key] - idle[key]);
    if (tries === 6 || KEYS.every((key) => left[key] === 0)) return left;
  }
}

/** A million mixed requests, in stages. The first warms the server, and the heap is held against its end. */
export const soak: Suite = ({ quick, folder }) =>
  withServer({ folder, deadlineMs: 1_800_000 }, async (port, server) => {
    writeFileSync(join(folder, 'files/small'), 'A small file.');
    writeFileSync(join(folder, 'files/large'), '');
    truncateSync(join(folder, 'files/large'), 100 * MIB);

    const [stages, size] = quick ? [1, 1000] : [STAGES, 1_000_000 / STAGES];
    const idle = await server.leftovers();
    const after: { live: number; left: Leftovers }[] = [];
    for (let stage = 0; stage < stages; stage++) {
      await sendAll(port, stage * size, (stage + 1) * size);
      after.push({ left: await leftBeyond(idle, server), live: (await server.liveBytes()) / MIB });
      if (!quick)
        console.error(`(soak: stage ${stage + 1} of ${stages}, ${after[stage]!.live.toFixed(2)} MiB live)`);
    }
    const waitsBegun = await server.waitsBegun();
    await server.close();

    printTable(
      'Mixed requests, and what is left after them',
      [
        'Requests',
        'Live MiB',
        ...Object.values(LEFTOVERS).map((name) => name[0]!.toUpperCase() + name.slice(1)),
      ],
      after.map(({ live, left }, stage) => [
        figure((stage + 1) * size),
        live.toFixed(2),
        ...KEYS.map((key) => String(left[key])),
      ]),
    );
    const [first, last] = [after[0]!, after.at(-1)!];
    return [
      atMost('Soak: growth of live memory, MiB', last.live - first.live, FLAT_MIB),
      atLeast('Soak: handlers whose client left', waitsBegun, stages, { timed: false }),
      ...KEYS.map((key) => atMost(`Soak: ${LEFTOVERS[key]} left`, last.left[key], 0, { timed: false })),
    ];
  });
