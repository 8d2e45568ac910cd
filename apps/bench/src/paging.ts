import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Suite } from './harness/suite.js';

/** rest-paging.ts is a program of its own, which prints its table and judges it. */
export const paging: Suite = async ({ quick }) => {
  const script = fileURLToPath(new URL('rest-paging.js', import.meta.url));
  const { status, signal } = spawnSync(process.execPath, [script, ...(quick ? ['--quick'] : [])], {
    stdio: 'inherit',
    timeout: 300_000,
  });
  const what = 'Paging: the exit status of its own checks';
  return [{ what, measured: String(status ?? signal), bound: '0', met: status === 0, timed: false }];
};
