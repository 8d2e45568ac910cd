import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withChild, type Remote } from '../harness/child.js';
import type { Settings } from './app.js';
import type { SteadinessCommands } from './child.js';

const CHILD = new URL('child.js', import.meta.url);

export type Server = Remote<SteadinessCommands>;

/** Serves the mixed app from a new process for as long as `use` takes. Its log is written, and dropped. */
export function withServer<Result>(
  { flags = [], deadlineMs, ...settings }: Settings & { flags?: string[]; deadlineMs?: number },
  use: (port: number, server: Server) => Promise<Result>,
): Promise<Result> {
  for (const name of ['files', 'uploads']) mkdirSync(join(settings.folder, name), { recursive: true });
  const options = { pin: false, flags: ['--disable-warning=ExperimentalWarning', ...flags], deadlineMs };
  return withChild(CHILD, options, async (server: Server) => use(await server.start(settings), server));
}

/** The temporary files that are still there after a few seconds' grace. */
export async function filesLeft(folder: string): Promise<number> {
  const count = (): number => readdirSync(join(folder, 'uploads')).length;
  for (let tries = 0; tries < 50 && count() > 0; tries++) await sleep(100);
  return count();
}
