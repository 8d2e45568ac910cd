// The app's log under `chainring dev`, where a person reads it.
import type { AppOptions } from '@chainring/core';
import { paint, printable, type Terminal } from '../command/terminal.js';

type LoggerOption = AppOptions['logger'];
type Fields = Readonly<Record<string, unknown>>;

const LEVELS: Readonly<Record<string, string>> = {
  10: 'trace',
  20: 'debug',
  40: 'warn',
  50: 'error',
  60: 'fatal',
};
/** Options that choose which lines and values are logged. With any other, the app has chosen a format or a place. */
const NEUTRAL = ['level', 'redact', 'serializers', 'enabled'];
/** `dev` says these in its own words. */
const SAID_ALREADY = /^(?:Listening on \S+|Closing)$/;
const INSPECTOR = /\/_chainring(?:\/|$)/;

/** The app's `logger` option, changed to write text unless the app has set up the log's form itself. */
export function readable(logger: LoggerOption, terminal: Terminal): NonNullable<LoggerOption> {
  const options = logger === undefined || logger === true ? {} : logger;
  if (!options || Object.getPrototypeOf(options) !== Object.prototype) return options;
  if (Object.keys(options).some((key) => !NEUTRAL.includes(key))) return options;
  // Core calls this hook after it has taken the secrets out.
  return {
    ...options,
    hooks: { streamWrite: (line: string) => textOf(JSON.parse(line) as Fields, terminal) },
  };
}

function textOf(line: Fields, terminal: Terminal): string {
  const { level, msg = '', time: _time, pid: _pid, hostname: _hostname, reqId: _reqId, ...fields } = line;
  if (level === 30 && SAID_ALREADY.test(String(msg))) return '';
  if (msg === 'request' && typeof fields['status'] === 'number') return requestText(fields, terminal);

  const { err, remedy, ...rest } = fields;
  const { stack } = Object(err) as Fields;
  const name = LEVELS[String(level)];
  const label =
    name && `${paint(terminal, Number(level) >= 50 ? 'red' : level === 40 ? 'yellow' : 'dim', name)} `;
  const text = [
    [String(msg), ...pairsOf(typeof stack === 'string' ? rest : { ...rest, err })].join('  '),
    ...(typeof stack === 'string' ? [stack] : []),
    ...(remedy === undefined ? [] : [`Remedy: ${String(remedy)}`]),
  ];
  // Further lines are set in, so that text from a client cannot pass for a line of its own.
  return `${label ?? ''}${text.join('\n').split('\n').map(printable).join('\n  ')}\n`;
}

function requestText({ method, path, status, action, ms, ...rest }: Fields, terminal: Terminal): string {
  if (status === 200 && action === undefined && INSPECTOR.test(String(path))) return '';
  const colour = Number(status) >= 500 ? 'red' : Number(status) >= 400 ? 'yellow' : 'green';
  const notes = [...(action === undefined ? [] : [String(action)]), `${String(ms)} ms`, ...pairsOf(rest)];
  const request = printable(`${String(method)} ${String(path)}`);
  return `${paint(terminal, colour, String(status))} ${request}  ${paint(terminal, 'dim', printable(notes.join('  ')))}\n`;
}

function pairsOf(fields: Fields): string[] {
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${JSON.stringify(value)}`);
}
