// Real programs for a test, each on loopback, and ended by its own process id.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { vi } from 'vitest';
import { top } from '../../../test/support/files.js';

const run = promisify(execFile);
const PATH = `${process.env.PATH}:/usr/sbin`;

/** Tries until `check` neither throws nor gives a false value. */
export async function eventually(check) {
  const attempt = async () => (await check()) || Promise.reject(new Error(`Still false: ${check}`));
  return vi.waitFor(attempt, { timeout: 90_000, interval: 50 });
}

/** Ports that are free and all different. */
export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Starts a program. `stop` gives its exit code, and `printed` waits for a pattern in its output. */
export function launch(command, args, env = {}) {
  const child = spawn(command, args, { cwd: top, env: { PATH, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'close').then(([code]) => code);
  const program = {
    output: '',
    exited,
    signal: (name) => child.kill(name),
    /** Stops it where it is. A signal takes effect only once one of its threads has run. */
    async freeze() {
      child.kill('SIGSTOP');
      await eventually(() => / T /.test(readFileSync(`/proc/${child.pid}/stat`, 'utf8')));
    },
    stop: (signal = 'SIGTERM') => (child.kill(signal), exited),
    async printed(pattern) {
      await eventually(() => pattern.test(program.output) || child.exitCode !== null);
      const found = pattern.exec(program.output);
      if (!found) throw new Error(`${command} ended with ${await exited}:\n${program.output}`);
      return found;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (program.output += text));
  return program;
}

export function launchLibrary(env) {
  const program = launch(process.execPath, ['--import', 'tsx', 'apps/library/src/main.ts'], env);
  return Object.assign(program, {
    url: async () => (await program.printed(/is open at (\S+)\n/))[1],
    /** The demo password that it printed for an address. */
    password: async (email) => (await program.printed(new RegExp(`${email} +password: (\\S+)\n`)))[1],
  });
}

export function launchRedis(folder, port) {
  return launch('redis-server', [
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--dir',
    folder,
    '--appendonly',
    'yes',
  ]);
}

/** Runs the config of docs/deployment.md, with these ports. Each answer names its process in `X-Upstream`. */
export function launchNginx(folder, port, [first, second]) {
  let site = /```nginx\n(.*?)```/s.exec(readFileSync(join(top, 'docs/deployment.md'), 'utf8'))[1];
  for (const [from, to] of [
    ['listen 80;', `listen 127.0.0.1:${port};`],
    ['127.0.0.1:3001 ', `127.0.0.1:${first} `],
    ['127.0.0.1:3002 ', `127.0.0.1:${second} `],
  ]) {
    if (!site.includes(from)) throw new Error(`The config in docs/deployment.md has no "${from}".`);
    site = site.replace(from, to);
  }
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  const config = `daemon off; pid nginx.pid; error_log stderr; events {}
    http { access_log off; add_header X-Upstream $upstream_addr always; ${temporary.join(' ')}\n${site} }`;
  writeFileSync(join(folder, 'nginx.conf'), config);
  return launch('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']);
}

/** A new PostgreSQL cluster, not yet started. Its log has every statement that changes the schema. */
export async function makePostgres(folder, port) {
  const version = Math.max(...readdirSync('/usr/lib/postgresql').map(Number));
  const data = join(folder, 'postgres');
  const isRoot = process.getuid() === 0;
  function tool(name, ...args) {
    const command = [`/usr/lib/postgresql/${version}/bin/${name}`, '-D', data, ...args];
    // PostgreSQL refuses to run as root.
    const [file, ...rest] = isRoot ? ['runuser', '-u', 'postgres', '--', ...command] : command;
    return run(file, rest, { cwd: '/', env: { PATH } });
  }
  chmodSync(folder, 0o755);
  mkdirSync(data);
  if (isRoot) await run('chown', ['postgres', data]);
  await tool('initdb', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C.UTF-8', '--no-sync');

  const settings = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c log_statement=ddl`;
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    start: () => tool('pg_ctl', 'start', '-w', '-l', join(data, 'log'), '-o', settings),
    stop: () => tool('pg_ctl', 'stop', '-w', '-m', 'fast'),
    log: () => readFileSync(join(data, 'log'), 'utf8'),
  };
}
