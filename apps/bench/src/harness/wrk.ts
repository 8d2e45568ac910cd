import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onCore } from './cores.js';
import type { Sent } from './send.js';

export const CONNECTIONS = 64;
const SCRIPT = fileURLToPath(new URL('wrk.lua', import.meta.url));

/** What wrk counted. */
export interface Load {
  readonly requests: number;
  readonly microseconds: number;
  /** Broken connections, and answers with a status of 400 or more. */
  readonly errors: number;
}

export function requireWrk(): void {
  if (spawnSync('wrk', ['--version']).error === undefined) return;
  throw new Error('The HTTP suites need wrk on the PATH: `apt-get install wrk`, or `brew install wrk`.');
}

/** Repeats one request on loopback for that long. It throws if any of them fails. */
export async function wrk(port: number, sent: Sent & { body?: string }, seconds: number): Promise<Load> {
  const headers = Object.entries(sent.headers ?? {}).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const options = ['-t1', `-c${CONNECTIONS}`, `-d${Math.ceil(seconds)}s`, '-s', SCRIPT, ...headers];
  const body = sent.body === undefined ? [] : ['--', sent.body];
  const command = ['wrk', ...options, `http://127.0.0.1:${port}${sent.path}`, ...body];
  const child = spawn(...onCore('load', command), { stdio: ['ignore', 'pipe', 'inherit'] });

  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  // wrk counts in whole seconds, but stops and reports on SIGINT. Its first output says that it has started.
  if (!Number.isInteger(seconds)) {
    child.stdout.once('data', () => setTimeout(() => child.kill('SIGINT'), seconds * 1000));
  }
  await once(child, 'close');

  const line = /^\{.*\}$/m.exec(output)?.[0];
  const load = line === undefined ? undefined : (JSON.parse(line) as Load);
  if (load === undefined || load.errors > 0) throw new Error(`wrk did not have a clean run:\n${output}`);
  return load;
}
