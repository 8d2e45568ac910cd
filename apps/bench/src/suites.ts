import { parseArgs } from 'node:util';
import { fetchInProcess } from './fetch/suite.js';
import { awkward } from './growth/awkward.js';
import { growth } from './growth/growth.js';
import type { Suite } from './harness/suite.js';
import { http } from './http/suite.js';
import { lookup } from './lookup/suite.js';
import { paging } from './paging.js';
import { startUp } from './start-up/suite.js';
import { limits } from './steadiness/limits.js';
import { soak } from './steadiness/soak.js';
import { transfers } from './steadiness/transfers.js';

const SPEED: Record<string, Suite> = {
  lookup,
  'http-sync': http('sync'),
  'http-async': http('async'),
  'http-logged': http('logged'),
  'http-post': http('post'),
  fetch: fetchInProcess,
  'start-up': startUp,
  growth,
  awkward,
  paging,
};
const STEADINESS: Record<string, Suite> = { soak, transfers, limits };

export const SUITES: Record<string, Suite> = { ...SPEED, ...STEADINESS };

const GROUPS = new Map([
  ['speed', Object.keys(SPEED)],
  ['http', Object.keys(SPEED).filter((name) => name.startsWith('http-'))],
  ['steadiness', Object.keys(STEADINESS)],
]);

export const USAGE = `Usage: npm run bench -- [names...] [--quick] [--rounds N]

${[...GROUPS].map(([group, names]) => `  ${group.padEnd(12)}${names.join(', ')}`).join('\n')}

A name is a suite or a group. With none, every suite runs.`;

export interface Arguments {
  readonly names: string[];
  readonly quick: boolean;
  readonly rounds: number;
  readonly help: boolean;
}

/** Reads the command line. It throws for anything that it does not know. */
export function readArguments(args: string[]): Arguments {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      quick: { type: 'boolean' },
      rounds: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  const { quick = false, help = false, rounds = quick ? '1' : '5' } = values;
  if (!/^[1-9]\d*$/.test(rounds)) throw new Error(`--rounds takes a whole number from 1, not "${rounds}".`);

  const names = new Set(positionals.flatMap((name) => GROUPS.get(name) ?? name));
  const unknown = [...names].find((name) => !Object.hasOwn(SUITES, name));
  if (unknown !== undefined) throw new Error(`There is no suite named "${unknown}".`);
  return { names: names.size > 0 ? [...names] : Object.keys(SUITES), quick, rounds: Number(rounds), help };
}
