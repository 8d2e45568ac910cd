import { cors, createApp, health, type App, type AppOptions } from '@chainring/core';
import { openDatabase, type DatabaseOptions } from '@chainring/rest/database';
import { bearerTokens } from '@chainring/session';
import { CamelCasePlugin, type Kysely } from 'kysely';
import './articles.js';
import { onError } from './errors.js';
import { root } from './links.js';
import { findUser, type User } from './store.js';
import { migrations, type Tables } from './tables.js';
import './users.js';

declare module '@chainring/core' {
  interface AppTypes {
    strict: true;
    user: User;
    models: { db: Kysely<Tables> };
  }
}

type Logging = Pick<AppOptions, 'logger'> & Pick<DatabaseOptions, 'log'>;

export async function conduit(url: string, { log, logger }: Logging = {}): Promise<App> {
  const options = { migrations, plugins: [new CamelCasePlugin()], log };
  const { db, plugin, check } = await openDatabase<Tables>(url, options);
  const plugins = [
    plugin,
    health({ checks: { database: check } }),
    cors({ headers: ['Content-Type', 'Authorization'] }),
    bearerTokens({ scheme: 'Token', findUser }),
  ];
  return createApp({ controllers: [root], models: { db }, plugins, onError, logger });
}

/** What the `chainring` command loads, so that it leaves the real database alone. */
export default (): Promise<App> => conduit(':memory:');
