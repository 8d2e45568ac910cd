import { setTimeout as sleep } from 'node:timers/promises';
import { formatTable } from '@chainring/dispatcher';
import { LONGEST_TIMER, within } from '@chainring/internal';
import type { AppState } from '../../app/app-state.js';
import { stateOf } from '../../app/states.js';
import { refuseOnWorkerd } from '../../runtime/unsupported.js';
import type { ListenOptions, ShutdownOptions } from '../../types/listen.js';
import { Listener, type Serving } from './listener.js';
import { onSignal } from './signals.js';
import { checkSocketPath, removeStaleSocket } from './socket-file.js';

const DEADLINE_MS = 10_000;
const LINGER_AFTER_SIGTERM_MS = 1000;
/** What each plugin has for its `close`. A pool may wait for ever for a request that was cut off. */
const PLUGIN_CLOSE_MS = 5000;
const POLL_MS = 5;

/** Starts an app's servers, and stops them and the app. */
export class Lifecycle {
  readonly #starting = new Set<Promise<Serving>>();
  #shutdown: ShutdownOptions = {};
  #process: 'alone' | 'primary' | 'worker' = 'alone';
  #ignoreSignals: (() => void) | undefined;
  #closed: Promise<boolean> | undefined;

  constructor(readonly app: AppState) {}

  async listen(options: ListenOptions): Promise<{ url: string }> {
    refuseOnWorkerd('`listen`', 'Write `export default { fetch: app.fetch }`.');
    const { app } = this;
    if (this.#closed !== undefined) {
      await this.#closed.catch(() => {});
      this.#closed = undefined;
      for (const { traffic } of withMounted(app)) traffic.draining = traffic.closing = false;
    }
    const starting = this.#start(options);
    this.#starting.add(starting);
    const { url } = await starting.catch((thrown: unknown) => {
      this.#starting.delete(starting);
      throw thrown;
    });
    this.#shutdown = options.shutdown ?? this.#shutdown;
    // A signal is how the primary stops a worker.
    if (options.signals !== false || this.#process === 'worker') {
      this.#ignoreSignals ??= onSignal((signal) => this.#closeOn(signal));
    }
    if (this.#process === 'worker') return { url };
    if (options.tables ?? process.env['NODE_ENV'] !== 'production') printTables(app);
    if (app.logs) app.log.info(`Listening on ${url}`);
    return { url };
  }

  /** Says whether every request finished in time. It rejects if a plugin failed to close. */
  close(options: ShutdownOptions): Promise<boolean> {
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    return (this.#closed ??= this.#close({ ...this.#shutdown, ...Object.fromEntries(given) }));
  }

  async #start(options: ListenOptions): Promise<Serving> {
    const { workers = 1, path } = options;
    if (path !== undefined) checkSocketPath(path);
    const listen = async (clear: (path: string) => Promise<void>): Promise<Serving> => {
      if (path !== undefined) await clear(path);
      return Listener.start(this.app, options);
    };
    if (workers === 1) return listen(removeStaleSocket);
    const { clearThroughPrimary, isWorker, reportToPrimary, Workers } = await import('./workers.js');
    this.#process = isWorker ? 'worker' : 'primary';
    return isWorker ? reportToPrimary(listen(clearThroughPrimary)) : Workers.listen(workers, this.app.log);
  }

  #closeOn(signal: NodeJS.Signals): Promise<boolean> {
    this.app.log.info({ signal }, 'Closing');
    // Ctrl-C is a person at a terminal, with no proxy to wait for.
    if (signal === 'SIGINT') return this.close({ delayMs: 0, lingerMs: 0 });
    return this.close({ lingerMs: this.#shutdown.lingerMs ?? LINGER_AFTER_SIGTERM_MS });
  }

  async #close({ delayMs = 0, lingerMs = 0, deadlineMs = DEADLINE_MS }: ShutdownOptions): Promise<boolean> {
    const apps = withMounted(this.app);
    for (const { traffic } of apps) traffic.draining = true;
    const started = await Promise.allSettled([...this.#starting]);
    const servings = started.flatMap((one) => (one.status === 'fulfilled' ? [one.value] : []));
    this.#starting.clear();

    // Each worker keeps the delay and the deadline itself, and then closes its plugins.
    if (this.#process === 'primary')
      deadlineMs = Math.min(delayMs + deadlineMs + PLUGIN_CLOSE_MS, LONGEST_TIMER);
    else if (delayMs > 0 && servings.length > 0) await sleep(delayMs);
    // First the port: answers that close their connections would bring a rush of new ones.
    await Promise.all(servings.map((serving) => serving.stopAccepting()));
    for (const { traffic } of apps) traffic.close();

    const since = performance.now();
    const quiet = (): boolean =>
      servings.every(({ done }) => done) && apps.every(({ traffic }) => traffic.working === 0);
    for (let waited = 0; !quiet(); waited = performance.now() - since) {
      if (waited >= Math.min(lingerMs, deadlineMs / 2)) for (const serving of servings) serving.closeIdle();
      await sleep(POLL_MS);
      if (waited >= deadlineMs) break;
    }
    const inTime = quiet();
    if (!inTime)
      this.app.log.warn({ deadlineMs }, 'The deadline has passed: what is still under way is cut off');
    for (const serving of servings) serving.destroy();

    try {
      await closePlugins(apps);
    } finally {
      this.#ignoreSignals?.();
      this.#ignoreSignals = undefined;
      if (this.#process === 'worker') (await import('./workers.js')).leavePrimary();
    }
    return inTime && !servings.some(({ failed }) => failed);
  }
}

/** The Chainring apps that an app has mounted, at any depth, and then itself. */
function withMounted(app: AppState): AppState[] {
  const inner = (app.routes.mounts?.all ?? [])
    .flatMap(({ handler }) => stateOf(handler) ?? [])
    .flatMap(withMounted);
  return [...new Set([...inner, app])];
}

/** The last listed closes first, since it may stand on the others. One that fails does not stop the rest. */
async function closePlugins(apps: readonly AppState[]): Promise<void> {
  const failures: unknown[] = [];
  for (const plugin of new Set(apps.flatMap(({ plugins }) => plugins.toReversed()))) {
    try {
      if (plugin.close !== undefined) await within(PLUGIN_CLOSE_MS, plugin.close());
    } catch (err) {
      failures.push(err);
      apps.at(-1)!.log.error({ err, plugin: plugin.name }, 'A plugin failed to close');
    }
  }
  if (failures.length > 0) throw failures[0];
}

function printTables(app: AppState): void {
  const width = process.stdout.columns || Number(process.env['COLUMNS']) || 80;
  const text = app.tables().map((table) => formatTable(table, { width }));
  if (text.length > 0) console.log(`${text.join('\n\n')}\n`);
}
