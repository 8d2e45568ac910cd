import { ChainringError } from '@chainring/dispatcher';
import type { AppState } from '../app/app-state.js';
import type { UriOptions } from '../types/context.js';
import type { ActionContext } from './context.js';
import { chainCaptures, toSegments } from './segments.js';

/** The URL of an endpoint below the app's base path. With a context, shared captures are filled in. */
export function uriFor(
  app: AppState,
  c: ActionContext | undefined,
  to: unknown,
  captures: unknown,
  { args = [], query, fragment }: UriOptions = {},
): string {
  const endpoint = app.graph.find(to, c?.running?.controller.namespace);
  if (endpoint.kind !== 'endpoint' || endpoint.attributes.pattern !== undefined) {
    throw new ChainringError(
      'CHAINRING_NO_URI',
      `\`uriFor\` cannot build a URL for ${endpoint.privatePath}.`,
      {
        source: endpoint.source,
        remedy: 'Name an endpoint of a chain, or one with a `path`.',
      },
    );
  }
  const path = app.graph.dispatcher.uriFor(endpoint.key, {
    captures: chainCaptures(endpoint, captures, c && ((link) => c.segmentsOf(link)), 'uriFor'),
    args: toSegments(endpoint, args, 'uriFor'),
    query,
    fragment,
  });
  return (c === undefined ? app.basePath : c.req.basePath) + path;
}
