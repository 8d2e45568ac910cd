import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Commands, Reply } from './commands.js';
import { onCore } from './cores.js';

/** The commands of a child, called from its parent, one at a time. */
export type Remote<Own extends Commands> = {
  [Name in keyof Own]: (...args: Parameters<Own[Name]>) => Promise<Awaited<ReturnType<Own[Name]>>>;
};

export interface ChildOptions {
  /** The program that runs it. Default: this Node. */
  readonly runtime?: string;
  /** Options for Node. */
  readonly flags?: readonly string[];
  /** `false` lets it use every core. */
  readonly pin?: boolean;
  /** A file descriptor for its standard output, which is otherwise dropped. */
  readonly stdout?: number;
  /** After this long it is killed, and the run fails. */
  readonly deadlineMs?: number;
}

/** Runs `script` in a new process for as long as `use` takes. The script calls `takeCommands`. */
export async function withChild<Own extends Commands, Result>(
  script: URL,
  { runtime = process.execPath, flags = [], pin = true, stdout, deadlineMs = 120_000 }: ChildOptions,
  use: (remote: Remote<Own>) => Promise<Result>,
): Promise<Result> {
  const path = fileURLToPath(script);
  const node = [runtime, '--expose-gc', ...flags, path];
  const child = spawn(...onCore(pin ? 'contestant' : undefined, node), {
    stdio: ['ignore', stdout ?? 'ignore', 'inherit', 'ipc'],
    env: { ...process.env, NODE_ENV: 'production' },
  });

  let late = false;
  const deadline = setTimeout(() => {
    late = true;
    child.kill('SIGKILL');
  }, deadlineMs);
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(`failed: ${error.message}`));
    child.once('exit', (code, signal) =>
      resolve(late ? `took more than ${deadlineMs / 1000} s` : `ended with ${signal ?? code}`),
    );
  });

  const reply = (): Promise<unknown> =>
    new Promise((resolve, reject) => {
      child.once('message', (message: Reply) =>
        'error' in message ? reject(new Error(message.error)) : resolve(message.value),
      );
    });
  const call = (name: string, args: unknown[]): Promise<unknown> => {
    child.send({ name, args });
    return reply();
  };
  const remote = new Proxy({} as Remote<Own>, {
    get:
      (_, name: string) =>
      (...args: unknown[]) =>
        call(name, args),
  });

  try {
    const death = ended.then((how) => Promise.reject(new Error(`${basename(path)} ${how}.`)));
    return await Promise.race([death, reply().then(() => use(remote))]);
  } finally {
    clearTimeout(deadline);
    child.kill('SIGKILL');
    await ended;
  }
}
