import { ChainringError } from '@chainring/dispatcher';
import type { Outcome } from '../command/outcome.js';
import { AppProcess, onInterrupt } from './app-process.js';
import { findEntries, type EntryOptions } from './entries.js';
import type { Job, Output, Question } from './questions.js';

export interface LoadOptions extends EntryOptions {
  /** In seconds. */
  readonly timeout: number;
}

/** Loads the app in a process of its own, without its server, and gives that process's answer. */
export async function askApp(options: LoadOptions, question: Question, output: Output): Promise<Outcome> {
  const job: Job = { entries: findEntries(options, 'look'), question, output };
  let outcome: Outcome | undefined;
  let late = false;
  const child = new AppProcess<Outcome | 'loaded'>('answer', job, 2, (report) => {
    clearTimeout(timer);
    if (report === 'loaded') return;
    outcome ??= report;
    child.kill();
  });
  const timer = setTimeout(() => {
    late = true;
    child.kill();
  }, options.timeout * 1000);
  const ignoreSignals = onInterrupt((signal) => {
    child.kill();
    ignoreSignals();
    process.kill(process.pid, signal);
  });

  const end = await child.ended;
  clearTimeout(timer);
  ignoreSignals();
  if (outcome !== undefined) return outcome;
  throw new ChainringError(
    'CHAINRING_APP_NOT_LOADED',
    late
      ? `There was no app after ${options.timeout} s (--timeout).`
      : `The app's process ended (${end}) before it answered.`,
    { remedy: 'Export the app from a module that waits for no service, and name that with --app.' },
  );
}
