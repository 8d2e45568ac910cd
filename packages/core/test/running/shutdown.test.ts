import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { health } from '@chainring/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { build, gate, open, raw, runServer, start } from './support.js';

const GET = (path) => `GET ${path} HTTP/1.1\r\nhost: x\r\n\r\n`;
const soon = (check) => vi.waitFor(check, { timeout: 30_000 });

describe('close', () => {
  test('drops idle connections, lets a slow request complete, then closes plugins, once', async () => {
    const [began, slow] = [gate(), gate()];
    const closed = [];
    const plugins = ['db', 'sessions'].map((name) => ({ name, close: () => void closed.push(name) }));
    const { app } = build((root) => root.get('slow', () => (began.open(), slow.passed)), { plugins });
    const listeners = process.listenerCount('SIGTERM');
    const url = await start(app);
    expect(process.listenerCount('SIGTERM')).toBe(listeners + 1);
    const [silent, idle, busy] = [await open(url), await open(url), await open(url)];
    idle.socket.write(GET('/'));
    busy.socket.write(GET('/slow'));
    await began.passed;

    const closing = Promise.all([app.close(), app.close()]);
    await Promise.all([silent.closed, idle.closed]);
    await expect(open(url)).rejects.toThrow('ECONNREFUSED');
    expect(closed).toEqual([]);
    slow.open('done');
    await Promise.all([closing, busy.closed]);
    await app.close();
    expect(busy.text).toMatch(/200 OK.*connection: close.*done$/is);
    expect([closed, process.listenerCount('SIGTERM')]).toEqual([['sessions', 'db'], listeners]);
  });

  test('does not cut short an answer that a slow client has yet to read', async () => {
    const { app, lines } = build((root) => root.get('big', () => 'a'.repeat(20 << 20)));
    const wire = await open(await start(app));
    wire.socket.pause().write(GET('/big'));
    await soon(() => expect(lines.at(-1).path).toBe('/big'));
    const closing = app.close();
    await sleep(50);
    wire.socket.resume();
    await Promise.all([closing, wire.closed]);
    expect(wire.text.split('\r\n\r\n')[1].length).toBe(20 << 20);
  });

  test('cuts off at the deadline', async () => {
    const began = gate();
    const { app, lines } = build((root) => root.get('stuck', (c) => (began.open(c.signal), gate().passed)));
    const wire = await open(await start(app));
    wire.socket.write(GET('/stuck'));
    const signal = await began.passed;
    await app.close({ deadlineMs: 30 });
    await wire.closed;
    await soon(() => expect([wire.text, signal.aborted, lines.at(-1).deadlineMs]).toEqual(['', true, 30]));
  });

  test('serves a request that arrives on an idle connection while it lingers', async () => {
    const { app } = build((root) => root.get('index', () => 'ok'));
    const wire = await open(await start(app));
    const closing = app.close({ lingerMs: 4000 });
    await sleep(50);
    wire.socket.write(GET('/'));
    await Promise.all([closing, wire.closed]);
    expect(wire.text).toMatch(/connection: close.*ok$/is);
  });

  test('closes every plugin though one fails, and can listen again', async () => {
    const close = vi.fn();
    const plugins = [
      { name: 'a', close },
      { name: 'b', close: () => Promise.reject(new Error('stuck')) },
    ];
    const { app } = build((root) => root.get('index', () => 'ok'), { plugins });
    await expect(app.close()).rejects.toThrow('stuck');
    expect(close).toHaveBeenCalledOnce();
    expect([await (await fetch(await start(app))).text(), app.draining]).toEqual(['ok', false]);
  });
});

describe('health', () => {
  test('names the checks that fail, but not why', async () => {
    let signal;
    const checks = {
      fine: () => {},
      no: () => false,
      broken: () => Promise.reject(new Error('host db-7')),
      slow: (given) => ((signal = given), gate().passed),
    };
    const { ask } = build(undefined, { plugins: [health({ checks, timeoutMs: 20 })] });
    const ready = await ask('/readyz');
    expect([ready.status, await ready.json(), signal.aborted]).toEqual([
      503,
      { status: 'failed', checks: { fine: 'ok', no: 'failed', broken: 'failed', slow: 'timeout' } },
      true,
    ]);
    expect((await ask('/healthz')).status).toBe(200);
  });

  test('probes at once share one run', async () => {
    const db = vi.fn(() => sleep(5));
    const { ask } = build(undefined, { plugins: [health({ checks: { db } })] });
    const answers = await Promise.all([ask('/readyz'), ask('/readyz')]);
    expect([answers.map(({ status }) => status), db.mock.calls.length]).toEqual([[200, 200], 1]);
  });

  test('readiness fails while draining, and the app still serves', async () => {
    const { app } = build(undefined, { plugins: [health()] });
    const url = await start(app);
    const closing = app.close({ delayMs: 1000 });
    expect(await raw(url, 'GET /readyz')).toMatch(/^HTTP\/1.1 503.*draining/s);
    expect(await raw(url, 'GET /healthz')).toMatch(/^HTTP\/1.1 200/);
    await closing;
  });
});

describe('a process', { timeout: 90_000 }, () => {
  test.each(['SIGTERM', 'SIGINT'])('finishes its request on %s and exits with 0', async (signal) => {
    const run = runServer({});
    const slow = fetch(`${await run.url}/slow?ms=400`);
    await soon(() => expect(run.output).toContain('slow began'));
    run.child.kill(signal);
    expect(await (await slow).text()).toBe('done');
    expect(await run.exit).toEqual([0, null]);
    expect(run.output).toMatch(/"path":"\/slow".*plugin closed/s);
  });

  test('exits with 1 if it had to cut a request off', async () => {
    const run = runServer({ shutdown: { deadlineMs: 50 } });
    const slow = fetch(`${await run.url}/slow?ms=60000`).catch(() => 'cut');
    await soon(() => expect(run.output).toContain('slow began'));
    run.child.kill('SIGTERM');
    expect([await slow, await run.exit]).toEqual(['cut', [1, null]]);
  });

  test('workers share the port, are replaced, and stop gracefully', async () => {
    const run = runServer({ workers: 2 });
    const url = await run.url;
    const pid = async () => Number((await raw(url, 'GET /pid')).split('\r\n\r\n')[1]);
    const first = new Set([await pid(), await pid(), await pid(), await pid()]);
    expect([first.size, first.has(run.child.pid)]).toEqual([2, false]);
    process.kill([...first][0], 'SIGKILL');
    await soon(() => expect(run.output).toContain('A worker ended'));
    await soon(async () => expect(first).not.toContain(await pid()));

    const slow = fetch(`${url}/slow?ms=400`);
    await soon(() => expect(run.output).toContain('slow began'));
    run.child.kill('SIGTERM');
    expect([await (await slow).text(), await run.exit]).toEqual(['done', [0, null]]);
    expect(run.output.match(/Loaded Chained/g)).toHaveLength(1);
    expect(run.output.match(/plugin closed/g)).toHaveLength(3);
  });

  test('two ports share the workers, and a request that one cuts off makes the exit code 1', async () => {
    const shutdown = { deadlineMs: 100 };
    const run = runServer(
      { workers: 2, shutdown },
      { LISTEN_AGAIN: JSON.stringify({ port: 0, workers: 2 }) },
    );
    const urls = () => [...run.output.matchAll(/Listening on ([^"]+)"/g)].map(([, url]) => url);
    await run.url;
    await soon(() => expect(new Set(urls()).size).toBe(2));
    const pids = new Set();
    for (const url of urls()) {
      for (let asked = 0; asked < 4; asked++) pids.add((await raw(url, 'GET /pid')).split('\r\n\r\n')[1]);
    }
    expect(pids.size).toBe(2);

    const slow = raw(urls()[1], 'GET /slow?ms=30000');
    await soon(() => expect(run.output).toContain('slow began'));
    run.child.kill('SIGTERM');
    expect([await slow, await run.exit]).toEqual(['', [1, null]]);
    expect(run.output.match(/plugin closed/g)).toHaveLength(3);
  });

  test('workers that cannot start are not started again', async () => {
    const run = runServer({ workers: 2 }, { BREAK_WORKERS: '1' });
    expect(await run.exit).toEqual([1, null]);
    expect(run.output).toContain('CHAINRING_WORKER_FAILED');
    expect(run.output).not.toContain('A worker ended');
  });

  const hasNginx = spawnSync('nginx', ['-v']).status === 0;

  // The kernel resets a connection that arrives between the last `accept` and the closing of the port. No server can
  // prevent that, and on an overloaded machine it happens now and then.
  test.skipIf(!hasNginx)('a rolling restart behind nginx fails no POST', { retry: 2 }, async () => {
    const runs = [runServer({ tables: false }), runServer({ tables: false })];
    const ports = await Promise.all(runs.map(async ({ url }) => Number(new URL(await url).port)));
    const spare = build().app;
    const front = await start(spare);
    await spare.close();
    const folder = mkdtempSync(join(tmpdir(), 'chainring-nginx-'));
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (one) => `${one}_temp_path .;`,
    );
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; master_process off; pid nginx.pid; events {}
       http { access_log off; ${temporary.join(' ')}
         upstream app { ${ports.map((port) => `server 127.0.0.1:${port} max_fails=0;`).join(' ')} keepalive 16; }
         server { listen ${new URL(front).host};
           location / { proxy_pass http://app; proxy_http_version 1.1; proxy_set_header Connection ""; } } }`,
    );
    const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], { stdio: 'ignore' });
    onTestFinished(async () => {
      nginx.kill();
      await once(nginx, 'exit');
      rmSync(folder, { recursive: true });
    });
    await soon(() => fetch(`${front}/healthz`));

    let loading = true;
    onTestFinished(() => void (loading = false));
    const [statuses, pids] = [new Set(), new Set()];
    const load = Array.from({ length: 8 }, async () => {
      while (loading) {
        const response = await fetch(`${front}/pid`, { method: 'POST', body: 'x' });
        statuses.add(response.status);
        pids.add(await response.text());
      }
    });
    await soon(() => expect(pids.size).toBe(2));
    for (const [index, run] of runs.entries()) {
      run.child.kill('SIGTERM');
      await run.exit;
      const { child } = runServer({ port: ports[index], tables: false });
      await soon(() => expect(pids).toContain(String(child.pid)));
    }
    loading = false;
    await Promise.all(load);
    expect([...statuses]).toEqual([200]);
  });
});
