import type Pino from 'pino';
import type { DestinationStream } from 'pino';
import { load } from '../runtime/load.js';
import { runtime } from '../runtime/runtime.js';

/** A pipe keeps a write of up to 4 KiB whole, so that the lines of several workers do not mix. */
const BATCH_LENGTH = 4000;

let shared: DestinationStream | undefined;

/**
 * Standard output, written once for each turn of the event loop. Pino's default makes a system call for
 * every line, which is most of what logging costs. What is pending is also written when the process exits.
 */
export function batchedStdout(): DestinationStream {
  // A Worker's log is its console, and a write that is put off may never happen.
  if (runtime === 'workerd') return { write: (line) => console.log(line.trimEnd()) };
  // Something, such as a test runner, is capturing the output.
  if (Object.hasOwn(process.stdout, 'write')) return process.stdout;
  if (shared !== undefined) return shared;

  const out = (load('pino') as typeof Pino).destination({ dest: 1, sync: true });
  // A full disk must not stop the app, and there is nowhere left to report it.
  out.on('error', () => {});
  let pending = '';
  let exiting = false;
  const flush = (done?: () => void): void => {
    if (pending !== '') out.write(pending);
    pending = '';
    done?.();
  };
  process.once('exit', () => {
    exiting = true;
    flush();
  });
  const write = (line: string): void => {
    if (pending.length + line.length > BATCH_LENGTH) flush();
    if (pending === '') setImmediate(flush);
    pending += line;
    if (exiting) flush();
  };
  return (shared = Object.assign({ write }, { flush }));
}
