import type { ActionInfo, App } from '@chainring/core';
import type { Action } from '@chainring/dispatcher';

/** One way into an app: an endpoint that some URL can reach, or a mount. */
export interface Route {
  readonly kind: 'chain' | 'path' | 'regex' | 'pattern' | 'mount';
  /** As the tables write it. */
  readonly path: string;
  /** What the whole chain serves. `null`: every method. */
  readonly methods: readonly string[] | null;
  /** Its private path, or `mount:` and the mount's host and prefix. */
  readonly endpoint: string;
  /** The private paths of its links, from the top down. */
  readonly links: readonly string[];
  /** Those of its links that are guards. Absent if none is. */
  readonly guards?: readonly string[];
  /** The endpoint's `file:line`. */
  readonly source: string | null;
}

/** A mounted handler. */
export interface MountInfo {
  readonly name: string;
  /** Empty for `/`. */
  readonly prefix: string;
  /** A name, or a RegExp between slashes. */
  readonly host: string | undefined;
}

export type AppAction = Action<ActionInfo>;

/** The app's routes: its endpoints by private path, and then its mounts. */
export function routesOf(app: App): Route[] {
  const routes = app.dispatcher.actions.filter(isRouted).map(routeOf);
  routes.sort((one, other) => Number(one.endpoint > other.endpoint) - Number(one.endpoint < other.endpoint));
  return [...routes, ...mountsOf(app).map(mountRoute)];
}

export function mountRoute({ name, prefix, host = '' }: MountInfo): Route {
  return {
    kind: 'mount',
    path: `${host}${prefix}/...`,
    methods: null,
    endpoint: name,
    links: [],
    source: null,
  };
}

export function routeOf(action: AppAction): Route {
  const { data } = action;
  const guards = data.links.filter(({ guard }) => guard).map(({ privatePath }) => privatePath);
  return {
    kind: kindOf(action),
    path: data.attributes.pattern ?? action.pathSpec,
    methods: methodsOf([...data.links, data]),
    endpoint: data.privatePath,
    links: data.links.map(({ privatePath }) => privatePath),
    ...(guards.length > 0 && { guards }),
    source: data.source,
  };
}

/** To the dispatcher, a `pattern` endpoint is a private action. */
export function isRouted({ kind, attached, data }: AppAction): boolean {
  return kind === 'endpoint' ? attached : data.attributes.pattern !== undefined;
}

export function kindOf({ path, regex, data }: AppAction): Exclude<Route['kind'], 'mount'> {
  if (data.attributes.pattern !== undefined) return 'pattern';
  return regex ? 'regex' : path === undefined ? 'chain' : 'path';
}

export function mountsOf(app: App): MountInfo[] {
  const rows = app.tables().find(({ title }) => title === 'Mounted handlers')?.rows ?? [];
  return rows.map(([spec, given]) => {
    const prefix = spec!.slice(0, -'/...'.length);
    const host = given === '*' ? undefined : given;
    return { name: mountName(`${host ?? ''}${prefix || '/'}`), prefix, host };
  });
}

/** Marked, so that it is never taken for a private path. */
export function mountName(name: string): string {
  return `mount:${name}`;
}

export function serves(methods: readonly string[] | null | undefined, method: string): boolean {
  return !methods || methods.includes(method) || (method === 'HEAD' && methods.includes('GET'));
}

/** `GET /user/{Int}`, or `ANY /user/{Int}`. */
export function titleOf({ methods, path }: Route): string {
  return `${methods?.join(',') ?? 'ANY'} ${path}`;
}

/** A link of a route, with a guard marked as in the tables. `write` formats its private path. */
export function linkText({ guards }: Route, link: string, write: (path: string) => string = String): string {
  return write(link) + (guards?.includes(link) ? ' [guard]' : '');
}

/** `/signedIn -> /signedIn/admin [guard] -> /signedIn/admin/users`. */
export function chainText(route: Route): string {
  return [...route.links.map((link) => linkText(route, link)), route.endpoint].join(' -> ');
}

function methodsOf(chain: readonly ActionInfo[]): string[] | null {
  if (chain.every(({ methods }) => methods === undefined)) return null;
  const named = new Set(chain.flatMap(({ methods }) => methods ?? []));
  return [...named].filter((method) => chain.every(({ methods }) => serves(methods, method)));
}
