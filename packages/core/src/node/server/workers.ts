import type { Worker } from 'node:cluster';
import { availableParallelism } from 'node:os';
import { ChainringError } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { Serving } from './listener.js';
import { removeStaleSocket } from './socket-file.js';

// A bundler would move an `import` to the top of the bundle, which then fails to load where there is no such module.
const cluster = process.getBuiltinModule('node:cluster') as unknown as typeof import('node:cluster').default;

type Outcome = { readonly url: string } | { readonly failure: string };

/**
 * What a worker tells the primary once it has tried to listen. Every process runs the same main module, so the
 * calls of `listen` are matched by their order.
 */
interface Report {
  readonly chainring: Outcome & { readonly call: number };
}

/** A worker's request to clear a Unix socket's path, which the primary sends back when it has. */
interface Clearing {
  readonly chainringSocket: string;
}

/** A worker that dies sooner than this is taken to be failing, and its successors wait longer and longer. */
const STEADY_MS = 10_000;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 30_000;

/** The primary's side of `listen({ workers })`. A process has one set of workers, for all its ports and apps. */
export class Workers {
  static #current: Workers | undefined;
  /** Each living worker, with how its calls of `listen` went. */
  readonly #alive = new Map<Worker, Outcome[]>();
  readonly #restarts = new Set<NodeJS.Timeout>();
  /** The calls of `listen` that wait for the workers. Each is told of a report, or of why a worker is gone. */
  readonly #waiting = new Set<(loss?: string) => void>();
  /** Each path is cleared once: a second try could remove the socket that a worker has just made. */
  readonly #cleared = new Map<string, Promise<void>>();
  #calls = 0;
  #state: 'starting' | 'running' | 'stopping' = 'starting';
  #failed = false;

  /**
   * Resolves when every worker has made the same call. The first call starts them. It rejects if any worker fails
   * before it listens: starting that again would not help.
   */
  static async listen(count: number | 'auto', log: Logger): Promise<Serving> {
    const size = count === 'auto' ? availableParallelism() : count;
    const workers = (Workers.#current ??= new Workers(size, log));
    if (size !== workers.size)
      log.warn(`\`workers\` is ${size}, but the ${workers.size} that run serve every port`);
    const call = workers.#calls++;
    try {
      if (call === 0) for (let made = 0; made < size; made++) workers.#fork(0);
      return workers.#servingAt(await workers.#urlOf(call));
    } catch (thrown) {
      if (call === 0) workers.#stop('SIGKILL');
      throw thrown;
    }
  }

  private constructor(
    readonly size: number,
    readonly log: Logger,
  ) {}

  #urlOf(call: number): Promise<string> {
    return new Promise((resolve, reject) => {
      const check = (loss?: string): void => {
        const outcomes = [...this.#alive.values()].map((reported) => reported[call]);
        const problem = outcomes.find((one) => one !== undefined && 'failure' in one)?.failure ?? loss;
        const urls = outcomes.flatMap((one) => (one !== undefined && 'url' in one ? [one.url] : []));
        if (problem === undefined && urls.length < this.size) return;
        this.#waiting.delete(check);
        if (problem === undefined) return resolve(urls[0]!);
        reject(
          new ChainringError('CHAINRING_WORKER_FAILED', `A worker could not start: ${problem}`, {
            remedy: 'Run the app without `workers` to see the fault alone.',
          }),
        );
      };
      this.#waiting.add(check);
      check();
    });
  }

  #servingAt(url: string): Serving {
    if (this.#state === 'starting') this.#state = 'running';
    const alive = this.#alive;
    const hasFailed = (): boolean => this.#failed;
    return {
      url,
      get done() {
        return alive.size === 0;
      },
      get failed() {
        return hasFailed();
      },
      stopAccepting: () => Promise.resolve(this.#state === 'stopping' ? undefined : this.#stop('SIGTERM')),
      closeIdle() {},
      destroy: () => this.#stop('SIGKILL'),
    };
  }

  #stop(signal: NodeJS.Signals): void {
    this.#state = 'stopping';
    if (Workers.#current === this) Workers.#current = undefined;
    for (const timer of this.#restarts) clearTimeout(timer);
    for (const worker of this.#alive.keys()) worker.process.kill(signal);
  }

  #fork(failures: number): void {
    const worker = cluster.fork();
    const bornAt = performance.now();
    const outcomes: Outcome[] = [];
    const tell = (loss?: string): void => this.#waiting.forEach((check) => check(loss));
    this.#alive.set(worker, outcomes);
    worker.on('error', (error) => tell(error.message));
    worker.on('message', (message: Partial<Report & Clearing> | null) => {
      if (message?.chainringSocket !== undefined) void this.#clear(message.chainringSocket, worker);
      const report = message?.chainring;
      if (report === undefined) return;
      outcomes[report.call] = report;
      tell();
    });
    worker.once('exit', (code: number | null, signal: string | null) => {
      tell(`it ended with ${signal ?? `code ${code}`}.`);
      this.#alive.delete(worker);
      // One that SIGTERM or SIGINT itself ended had no handler yet, and so no request.
      if (this.#state === 'stopping')
        this.#failed ||= code !== 0 && signal !== 'SIGTERM' && signal !== 'SIGINT';
      if (this.#state !== 'running') return;
      this.#replace(worker, performance.now() - bornAt < STEADY_MS ? failures + 1 : 0, signal ?? code);
    });
  }

  async #clear(path: string, worker: Worker): Promise<void> {
    if (!this.#cleared.has(path)) this.#cleared.set(path, removeStaleSocket(path));
    await this.#cleared.get(path);
    // If the worker is gone, its exit says so.
    worker.send({ chainringSocket: path } satisfies Clearing, () => {});
  }

  #replace({ process: { pid } }: Worker, failures: number, cause: string | number | null): void {
    const waitMs = Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS);
    this.log.error({ worker: pid, cause, waitMs }, 'A worker ended; another will take its place');
    const timer = setTimeout(() => {
      this.#restarts.delete(timer);
      this.#fork(failures);
    }, waitMs);
    this.#restarts.add(timer);
  }
}

export const isWorker: boolean = cluster.isWorker;

let callsInWorker = 0;

/** The worker's side of `removeStaleSocket`. It may reach a `listen` before the primary does, and so has to ask. */
export function clearThroughPrimary(path: string): Promise<void> {
  const worker = cluster.worker!;
  return new Promise((resolve) => {
    worker.on('message', function hear(message: Partial<Clearing> | null) {
      if (message?.chainringSocket !== path) return;
      worker.off('message', hear);
      resolve();
    });
    worker.send({ chainringSocket: path } satisfies Clearing);
  });
}

/** The worker's side: tells the primary how listening went. */
export async function reportToPrimary(starting: Promise<Serving>): Promise<Serving> {
  const call = callsInWorker++;
  const tell = (outcome: Outcome): Promise<unknown> =>
    new Promise((sent) => cluster.worker!.send({ chainring: { ...outcome, call } } satisfies Report, sent));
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
