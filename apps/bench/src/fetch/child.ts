import { deepStrictEqual } from 'node:assert';
import { takeCommands } from '../harness/commands.js';

type Fetch = (request: Request) => Response | Promise<Response>;

const APPS = {
  Chainring: async () => (await import('../http/servers/chainring.js')).build('sync').fetch,
  Hono: async () => (await import('../http/servers/hono.js')).build('sync').fetch,
  Elysia: async () => (await import('./elysia.js')).build().fetch,
} satisfies Record<string, () => Promise<Fetch>>;

export type AppName = keyof typeof APPS;

const urlOf = (user: string): string => `http://localhost/orgs/${user}/profile`;
const BATCH = 200;
let fetch: Fetch;

const commands = {
  /** Builds the app, and throws unless it does the whole of the work. */
  async load(name: AppName): Promise<void> {
    fetch = await APPS[name]();
    const response = await fetch(new Request(urlOf('initech/users/8')));
    deepStrictEqual(
      [name, response.status, response.headers.get('content-type')?.split(';')[0], await response.text()],
      [name, 200, 'application/json', '{"org":"initech","id":8,"name":"User 8"}'],
    );
    for (const user of ['nobody/users/7', 'acme/users/9', 'acme/users/7.0']) {
      deepStrictEqual([name, user, (await fetch(new Request(urlOf(user)))).status], [name, user, 404]);
    }
  },

  /** Requests a second. Each is a new `Request`, as a server makes, and its response is read. */
  async time(ms: number): Promise<number> {
    const url = urlOf('acme/users/7');
    const start = performance.now();
    let count = 0;
    do {
      for (let index = 0; index < BATCH; index++) await (await fetch(new Request(url))).text();
      count += BATCH;
    } while (performance.now() - start < ms);
    return (count * 1000) / (performance.now() - start);
  },
};

export type FetchCommands = typeof commands;
takeCommands(commands);
