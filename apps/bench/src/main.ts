import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pinned } from './harness/cores.js';
import { printTable } from './harness/report.js';
import type { Target } from './harness/suite.js';
import { readArguments, SUITES, USAGE, type Arguments } from './suites.js';

function argumentsOrExit(): Arguments {
  try {
    return readArguments(process.argv.slice(2));
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const { names, quick, rounds, help } = argumentsOrExit();
if (help) {
  console.log(USAGE);
  process.exit(0);
}

const top = mkdtempSync(join(tmpdir(), 'chainring-bench-'));
process.once('exit', () => rmSync(top, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

console.log(
  `Node ${process.versions.node} on ${process.platform}, ${availableParallelism()} × ${cpus()[0]?.model}, ` +
    `${pinned ? 'pinned' : 'not pinned'} to cores, load average ${loadavg()[0]!.toFixed(2)}, rounds: ${rounds}.` +
    `${quick ? ' A quick run: its timings mean nothing.' : ''}\n`,
);

const targets: Target[] = [];
for (const name of names) {
  const started = performance.now();
  const folder = mkdtempSync(join(top, name));
  try {
    targets.push(...(await SUITES[name]!({ quick, rounds, folder })));
  } catch (error) {
    console.error(error);
    targets.push({
      what: `The suite ${name}`,
      measured: 'failed',
      bound: 'completes',
      met: false,
      timed: false,
    });
  }
  rmSync(folder, { recursive: true, force: true });
  console.error(`(${name} took ${Math.round((performance.now() - started) / 1000)} s)\n`);
}

const judged = targets.filter(({ timed }) => !(quick && timed));
if (judged.length > 0) {
  const rows = judged.map(({ what, measured, bound, met }) => [
    what,
    measured,
    bound,
    met ? 'yes' : '**no**',
  ]);
  printTable('Targets', ['Target', 'Measured', 'Bound', 'Met'], rows);
}
process.exitCode = judged.every(({ met }) => met) ? 0 : 1;
