import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { compression, createApp, health, staticFiles, type App, type AppOptions } from '@chainring/core';
import { openDatabase } from '@chainring/rest/database';
import { redisRateLimitStore, redisStore, sessions, sqlStore } from '@chainring/session';
import { createClient } from 'redis';
import { account } from './controllers/account.js';
import { api } from './controllers/api.js';
import { oneBook } from './controllers/book.js';
import { catalogue } from './controllers/catalogue.js';
import { desk } from './controllers/desk.js';
import { oneEdition } from './controllers/edition.js';
import { lobby } from './controllers/home.js';
import { loans } from './controllers/loans.js';
import { migrations } from './data/migrations.js';
import type { Db, Tables } from './data/tables.js';
import * as endpoints from './endpoints.js';
import { root } from './links.js';
import { errorPage } from './views/error.js';

declare module '@chainring/core' {
  interface PluginContext {
    /** What `c.uriFor` can lead to. */
    readonly endpoints: typeof endpoints;
  }
}

export interface LibraryOptions extends Pick<AppOptions, 'logger' | 'trustProxy'> {
  /** A SQLite file's path, or a PostgreSQL URL. */
  readonly databaseUrl: string;
  /** With it, sessions and rate limits are in Redis. Without, they are in the database and in memory. */
  readonly redisUrl?: string;
}

const fonts = dirname(createRequire(import.meta.url).resolve('@fontsource-variable/fraunces'));

/** Opens and migrates the database, and makes the app. Closing the app closes its connections. */
export async function openLibrary({
  databaseUrl,
  redisUrl,
  ...options
}: LibraryOptions): Promise<{ app: App; db: Db }> {
  const { db, plugin, check } = await openDatabase<Tables>(databaseUrl, { migrations });
  // With no queue, a command fails at once while Redis is away, and its request gets a prompt 503.
  const redis = redisUrl ? createClient({ url: redisUrl, disableOfflineQueue: true }) : undefined;

  const app = createApp({
    ...options,
    controllers: [root, lobby, account, catalogue, oneBook, oneEdition, loans, desk, api],
    models: { db },
    rateLimitStore: redis && redisRateLimitStore(redis),
    onError: errorPage,
    limits: { uploadSize: 20 * 1024 * 1024, uploadFiles: 1 },
    securityHeaders: { 'Content-Security-Policy': "default-src 'self'; base-uri 'none'; form-action 'self'" },
    plugins: [
      plugin,
      { name: 'endpoints', context: { endpoints: () => endpoints } },
      { name: 'redis', close: () => redis?.destroy() },
      health({ checks: { database: check, ...(redis && { redis: () => redis.ping() }) } }),
      staticFiles({ prefix: '/assets', root: new URL('assets', import.meta.url) }),
      staticFiles({ prefix: '/fonts', root: `${fonts}/files`, cacheControl: 'public, max-age=604800' }),
      sessions({
        store: redis ? redisStore(redis) : sqlStore(db),
        findUser: (id) =>
          db.selectFrom('members').selectAll().where('id', '=', Number(id)).executeTakeFirst(),
        stamp: (member) => member.password_hash,
      }),
      compression(),
    ],
  });

  await redis?.on('error', (err: Error) => app.log.warn({ err }, 'Redis cannot be reached')).connect();
  return { app, db };
}

/** What `chainring routes` and `chainring check` load: the app on an empty database, so they touch no data. */
export default (): Promise<{ app: App }> => openLibrary({ databaseUrl: ':memory:' });
