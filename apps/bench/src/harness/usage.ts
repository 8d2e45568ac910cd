import { existsSync, readFileSync } from 'node:fs';

export const MIB = 1024 * 1024;

/** The microseconds of CPU time that this process has used, in user code and in the kernel, on all threads. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** The bytes that live objects take, on the heap and in buffers. */
export function liveBytes(): number {
  // The second collection takes what the first one's finalisers let go.
  gc!();
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The most bytes that this process has had resident. */
export function peakResident(): number {
  // On Linux, `maxRSS` starts at the size of the parent.
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}
