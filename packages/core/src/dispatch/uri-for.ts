import { ChainringError } from '@chainring/dispatcher';
import type { UriOptions } from '../types/context.js';
import type { Frame } from './frame.js';
import type { AppHost } from './host.js';
import { chainCaptures, toSegments } from './segments.js';

/** The URL of an endpoint below the app's base path. With a frame, shared captures are filled in. */
export function uriFor(
  app: AppHost,
  frame: Frame | undefined,
  to: unknown,
  captures: unknown,
  { args = [], query, fragment }: UriOptions = {},
): string {
  const endpoint = app.graph.find(to, frame?.action?.controller.namespace);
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
    captures: chainCaptures(endpoint, captures, frame && ((link) => frame.segmentsOf(link)), 'uriFor'),
    args: toSegments(endpoint, args, 'uriFor'),
    query,
    fragment,
  });
  return (frame === undefined ? app.basePath : frame.c.req.basePath) + path;
}
