// The app always runs in a process of its own. So nothing that it prints gets into the command's output, and
// nothing that it holds open, or starts, outlives the command.
import { fork, type ChildProcess } from 'node:child_process';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const HAS_GROUPS = process.platform !== 'win32';
const JOB = 'chainringJob';

/** The command's side of a process that loads an app. */
export class AppProcess<Report> {
  /** Says how it ended, once it has. */
  readonly ended: Promise<string>;
  readonly #child: ChildProcess;
  #alive = true;

  /** `script` is the module to run, without its extension, relative to this file. */
  constructor(script: string, job: unknown, stdout: 1 | 2, onReport: (report: Report) => void) {
    const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
    this.#child = fork(fileURLToPath(new URL(script + extname(import.meta.url), import.meta.url)), {
      execArgv: ['--enable-source-maps', '--import', tsx],
      stdio: ['ignore', stdout, 2, 'ipc'],
      // It leads a process group, so that what the app starts can be ended with it.
      detached: HAS_GROUPS,
    });
    this.#child.send({ [JOB]: job }, () => {});
    // The app may use `process.send` too, to tell a process manager that it is ready.
    this.#child.on('message', (message: { chainring?: Report } | null) => {
      if (message?.chainring !== undefined) onReport(message.chainring);
    });
    this.ended = new Promise((resolve) => {
      this.#child.once('error', (error) => resolve(error.message));
      this.#child.once('exit', () => {
        this.kill();
        this.#alive = false;
      });
      this.#child.once('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
    });
  }

  /** Lets the app close, and then ends what is left of it. */
  async stop(graceMs: number): Promise<void> {
    this.#child.kill('SIGINT');
    const timer = setTimeout(() => this.kill(), graceMs);
    await this.ended;
    clearTimeout(timer);
  }

  kill(): void {
    if (this.#alive && this.#child.pid !== undefined) killGroup(this.#child.pid);
  }
}

/** In the app's process: the job that it was started for. From then on it ends when the command does. */
export function receiveJob<Job>(): Promise<Job> {
  // However the command ended, this is heard.
  process.once('disconnect', () => killGroup(process.pid));
  return new Promise((resolve) => {
    process.once('message', (message: { [JOB]: Job }) => {
      // Only the app's own work keeps the process alive.
      process.channel?.unref();
      resolve(message[JOB]);
    });
  });
}

/** In the app's process: tells the command something. */
export function report<Report>(chainring: Report): Promise<void> {
  return new Promise((resolve) => process.send!({ chainring }, () => resolve()));
}

/** Calls back on each signal that asks the command to end, until the returned function is called. */
export function onInterrupt(handle: (signal: NodeJS.Signals) => void): () => void {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  for (const signal of signals) process.on(signal, handle);
  return () => signals.forEach((signal) => process.off(signal, handle));
}

function killGroup(pid: number): void {
  try {
    process.kill(HAS_GROUPS ? -pid : pid, 'SIGKILL');
  } catch {
    // Nothing of it is left.
  }
}
