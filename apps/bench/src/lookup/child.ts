import { takeCommands } from '../harness/commands.js';
import { ROUTERS, type RouterName } from './routers.js';
import { dozen, github, hits, misses } from './tables.js';
import { timeLookups } from './time-lookups.js';

const TABLES = { github, dozen };
const PROBES = { hits, misses };

/** Which table is asked, and for what. */
export interface Work {
  readonly table: keyof typeof TABLES;
  readonly probes: keyof typeof PROBES;
}

const commands = {
  async time(name: RouterName, work: Work, ms: number): Promise<number> {
    const table = TABLES[work.table]();
    return timeLookups(await ROUTERS[name](table), PROBES[work.probes](table), ms);
  },
};

export type LookupCommands = typeof commands;
takeCommands(commands);
