import { deepStrictEqual } from 'node:assert';
import { mkdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { figure, printTable } from '../harness/report.js';
import { open, send } from '../harness/send.js';
import { atMost, type Suite, type Target } from '../harness/suite.js';
import { MIB } from '../harness/usage.js';
import { blocks, digest, upload } from './bytes.js';
import { filesLeft, withServer } from './server.js';

const BOUND_MIB = 200;
/** A small share of what the server can send, so that one which ignored the client would run far ahead. */
const BYTES_A_MS = (80 * MIB) / 1000;

/** Reads nothing for `stallMs`, and then at a fixed rate. */
async function downloadSlowly(port: number, path: string, size: number, stallMs: number): Promise<void> {
  const incoming = await open(port, { path });
  await sleep(stallMs);
  const started = performance.now();
  const received = await digest(incoming, (read) => {
    const ahead = read / BYTES_A_MS - (performance.now() - started);
    return ahead > 5 && sleep(ahead);
  });
  deepStrictEqual(received, await digest(blocks(size)));
}

async function uploadTen(port: number, size: number): Promise<void> {
  const expected = [await digest(blocks(size))];
  const answers = await Promise.all(Array.from({ length: 10 }, () => send(port, upload([size]))));
  for (const { text } of answers) deepStrictEqual(text, JSON.stringify(expected));
}

/** Large bodies in both directions, each case against a new server. Every byte is checked. */
export const transfers: Suite = async ({ quick, folder }) => {
  const [down, up, stallMs] = quick ? [8 * MIB, MIB, 50] : [1024 * MIB, 100 * MIB, 2000];
  mkdirSync(join(folder, 'files'));
  await writeFile(join(folder, 'files/large'), blocks(down));

  const cases: Record<string, (port: number) => Promise<unknown>> = {
    [`A file of ${down / MIB} MiB to a slow client`]: (port) =>
      downloadSlowly(port, '/file/large', down, stallMs),
    [`A stream of ${down / MIB} MiB to a slow client`]: (port) =>
      downloadSlowly(port, `/stream/${down}`, down, stallMs),
    [`Ten uploads of ${up / MIB} MiB at once`]: (port) => uploadTen(port, up),
    'The file and the uploads together': (port) =>
      Promise.all([downloadSlowly(port, '/file/large', down, stallMs), uploadTen(port, up)]),
  };

  const rows: string[][] = [];
  const targets: Target[] = [];
  for (const [title, transfer] of Object.entries(cases)) {
    await withServer({ folder, deadlineMs: 300_000 }, async (port, server) => {
      const idle = (await server.peakResident()) / MIB;
      await transfer(port);
      const peak = (await server.peakResident()) / MIB;
      rows.push([title, figure(idle), figure(peak)]);
      targets.push(atMost(`${title}: peak resident MiB`, peak, BOUND_MIB, { timed: false }));
      deepStrictEqual({ title, filesLeft: await filesLeft(folder) }, { title, filesLeft: 0 });
    });
  }
  printTable('Large transfers', ['Transfer', 'Resident MiB before', 'Peak resident MiB'], rows);
  return targets;
};
