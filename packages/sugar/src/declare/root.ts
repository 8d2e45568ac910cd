// Which controllers have a `root` is known only when an app lists them, so these parents are found then.
import type { Attributes } from '@chainring/core';
import type { CoreHandler } from '../request/running.js';
import type { LinkMethod } from './guard.js';
import type { CoreLink, Scope } from './scope.js';
import { withRouting } from './settings.js';

type IsLink = (privatePath: string) => boolean;

/** The nearest `root` link in the first `depth` segments of a namespace or fewer, and how many those are. */
function nearestRoot(segments: readonly string[], depth: number, isLink: IsLink): [string, number] {
  for (; depth >= 0; depth--) {
    const path = ['', ...segments.slice(0, depth), 'root'].join('/');
    if (isLink(path)) return [path, depth];
  }
  return ['/', 0];
}

function segmentsOf({ prefix }: Scope): string[] {
  return prefix.split('/').slice(1);
}

/** For an action that names no parent: the controller's own, or else the nearest `root`, or else the top. */
export function underNearestRoot(scope: Scope): Attributes {
  if (scope.chained !== undefined) return { chained: scope.chained };
  const segments = segmentsOf(scope);
  return { locate: (isLink) => ({ chained: nearestRoot(segments, segments.length, isLink)[0] }) };
}

/** Namespaces with no `root` are passed over, but stay in the path: giving them one later moves no URL. */
function routingOfRoot(scope: Scope, given: Attributes): Attributes {
  const segments = segmentsOf(scope);
  const chained = given.chained ?? scope.chained;
  if (chained !== undefined) return { chained, pathPart: given.pathPart ?? segments.at(-1) ?? '' };
  return {
    locate(isLink) {
      const [above, depth] = nearestRoot(segments, segments.length - 1, isLink);
      return { chained: above, pathPart: given.pathPart ?? segments.slice(depth).join('/') };
    },
  };
}

/** Form 1. */
export function declareRoot(
  scope: Scope,
  name: string,
  given: Attributes,
  handler?: CoreHandler,
  method?: LinkMethod,
): CoreLink {
  const link = scope.link(name, withRouting(given, routingOfRoot(scope, given)), handler, method);
  // Adds a `root` below a renamed link. Children look for that name, here and in the namespaces below, and
  // must not miss the guard.
  if (name !== 'root') scope.link('root', { chained: name, pathPart: '' });
  return link;
}
