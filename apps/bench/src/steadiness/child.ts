import { readdirSync } from 'node:fs';
import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { queryObjects } from 'node:v8';
import type { App } from '@chainring/core';
import { takeCommands } from '../harness/commands.js';
import { cpuTime, liveBytes, peakResident } from '../harness/usage.js';
import { mixedApp, waits, type Settings } from './app.js';

/** What a request could leave behind. */
export type Leftovers = Record<
  'sockets' | 'requests' | 'timers' | 'descriptors' | 'files' | 'handlers',
  number
>;

const sample = setTimeout(() => {});
const count = (type: object): number => queryObjects(type as () => void, { format: 'count' });

let app: App;
let uploads: string;

const commands = {
  async start(settings: Settings): Promise<number> {
    app = mixedApp(
      settings,
      settings.hasSchemaCases ? [(await import('./schema-cases.js')).schemaEndpoints()] : [],
    );
    uploads = join(settings.folder, 'uploads');
    return Number(new URL((await app.listen({ port: 0 })).url).port);
  },

  /** Objects are counted on the heap, since Node's own lists leave out what is closed or `unref`ed. */
  leftovers: (): Leftovers => ({
    sockets: count(Socket),
    requests: count(IncomingMessage),
    timers: count(sample.constructor),
    descriptors: readdirSync('/dev/fd').length,
    files: readdirSync(uploads).length,
    handlers: waits.running,
  }),

  waitsBegun: (): number => waits.begun,
  close: (): Promise<void> => app.close(),
  cpuTime,
  liveBytes,
  peakResident,
};

export type SteadinessCommands = typeof commands;
takeCommands(commands);
