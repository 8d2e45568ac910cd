import { isDeepStrictEqual } from 'node:util';
import type { Attributes } from '@chainring/core';
import { badDeclaration } from '../declare/errors.js';
import { underNearestRoot } from '../declare/root.js';
import type { CoreEndpoint, Scope } from '../declare/scope.js';
import { countOf, lastSegment, withRouting, type NamedAttributes } from '../declare/settings.js';
import { Resource } from './resource.js';

/** The settings that say which resource a verb belongs to. */
type ResourceRouting = { readonly [Key in 'name' | 'chained' | 'pathPart' | 'args']: NamedAttributes[Key] };

/** By controller, and then by parent and path part. Those in one list differ in their args. */
const resources = new WeakMap<Scope, Map<string, Resource[]>>();

/** The controller's resource for a verb's path, which the first verb names. */
export function findResource(scope: Scope, path: string, routing: ResourceRouting): Resource {
  const { name, pathPart = path.replace(/^\/+|\/+$/g, ''), args = 0 } = routing;
  const chained = routing.chained === undefined ? scope.chained : scope.parent(routing.chained);
  // If any verb names the controller's `root`, there is one, and so it is the nearest for those that name none.
  const parentPath = scope.pathOf(chained ?? 'root');
  const siblings = resourcesAt(scope, JSON.stringify([parentPath, pathPart]));
  const held = siblings.find((resource) => isDeepStrictEqual(resource.args, args));
  if (held !== undefined) {
    if (name === undefined || name === held.name) return held;
    throw badDeclaration(
      `A verb with the name "${name}" joins a resource that is named "${held.name}".`,
      'Name the resource on its first verb.',
    );
  }

  // Declared on its parent where that is at hand, so that a loop can give each entity the same names.
  const on = chained === undefined ? undefined : scope.ownLink(chained);
  const parent: Attributes = on ? {} : chained === undefined ? underNearestRoot(scope) : { chained };
  const stem = lastSegment(path) || 'index';
  const stems =
    on || chained === undefined || parentPath === '/' ? [stem] : [stem, `${lastSegment(parentPath)}.${stem}`];
  const names = [...stems, ...stems.map((one) => `${one}:${countOf(args)}`)];
  const chosen = name ?? names.find((one) => !scope.isTaken(one, on)) ?? stem;

  let first: CoreEndpoint | undefined;
  const resource = new Resource(chosen, args, (own, handler) => {
    const attributes = withRouting(own, { ...parent, pathPart, args });
    if (first !== undefined) return scope.endpointBeside(first, attributes, handler, on);
    first = scope.endpoint(chosen, attributes, handler, on);
    if (routing.chained === undefined) scope.unparented.push(first);
    return first;
  });
  siblings.push(resource);
  return resource;
}

function resourcesAt(scope: Scope, key: string): Resource[] {
  const byKey = resources.get(scope) ?? new Map<string, Resource[]>();
  const found = byKey.get(key) ?? [];
  resources.set(scope, byKey.set(key, found));
  return found;
}
