import { inspect } from 'node:util';
import { printable } from './terminal.js';

/** What a command has to say. 0: fine. 1: it found a problem, or no match. 2: it could not do its job. */
export interface Outcome {
  readonly status: 0 | 1 | 2;
  readonly stdout: string;
  readonly stderr?: string | undefined;
}

/** What was thrown, as plain data. */
export interface Failure {
  readonly code: string;
  readonly message: string;
}

export function asJson(value: unknown): string {
  return JSON.stringify(value, undefined, 2);
}

/** The app may use another copy of Chainring, so its errors are known by name and not by class. */
export function failureOf(thrown: unknown): Failure {
  const { name, code, message, cause } = Object(thrown) as Partial<Error & Failure>;
  if (name !== 'ChainringError') return { code: 'CHAINRING_COMMAND_FAILED', message: describe(thrown) };
  return { code: code!, message: cause === undefined ? message! : `${message}\n\n${describe(cause)}` };
}

export function failureText({ code, message }: Failure): string {
  return `${code}: ${message}`.split('\n').map(printable).join('\n');
}

export function failed(thrown: unknown, json: boolean): Outcome {
  const error = failureOf(thrown);
  return { status: 2, stdout: json ? asJson({ error }) : '', stderr: failureText(error) };
}

/** Node's frames and the compiler's say nothing about the app. */
function describe(thrown: unknown): string {
  if (!(thrown instanceof Error)) return inspect(thrown);
  const lines = (thrown.stack ?? String(thrown)).split('\n');
  const own = lines.filter((line) => !/^\s+at .*(node:|node_modules[\\/](esbuild|tsx)[\\/])/.test(line));
  const cause = thrown.cause instanceof Error ? [`Caused by ${String(thrown.cause)}`] : [];
  return [...own, ...cause].join('\n');
}
