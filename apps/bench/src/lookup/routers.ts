import type { HTTPMethod } from 'find-my-way';
import type { Found, RouteTable } from './tables.js';

/** `find` is what is timed. `read` turns its result into one form, to be checked. */
export interface Router<Result = unknown> {
  find(method: string, url: string): Result;
  read(result: Result): Found | undefined;
}

const router = <Result>(find: Router<Result>['find'], read: Router<Result>['read']): Router => ({
  find,
  read,
});

/** Each loads its own library, so that a process holds one contestant. */
export const ROUTERS = {
  async Chainring({ actions }) {
    const { createDispatcher } = await import('@chainring/dispatcher');
    const dispatcher = createDispatcher(actions);
    return router(
      (method, url) => dispatcher.match(method, url),
      (match) =>
        match.kind === 'match'
          ? { name: match.chain.at(-1)!.name, values: [...(match.captures as string[]), ...match.args] }
          : undefined,
    );
  },

  async memoirist({ routes }) {
    const { Memoirist } = await import('memoirist');
    const tree = new Memoirist<{ name: string; keys: string[] }>();
    for (const { method, pattern, name } of routes)
      tree.add(method, pattern, { name, keys: keysOf(pattern) });
    return router(
      (method, url) => tree.find(method, url),
      (found) => (found ? named(found.store, found.params) : undefined),
    );
  },

  async 'rou3, compiled'({ routes }) {
    const { addRoute, createRouter } = await import('rou3');
    const { compileRouter } = await import('rou3/compiler');
    const tree = createRouter<{ name: string; keys: string[] }>();
    for (const { method, pattern, name } of routes)
      addRoute(tree, method, pattern, { name, keys: keysOf(pattern) });
    const compiled = compileRouter(tree);
    return router(
      (method, url) => compiled(method, url),
      (found) => found && named(found.data, found.params ?? {}),
    );
  },

  async 'find-my-way'({ routes }) {
    const tree = (await import('find-my-way')).default();
    for (const { method, pattern, name } of routes) {
      tree.on(method as HTTPMethod, pattern, () => {}, { name, keys: keysOf(pattern) });
    }
    return router(
      (method, url) => tree.find(method as HTTPMethod, url),
      (found) => (found ? named(found.store, found.params) : undefined),
    );
  },

  async "Hono's RegExpRouter"({ routes }) {
    const { RegExpRouter } = await import('hono/router/reg-exp-router');
    const tree = new RegExpRouter<{ name: string; keys: string[] }>();
    for (const { method, pattern, name } of routes)
      tree.add(method, pattern, { name, keys: keysOf(pattern) });
    return router(
      (method, url) => tree.match(method, url),
      ([[first], groups]) =>
        first && {
          name: first[0].name,
          values: first[0].keys.map((key) => groups![first[1][key] as number]!),
        },
    );
  },
} satisfies Record<string, (table: RouteTable) => Promise<Router>>;

export type RouterName = keyof typeof ROUTERS;

function keysOf(pattern: string): string[] {
  return pattern.match(/(?<=:)\w+/g) ?? [];
}

function named(route: { name: string; keys: string[] }, params: Record<string, string | undefined>): Found {
  return { name: route.name, values: route.keys.map((key) => params[key]!) };
}
