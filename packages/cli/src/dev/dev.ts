import { relative } from 'node:path';
import { failureOf, failureText } from '../command/outcome.js';
import { paint, printable } from '../command/terminal.js';
import { AppProcess, onInterrupt } from '../load/app-process.js';
import { findEntries, type EntryOptions } from '../load/entries.js';
import type { Output } from '../load/questions.js';
import { drawTables } from '../routes/print.js';
import { changesBetween, describeChanges } from './changes.js';
import type { DevJob, DevReport, Listening } from './reports.js';
import { Watcher } from './watch.js';

export interface DevOptions extends EntryOptions {
  readonly port?: number;
  readonly host: string;
  readonly watch?: readonly string[];
}

/** How long the app has to close before it is killed. */
const GRACE_MS = 2000;

/** Serves the app and restarts it on change, until a signal comes. */
export async function dev(options: DevOptions, output: Output): Promise<void> {
  const entries = findEntries(options, 'serve');
  let child: AppProcess<DevReport> | undefined;
  let last: Listening | undefined;
  let closing = false;
  // Stops and starts happen one after another, so that two processes never want the port.
  let queue = Promise.resolve();
  let pending = false;

  const say = (event: object, text: string): void =>
    void process.stdout.write(`${output.json ? JSON.stringify(event) : text}\n`);

  const announce = (now: Listening): void => {
    const { url, routes, tables, problems } = now;
    const inspector = `${url}/_chainring`;
    const changes = last && changesBetween(last.routes, routes);
    const text = changes ? describeChanges(changes, output) : `${drawTables(tables, output)}\n`;
    const place = `Serving ${paint(output, 'bold', url)}${last?.url === url ? '' : `, and the inspector at ${inspector}`}`;
    say({ event: 'listening', url, inspector, problems, ...(changes ?? { routes }) }, `${text}\n${place}`);
    last = now;
  };

  const start = (): void => {
    const lastPort = last && Number(new URL(last.url).port);
    const job: DevJob = { entries, host: options.host, port: options.port, lastPort, output };
    let explained = false;
    const waiting = paint(output, 'yellow', 'Waiting for a change.');
    const started = new AppProcess<DevReport>('../dev/serve', job, output.json ? 2 : 1, (report) => {
      explained = report.kind === 'failed';
      if (closing) return;
      void watcher.addLoaded(report.files).then(() => {
        if (report.kind === 'listening') announce(report);
        else say({ event: 'failed', error: report.error }, `${failureText(report.error)}\n${waiting}`);
      });
    });
    child = started;
    void started.ended.then((end) => {
      if (child === started && !explained) say({ event: 'ended', end }, `The app ended (${end}). ${waiting}`);
    });
  };

  const stop = async (): Promise<void> => {
    const running = child;
    child = undefined;
    await running?.stop(GRACE_MS);
  };

  const restart = (changed: string): void => {
    if (pending || closing) return;
    pending = true;
    const file = relative(process.cwd(), changed);
    say({ event: 'restarting', file }, paint(output, 'dim', `\n${printable(file)} changed. Restarting.`));
    queue = queue.then(stop).then(() => {
      pending = false;
      if (!closing) start();
    });
  };

  const watcher = new Watcher(entries.root, restart, (error) => console.error(failureText(failureOf(error))));
  const interrupted = new Promise((resolve) => {
    onInterrupt(resolve);
    // Nobody is reading any more.
    process.stdout.once('error', resolve);
  });
  await watcher.start(options.watch ?? []);
  await watcher.addLoaded(entries.files);
  if (!pending && child === undefined) start();
  await interrupted;
  closing = true;
  await queue.then(stop);
  await watcher.close();
}
