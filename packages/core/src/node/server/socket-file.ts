import { once } from 'node:events';
import { lstat, rm } from 'node:fs/promises';
import { connect } from 'node:net';
import { badOption } from '@chainring/internal';

const LONGEST_PATH = process.platform === 'linux' ? 107 : 103;

/** Refuses a Unix socket's path that is too long. Node 20 would cut it short, and listen on another. */
export function checkSocketPath(path: string): void {
  if (process.platform === 'win32' || Buffer.byteLength(path) <= LONGEST_PATH) return;
  throw badOption(`The \`path\` of \`listen\` is longer than ${LONGEST_PATH} bytes.`, 'Give a shorter one.');
}

/** Removes the socket that a killed server has left at a path. A live one, or any other file, stays. */
export async function removeStaleSocket(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return;
  const probe = connect({ path });
  try {
    await once(probe, 'connect');
  } catch (thrown) {
    // If it cannot be removed, listening fails and says so.
    if ((thrown as NodeJS.ErrnoException).code === 'ECONNREFUSED') await rm(path).catch(() => {});
  } finally {
    probe.destroy();
  }
}
