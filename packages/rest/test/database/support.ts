import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { postgresUrl, service } from '../../../../test/support/services.js';

/** PgBouncer before the PostgreSQL of the tests. `.ci/services` starts both. */
const poolers = {
  'PgBouncer in session mode': service('TEST_PGBOUNCER_SESSION_URL'),
  'PgBouncer in transaction mode': service('TEST_PGBOUNCER_TRANSACTION_URL'),
};

export const kinds = [
  { kind: 'SQLite', skip: false },
  { kind: 'PostgreSQL', skip: !postgresUrl },
];

/** For the tests of connections, transactions and locks, which a pooler can change. */
export const kindsAndPoolers = [
  ...kinds,
  ...Object.entries(poolers).map(([kind, url]) => ({ kind, skip: !url })),
];

/** The URL of an empty database that lasts for the test. `settings` are PostgreSQL's defaults for it. */
export async function emptyDatabase(kind, settings = {}) {
  if (kind === 'SQLite') {
    const folder = mkdtempSync(join(tmpdir(), 'chainring-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    return join(folder, 'data', 'test.sqlite');
  }
  const schema = `test_${randomUUID().slice(0, 8)}`;
  const client = new pg.Client(postgresUrl);
  await client.connect();
  if (kind in poolers) {
    // PgBouncer refuses `options`, so there a test has a whole database.
    await client.query(`create database ${schema}`);
    onTestFinished(async () => {
      await client.query(`drop database ${schema} with (force)`);
      await client.end();
    });
    for (const [name, value] of Object.entries(settings))
      await client.query(`alter database ${schema} set ${name} = '${value}'`);
    return new URL(schema, poolers[kind]).href;
  }
  await client.query(`create schema ${schema}`);
  onTestFinished(async () => {
    await client.query(`drop schema ${schema} cascade`);
    await client.end();
  });
  const url = new URL(postgresUrl);
  const options = Object.entries({ search_path: schema, ...settings });
  url.searchParams.set(
    'options',
    options.map(([name, value]) => `-c ${name}=${value.replaceAll(' ', '\\ ')}`).join(' '),
  );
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
