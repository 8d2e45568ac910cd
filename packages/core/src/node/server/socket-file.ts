import { once } from 'node:events';
import { lstat, rm } from 'node:fs/promises';
import { connect } from 'node:net';
import { badOption } from '@chainring/internal';

const LONGEST_PATH = process.platform === 'linux' ? 107 : 103;

/** Makes a Unix socket's path ready to listen on, by removing the socket that a killed server has left there. */
export async function prepareSocketPath(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  // Node 20 would cut it short, and listen on another path.
  if (Buffer.byteLength(path) > LONGEST_PATH) {
    throw badOption(
      `The \`path\` of \`listen\` is longer than ${LONGEST_PATH} bytes.`,
      'Give a shorter one.',
    );
  }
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
