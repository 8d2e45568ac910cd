import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import {
  controller,
  createApp,
  type App,
  type AppOptions,
  type Controller,
  type ListenOptions,
} from '@chainring/core';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';

/** An app of one controller, closed when the test ends, with its log lines. */
export function build(
  declare: (root: Controller) => void = () => {},
  options: Partial<AppOptions> = {},
  level = 'info',
) {
  const lines = [];
  const logger = pino({ level, base: null }, { write: (line) => void lines.push(JSON.parse(line)) });
  const root = controller('Root');
  declare(root);
  const app = createApp({ controllers: [root], logger, ...options });
  onTestFinished(() => app.close({ deadlineMs: 200 }).catch(() => {}));
  const ask = (path: string, init?: RequestInit) => app.fetch(new Request(`http://localhost${path}`, init));
  return { app, lines, ask, errors: () => lines.filter(({ level }) => level >= 50) };
}

export async function start(app: App, options: ListenOptions = {}): Promise<string> {
  return (await app.listen({ port: 0, tables: false, ...options })).url;
}

/** A raw connection, which sends exactly what it is given. */
export async function open(url: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  const wire = { socket, text: '', closed: new Promise((resolve) => socket.on('close', resolve)) };
  socket.on('data', (chunk) => (wire.text += chunk)).on('error', () => {});
  await once(socket, 'connect');
  return wire;
}

export async function raw(url: string, line: string, ...headers: string[]): Promise<string> {
  const wire = await open(url);
  const host = headers.some((one) => /^host:/i.test(one)) ? [] : ['host: localhost'];
  wire.socket.write([`${line} HTTP/1.1`, ...host, 'connection: close', ...headers, '', ''].join('\r\n'));
  await wire.closed;
  return wire.text;
}

let pem: string | undefined;

export function certificate() {
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -keyout - -subj /CN=test';
  pem ??= execFileSync('openssl', [...args.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  return { key: pem, cert: pem };
}

export function gate<Value = void>() {
  let open!: (value: Value) => void;
  return { passed: new Promise<Value>((resolve) => (open = resolve)), open };
}

/** Runs fixtures/server.ts in a process of its own. */
export function runServer(listen: ListenOptions, env: Record<string, string> = {}) {
  const child = spawn(
    process.execPath,
    ['--import', 'tsx', fileURLToPath(new URL('fixtures/server.ts', import.meta.url))],
    {
      cwd: fileURLToPath(new URL('../../../..', import.meta.url)),
      env: { ...process.env, NODE_ENV: 'test', LISTEN: JSON.stringify({ port: 0, ...listen }), ...env },
    },
  );
  onTestFinished(() => void child.kill('SIGKILL'));
  const ready = gate<string>();
  const run = { child, output: '', url: ready.passed, exit: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      const url = /Listening on ([^"]+)"/.exec((run.output += chunk))?.[1];
      if (url) ready.open(url);
    });
  }
  return run;
}
