import { takeCommands } from '../harness/commands.js';
import { portOf } from '../harness/port-of.js';
import { liveBytes } from '../harness/usage.js';
import { github, type RouteTable } from '../lookup/tables.js';

const host = '127.0.0.1';

/** Each loads its framework, declares every route to answer with its name, listens and gives the port. */
const STARTERS = {
  async Chainring({ actions }) {
    const [{ createApp }, { declare }] = await Promise.all([
      import('@chainring/core'),
      import('../growth/declare.js'),
    ]);
    const { url } = await createApp({ controllers: [declare(actions)], logger: false }).listen({
      port: 0,
      host,
    });
    return Number(new URL(url).port);
  },

  async Fastify({ routes }) {
    const app = (await import('fastify')).default();
    for (const { method, pattern, name } of routes)
      app.route({ method, url: pattern, handler: () => ({ name }) });
    await app.listen({ port: 0, host });
    return portOf(app.server);
  },

  async Hono({ routes }) {
    const [{ Hono }, { serve }] = await Promise.all([import('hono'), import('@hono/node-server')]);
    const app = new Hono();
    for (const { method, pattern, name } of literalsFirst(routes))
      app.on(method, pattern, (c) => c.json({ name }));
    return portOf(serve({ fetch: app.fetch, port: 0, hostname: host }));
  },

  async Express({ routes }) {
    const app = (await import('express')).default();
    for (const { method, pattern, name } of literalsFirst(routes)) {
      app[method.toLowerCase() as 'get'](pattern, (_req, res) => void res.json({ name }));
    }
    return portOf(app.listen(0, host));
  },

  /** The floor: Node and this script, with a map from each URL to its answer. */
  async 'node:http'({ routes }) {
    const { createServer } = await import('node:http');
    const names = new Map(routes.map(({ method, url, name }) => [method + url, name]));
    const server = createServer((req, res) =>
      res.end(JSON.stringify({ name: names.get(req.method! + req.url) })),
    );
    return portOf(server.listen(0, host));
  },
} satisfies Record<string, (table: RouteTable) => Promise<number>>;

export type StarterName = keyof typeof STARTERS;

/** For routers in which the first route that fits wins. */
function literalsFirst(routes: RouteTable['routes']): RouteTable['routes'] {
  return routes
    .map((route) => ({ route, key: route.pattern.replace(/:\w+/g, '~') }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ route }) => route);
}

const table = github();
const commands = {
  start: (name: StarterName): Promise<number> => STARTERS[name](table),
  memory(): { resident: number; live: number } {
    return { resident: process.memoryUsage.rss(), live: liveBytes() };
  },
};

export type StartUpCommands = typeof commands;
takeCommands(commands);
