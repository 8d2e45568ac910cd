import {
  checkOptions,
  DURATION,
  FLAG,
  LONGEST_TIMER,
  OBJECT,
  TEXT,
  wholeNumber,
  badOption,
  type Rules,
} from '@chainring/internal';
import type { ListenOptions, ShutdownOptions } from '../types/listen.js';

const LISTEN: Rules<ListenOptions> = {
  port: ['a number from 0 to 65535, such as `Number(process.env.PORT ?? 3000)`', wholeNumber(0, 65_535)[1]],
  host: TEXT,
  path: TEXT,
  tables: FLAG,
  tls: OBJECT,
  http2: FLAG,
  workers: [
    "'auto', or a whole number from 1 to 1024",
    (count) => count === 'auto' || wholeNumber(1, 1024)[1](count),
  ],
  signals: FLAG,
  shutdown: OBJECT,
  keepAliveMs: DURATION,
};

const SHUTDOWN: Rules<ShutdownOptions> = {
  delayMs: wholeNumber(0, LONGEST_TIMER),
  lingerMs: wholeNumber(0, LONGEST_TIMER),
  deadlineMs: wholeNumber(0, LONGEST_TIMER),
};

export function checkListenOptions(options: ListenOptions): void {
  checkOptions('`listen`', options, LISTEN);
  checkShutdownOptions('`shutdown`', options.shutdown ?? {});
  const { tls, path, port, host } = options;
  if (path !== undefined && (port ?? host) !== undefined) {
    throw badOption('`listen` has a `path`, and a `port` or `host` too.', 'Call `listen` once for each.');
  }
  if (tls !== undefined && !(tls.key && tls.cert) && !tls.pfx && !tls.SNICallback) {
    throw badOption(
      'The `tls` of `listen` has no certificate.',
      "Give the files' contents as `key` and `cert`.",
    );
  }
}

export function checkShutdownOptions(owner: string, options: ShutdownOptions): void {
  checkOptions(owner, options, SHUTDOWN);
}
