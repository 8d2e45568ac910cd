import type { Worker } from 'node:cluster';
import { availableParallelism } from 'node:os';
import { ChainringError } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { Serving } from './listener.js';

// A bundler would move an `import` to the top of the bundle, which then fails to load where there is no such module.
const cluster = process.getBuiltinModule('node:cluster') as unknown as typeof import('node:cluster').default;

/** What a worker tells the primary once it has tried to listen. */
interface Report {
  readonly chainring: { readonly url: string } | { readonly failure: string };
}

/** A worker that dies sooner than this is taken to be failing, and its successors wait longer and longer. */
const STEADY_MS = 10_000;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 30_000;

/** The primary's side of `listen({ workers })`. */
export class Workers implements Serving {
  url = '';
  readonly #alive = new Set<Worker>();
  readonly #restarts = new Set<NodeJS.Timeout>();
  #state: 'starting' | 'running' | 'stopping' = 'starting';

  /** It rejects if any worker fails before it listens: starting that again would not help. */
  static async start(count: number | 'auto', log: Logger): Promise<Workers> {
    const workers = new Workers(log);
    const length = count === 'auto' ? availableParallelism() : count;
    try {
      await Promise.all(Array.from({ length }, () => workers.#fork(0)));
    } catch (thrown) {
      workers.destroy();
      throw thrown;
    }
    workers.#state = 'running';
    return workers;
  }

  private constructor(readonly log: Logger) {}

  get done(): boolean {
    return this.#alive.size === 0;
  }

  stopAccepting(): Promise<void> {
    this.#stop('SIGTERM');
    return Promise.resolve();
  }

  closeIdle(): void {}

  destroy(): void {
    this.#stop('SIGKILL');
  }

  #stop(signal: NodeJS.Signals): void {
    this.#state = 'stopping';
    for (const timer of this.#restarts) clearTimeout(timer);
    for (const worker of this.#alive) worker.process.kill(signal);
  }

  #fork(failures: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const worker = cluster.fork();
      const bornAt = performance.now();
      const failed = (problem: string): void =>
        reject(
          new ChainringError('CHAINRING_WORKER_FAILED', `A worker could not start: ${problem}`, {
            remedy: 'Run the app without `workers` to see the fault alone.',
          }),
        );
      let listened = false;
      this.#alive.add(worker);
      worker.on('error', (error) => failed(error.message));
      worker.on('message', (message: Partial<Report> | null) => {
        const report = message?.chainring;
        if (report === undefined) return;
        if ('failure' in report) return failed(report.failure);
        [this.url, listened] = [report.url, true];
        resolve();
      });
      worker.once('exit', (code, signal) => {
        this.#alive.delete(worker);
        failed(`it ended with ${signal ?? `code ${code}`}.`);
        if (this.#state === 'stopping' || (this.#state === 'starting' && !listened)) return;
        this.#replace(worker, performance.now() - bornAt < STEADY_MS ? failures + 1 : 0, signal ?? code);
      });
    });
  }

  #replace({ process: { pid } }: Worker, failures: number, cause: string | number): void {
    const waitMs = Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS);
    this.log.error({ worker: pid, cause, waitMs }, 'A worker ended; another will take its place');
    const timer = setTimeout(() => {
      this.#restarts.delete(timer);
      // Its exit is logged and answered like any other.
      this.#fork(failures).catch(() => {});
    }, waitMs);
    this.#restarts.add(timer);
  }
}

export const isWorker: boolean = cluster.isWorker;

/** The worker's side: tells the primary how listening went. */
export async function reportToPrimary(starting: Promise<Serving>): Promise<Serving> {
  const tell = (chainring: Report['chainring']): Promise<unknown> =>
    new Promise((sent) => cluster.worker!.send({ chainring }, sent));
  try {
    const serving = await starting;
    await tell({ url: serving.url });
    return serving;
  } catch (thrown) {
    await tell({ failure: (thrown as Error).message });
    throw thrown;
  }
}

/** The channel to the primary would keep a closed worker alive. */
export function leavePrimary(): void {
  if (cluster.worker?.isConnected()) cluster.worker.disconnect();
}
