import { ChainringError, type App } from '@chainring/core';
import { badOption } from './options.js';
import type { Handle } from './types.js';

/** The values that fill an endpoint's path. The compiler has checked them, and `uriFor` does again. */
export interface Segments {
  readonly captures?: unknown;
  readonly args?: unknown;
}

export function pathOf(app: App | undefined, endpoint: Handle, { captures, args }: Segments): string {
  return appFor(app, endpoint).uriFor(endpoint as never, captures as never, { args: args as never });
}

/** The one method that an endpoint and the links above it serve; GET if they serve all. */
export function methodOf(app: App | undefined, endpoint: Handle): string {
  const action = appFor(app, endpoint).action(endpoint as never);
  const lists = [...action.links, action].flatMap(({ methods }) => (methods === undefined ? [] : [methods]));
  const served = lists.at(-1)?.filter((method) => lists.every((list) => list.includes(method))) ?? ['GET'];
  const methods = served.filter((method) => method !== 'HEAD' || !served.includes('GET'));
  if (methods.length === 1) return methods[0]!;
  throw badOption(
    `\`call\` cannot choose a method for ${action.privatePath}, which serves ${methods.join(', ')}.`,
    'Name the method, as in `client.put(endpoint, options)`.',
  );
}

function appFor(app: App | undefined, endpoint: Handle): App {
  if (typeof (endpoint as Partial<Handle> | undefined)?.privatePath !== 'string') {
    throw badOption(
      `The target of a call is of type ${typeof endpoint}, and not an endpoint.`,
      'Give an endpoint, or a path to `get`, `post` and the like.',
    );
  }
  if (app !== undefined) return app;
  throw new ChainringError(
    'CHAINRING_CLIENT_NO_APP',
    `A client of a URL cannot tell the path of ${endpoint.privatePath}.`,
    {
      remedy: 'Pass the app too: `createClient(url, { app })`.',
    },
  );
}
