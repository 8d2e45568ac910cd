import type { Readable } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';

const DELAY_MS = 10;

/**
 * Flushes an encoder shortly after `body` gives it data, so that what is made as it is sent, such as progress,
 * does not wait there for more. A flush for each chunk would make short rows larger than they are plain.
 */
export function flushSoonAfterData(body: Readable, flush: () => void): void {
  let timer: NodeJS.Timeout | undefined;
  const due = (): void => {
    timer = undefined;
    flush();
  };
  body.on('data', () => (timer ??= setTimeout(due, DELAY_MS)));
  body.once('close', () => clearTimeout(timer));
}
