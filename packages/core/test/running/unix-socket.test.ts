import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { build, runServer } from './support.js';

const site = (root) => root.get('index', (c) => `${c.req.address} ${c.req.scheme}`);
const headers = { 'x-forwarded-for': '192.0.2.1, 198.51.100.7', 'x-forwarded-proto': 'https' };

function socketPath() {
  const folder = mkdtempSync(join(tmpdir(), 'socket-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'app.sock');
}

async function ask(socketPath, path = '/') {
  const [answer] = await once(get({ socketPath, path, headers, agent: false }), 'response');
  return text(answer);
}

describe.skipIf(process.platform === 'win32')('a Unix socket', () => {
  test('is listened on, and removed by `close`', async () => {
    const path = socketPath();
    const { app } = build(site);
    const { url } = await app.listen({ path, tables: false });
    expect([url, await ask(path)]).toEqual([`http+unix://${encodeURIComponent(path)}`, 'undefined http']);
    await app.close();
    expect(existsSync(path)).toBe(false);
  });

  test('is not taken from a server or from a file', async () => {
    const [path, file] = [socketPath(), socketPath()];
    await build(site).app.listen({ path, tables: false });
    writeFileSync(file, 'kept');
    const listen = (options) => build(site).app.listen(options);
    for (const taken of [path, file]) {
      await expect(listen({ path: taken })).rejects.toMatchObject({ code: 'CHAINRING_PORT_IN_USE' });
    }
    expect([await ask(path), readFileSync(file, 'utf8')]).toEqual(['undefined http', 'kept']);
    for (const options of [{ path, port: 0 }, { path: path + 'a'.repeat(108) }]) {
      await expect(listen(options)).rejects.toMatchObject({ code: 'CHAINRING_BAD_OPTION' });
    }
  });

  test('that a killed server has left is replaced, also by workers', async () => {
    const path = socketPath();
    const killed = runServer({ port: undefined, path });
    await killed.url;
    killed.child.kill('SIGKILL');
    await killed.exit;
    expect(existsSync(path)).toBe(true);
    // A worker reaches its second `listen` before the primary does.
    const run = runServer({ workers: 2 }, { LISTEN_AGAIN: JSON.stringify({ path, workers: 2 }) });
    await expect.poll(() => run.output, { timeout: 60_000 }).toMatch(/Listening on http\+unix|WORKER_FAILED/);
    expect(await ask(path, '/pid')).toMatch(/^\d+$/);
    run.child.kill('SIGTERM');
    expect(await run.exit).toEqual([0, null]);
  }, 90_000);

  test.each([
    [['loopback'], '198.51.100.7 https'],
    [1, '198.51.100.7 https'],
    [['private'], 'undefined http'],
  ])('with `trustProxy: %j` gives %s', async (trustProxy, expected) => {
    const [own, other] = [socketPath(), socketPath()];
    const { app } = build(site, { trustProxy });
    await app.listen({ path: own, tables: false });
    const server = createServer(app.handler).listen(other);
    onTestFinished(() => void server.close());
    expect([await ask(own), await ask(other)]).toEqual([expected, expected]);
  });

  test('is not assumed of any other peer without an address', async () => {
    const answer = await build(site, { trustProxy: ['loopback'] }).ask('/', { headers });
    expect(await answer.text()).toBe('undefined http');
  });
});
