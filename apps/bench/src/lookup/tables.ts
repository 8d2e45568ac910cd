import { readFileSync } from 'node:fs';
import type { ActionSpec } from '@chainring/dispatcher';

/** An endpoint in the `:name` notation of other routers, with a URL that reaches it. */
export interface Route {
  readonly name: string;
  readonly method: string;
  readonly pattern: string;
  readonly url: string;
}

/** What a look-up finds: the endpoint's name and the captured values. */
export interface Found {
  readonly name: string;
  readonly values: readonly string[];
}

/** A look-up and its right answer, which for a miss is none. */
export interface Probe {
  readonly method: string;
  readonly url: string;
  readonly found?: Found;
}

/** The same routes twice: as a graph, and as a flat list. */
export interface RouteTable {
  readonly actions: readonly ActionSpec[];
  readonly routes: readonly Route[];
}

interface Recorded {
  actions: ActionSpec[];
  requests: (Omit<Route, 'name'> & { trace: [string, ...string[]][] })[];
}

/** GitHub's REST API. The endpoint of each URL is the one that Catalyst chose. */
export function github(): RouteTable {
  const file = new URL('../../../../test/fixtures/catalyst/github.jsonl', import.meta.url);
  const { actions, requests } = JSON.parse(readFileSync(file, 'utf8')) as Recorded;
  return { actions, routes: requests.map(({ trace, ...route }) => ({ ...route, name: trace.at(-1)![0] })) };
}

/** The graph of a flat list: a link for each capture, shared by the routes that begin alike. */
export function tableOf(routes: readonly Route[]): RouteTable {
  const links = new Map<string, ActionSpec>();
  const endpoints = routes.map(({ name, method, pattern }): ActionSpec => {
    const parts = pattern.split(/\/:\w+/).map((part) => part.slice(1));
    let chained = '/';
    for (const pathPart of parts.slice(0, -1)) {
      const key = `${chained} ${pathPart}`;
      if (!links.has(key)) links.set(key, { name: `/link${links.size}`, chained, pathPart, captureArgs: 1 });
      chained = links.get(key)!.name;
    }
    return { name, chained, pathPart: parts.at(-1)!, methods: [method] };
  });
  return { actions: [...links.values(), ...endpoints], routes };
}

/** The routes of a small service, half of them without a capture. */
export function dozen(): RouteTable {
  const lines = [
    'GET /',
    'GET /health',
    'POST /login',
    'GET /users',
    'GET /articles',
    'GET /settings/profile/email',
    'GET /users/:user',
    'PUT /users/:user',
    'GET /users/:user/followers',
    'GET /articles/:slug',
    'POST /articles/:slug/comments',
    'DELETE /articles/:slug/comments/:id',
  ];
  const values: Record<string, string> = { ':user': 'octocat', ':slug': 'hello-world', ':id': '1347' };
  return tableOf(
    lines.map((line, index) => {
      const [method, pattern] = line.split(' ') as [string, string];
      return {
        name: `/route${index}`,
        method,
        pattern,
        url: pattern.replace(/:\w+/g, (name) => values[name]!),
      };
    }),
  );
}

/** One look-up for each route. */
export function hits({ routes }: RouteTable): Probe[] {
  return routes.map(({ name, method, pattern, url }) => {
    const parts = pattern.split('/');
    const values = url.split('/').filter((_, index) => parts[index]!.startsWith(':'));
    return { method, url, found: { name, values } };
  });
}

/** URLs that no route takes, with any method: by turns a wrong start, a wrong end and segments too many. */
export function misses({ routes }: RouteTable): Probe[] {
  const shapes = routes.map(({ pattern }) => pattern.replace(/:\w+/g, '[^/]+'));
  const taken = new RegExp(`^(?:${shapes.join('|')})$`);
  return routes
    .map(({ method, url }, index) => ({
      method,
      url: [`/old${url}`, `${url}x`, `${url}/no/such`][index % 3]!,
    }))
    .filter(({ url }) => !taken.test(url));
}
