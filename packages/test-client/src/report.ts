import { isUtf8 } from 'node:buffer';
import { inspect } from 'node:util';
import { ChainringError, type RequestTrace } from '@chainring/core';
import { HARMLESS, type Outgoing } from './outgoing.js';
import type { TestResponse } from './response.js';

/** A request and, if one came, its answer. */
export interface Attempt {
  readonly request: Outgoing;
  readonly response?: TestResponse;
}

const SHOWN_CHARACTERS = 4000;
const SECRET =
  /pass(w|phrase|code)|^(pass|pwd)$|secret|token|credential|jwt|(api|private|access|signing).?key/i;

/** An error that tells the whole exchange, so that a failed test needs no second run to be understood. */
export function failure(
  code: string,
  problem: string,
  attempt: Attempt,
  details: { remedy: string; cause?: unknown },
): ChainringError {
  const { request, response } = attempt;
  const sections = [
    section(
      'Redirects',
      response?.redirects.map(({ method, url, status }) => `${method} ${url} -> ${status}`),
    ),
    section('Request', requestLines(request)),
    section('Chain', response?.trace && chainLines(response.trace)),
    section('Error', errorLines(response?.trace)),
    section('Response', response && responseLines(response)),
  ];
  return new ChainringError(code, printable(`${problem}\n${sections.join('')}`), details);
}

function section(title: string, lines: readonly string[] | undefined): string {
  return lines?.length ? `\n${title}:\n${lines.join('\n').replace(/^(?=.)/gm, '  ')}\n` : '';
}

// Reports end up in CI logs, and a client of a URL may hold real credentials.
function requestLines({ method, url, target, headers, payload }: Outgoing): string[] {
  const lines = Object.entries(headers)
    .filter(([, value]) => value !== undefined)
    .map(
      ([name, value]) =>
        `${name}: ${HARMLESS.test(name) || /^(if-|host$|x-forwarded-)/.test(name) ? value : '(hidden)'}`,
    );
  const shown = payload?.shown;
  const body =
    shown === undefined
      ? []
      : ['', cut(JSON.stringify(shown, (key, value: unknown) => (SECRET.test(key) ? '(hidden)' : value)))];
  return [`${method} ${url.origin}${target}`, ...lines, ...body];
}

function chainLines({ actions }: RequestTrace): string[] {
  if (actions.length === 0) return ['(no action ran)'];
  return actions.map(({ action, args, depth }) => {
    const given = args.length === 0 ? '' : ` (${args.map((arg) => inspect(arg, { depth: 0 })).join(', ')})`;
    return `${'  '.repeat(depth)}${action.privatePath}${given}`;
  });
}

/** What a handler threw, which the answer itself keeps from clients. */
function errorLines(trace: RequestTrace | undefined): string[] {
  const cause = trace?.error?.cause;
  if (cause === undefined) return [];
  // Test runners take a line that begins with `at` for a frame of the failure's own stack.
  const text = cause instanceof Error ? (cause.stack ?? cause.message) : inspect(cause);
  return [cut(text.replace(/^\s+at /gm, '  from '))];
}

function responseLines({ status, headers, bytes, text }: TestResponse): string[] {
  const lines = ['content-type', 'location', 'allow'].flatMap((name) =>
    headers.has(name) ? `${name}: ${headers.get(name)}` : [],
  );
  const readable = isUtf8(bytes) || /charset=/i.test(headers.get('content-type') ?? '');
  const body = bytes.length === 0 ? '(no body)' : readable ? cut(text) : `(${bytes.length} bytes)`;
  return [String(status), ...lines, '', body];
}

function cut(text: string): string {
  const more = text.length - SHOWN_CHARACTERS;
  return more > 0 ? `${text.slice(0, SHOWN_CHARACTERS)}… (${more} more characters)` : text;
}

/** A body must not be able to steer the terminal. */
function printable(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(/[^\P{Cc}\n\t]/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
