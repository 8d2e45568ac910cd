import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { postgresUrl } from '../../../../test/support/services.js';

export const kinds = [
  { kind: 'SQLite', skip: false },
  { kind: 'PostgreSQL', skip: !postgresUrl },
];

/** The URL of an empty database that lasts for the test. */
export async function emptyDatabase(kind) {
  if (kind === 'SQLite') {
    const folder = mkdtempSync(join(tmpdir(), 'chainring-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    return join(folder, 'data', 'test.sqlite');
  }
  const schema = `test_${randomUUID().slice(0, 8)}`;
  const client = new pg.Client(postgresUrl);
  await client.connect();
  await client.query(`create schema ${schema}`);
  onTestFinished(async () => {
    await client.query(`drop schema ${schema} cascade`);
    await client.end();
  });
  const url = new URL(postgresUrl);
  url.searchParams.set('options', `-c search_path=${schema}`);
  return url.href;
}

/** A way to the database of `url` that the test can cut (`stop`), silence (`freeze`) and mend (`resume`). */
export async function breakable(url) {
  const target = new URL(url);
  const sockets = new Set();
  let frozen = false;
  const server = createServer((near) => {
    const far = connect(Number(target.port || 5432), target.hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (data) => frozen || to.write(data));
      from.on('error', () => undefined).on('close', () => to.destroy());
    }
  });
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address();
  function stop() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(stop);
  return {
    url: Object.assign(new URL(url), { hostname: '127.0.0.1', port }).href,
    stop,
    freeze: () => void (frozen = true),
    async resume() {
      frozen = false;
      if (!server.listening) await listen(port);
    },
  };
}
