import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createClient } from '@chainring/test-client';
import { postgresUrl } from '../../../test/support/services.js';
import {
  breakable,
  caller,
  draft,
  emptyDatabase,
  errors,
  onBothDatabases,
  PASSWORD,
  profileOf,
  start,
  startWithUsers,
} from './support.js';

/** What the dumps in version-1/ hold. Neither they nor these ever change. */
const VERSION_1 = {
  SQLite: {
    token: 'v1.oc67u6u7WE8ey4poGmSw1v84YAVDTshZAw98KDmz2XM',
    slug: 'tea-b5e159b8b91c',
    createdAt: '2026-12-19T22:34:52.152Z',
  },
  PostgreSQL: {
    token: 'v1.882OVtSAYLMlgszOV8jbH6BqnvgIlTxre4eKhCnmpb8',
    slug: 'tea-d8d4a45d875c',
    createdAt: '2026-12-19T22:34:52.620Z',
  },
};

async function startProcess(DATABASE_URL) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'apps/conduit/src/main.ts'], {
    cwd: fileURLToPath(new URL('../../..', import.meta.url)),
    env: { ...process.env, DATABASE_URL, PORT: '0', HOST: '', REDIS_URL: 'redis://127.0.0.1:1' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const end = (signal) => (child.kill(signal), exited);
  onTestFinished(() => end('SIGKILL'));
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  const [url] = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(output), 50_000);
  return { end, client: createClient(url) };
}

onBothDatabases('running', (_open, kind) => {
  test('a dump of version 1 opens, with its token and its password', async () => {
    const url = await emptyDatabase(kind);
    const dump = readFileSync(new URL(`version-1/${kind}.sql`, import.meta.url), 'utf8');
    await (kind === 'SQLite' ? loadSqlite(url, dump) : loadPostgres(url, dump));

    const { token, slug, createdAt } = VERSION_1[kind];
    const { anon, as } = await start(url);
    const bob = as(token);
    const summary = {
      slug,
      title: 'Tea',
      description: 'About tea',
      tagList: ['drinks', 'tea'],
      createdAt,
      updatedAt: createdAt,
      favorited: true,
      favoritesCount: 1,
      author: profileOf('ann', true),
    };
    expect(await bob('GET /articles?tag=tea')).toEqual({ articles: [summary], articlesCount: 1 });
    await bob(`POST /articles/${slug}/comments`, { comment: { body: 'More' } }, 201);
    expect((await anon(`GET /articles/${slug}/comments`)).comments).toMatchObject([
      { id: 1, body: 'Thanks' },
      { id: 2, body: 'More' },
    ]);
    await anon('POST /users/login', { user: { email: 'ann@example.com', password: PASSWORD } });
  });

  test('two processes start at once, share tokens, and keep what they acknowledged through SIGKILL', async () => {
    const url = await emptyDatabase(kind);
    const [one, two] = await Promise.all([startProcess(url), startProcess(url)]);
    const ann = { username: 'ann', email: 'ann@example.com', password: PASSWORD };
    const { token } = (await caller(one.client)('POST /users', { user: ann }, 201)).user;
    const write = ({ client }) => caller(client, token)('POST /articles', draft({ tagList: ['t'] }), 201);
    await Promise.all(Array.from({ length: 30 }, (_, n) => write(n % 2 ? one : two)));

    await one.end('SIGKILL');
    expect(await two.end('SIGTERM')).toEqual([0, null]);
    expect((await (await start(url)).as(token)('GET /articles?tag=t')).articlesCount).toBe(30);
  });
});

test.skipIf(!postgresUrl)(
  'while PostgreSQL is away the answer is 503, and then the app recovers',
  async () => {
    const line = await breakable(await emptyDatabase('PostgreSQL'));
    const { anon, ann, client } = await startWithUsers(line.url);
    await client.get('/readyz');

    line.stop();
    for (const [by, call] of [
      [anon, 'GET /articles'],
      [anon, 'GET /articles/x'],
      [ann, 'GET /user'],
      [ann, 'POST /articles'],
    ]) {
      expect(await by(call, undefined, 503)).toEqual(
        errors('request', expect.not.stringContaining('127.0.0.1')),
      );
    }
    await client.get('/readyz', { status: 503 });
    await client.get('/healthz');

    await line.resume();
    await ann('POST /articles', draft(), 201);
    await client.get('/readyz');
  },
);

function loadSqlite(file, dump) {
  mkdirSync(dirname(file));
  new Sqlite(file).exec(`pragma foreign_keys = off; ${dump}`).close();
}

async function loadPostgres(url, dump) {
  const pool = new pg.Pool({ connectionString: url });
  await pool.query(dump);
  await pool.end();
}
