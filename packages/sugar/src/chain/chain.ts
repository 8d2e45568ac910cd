import { badDeclaration, show } from '../declare/errors.js';
import { guardIsNoEndpoint, readGuard } from '../declare/guard.js';
import { toEndpointHandler, toHandler, toLinkHandler } from '../declare/handlers.js';
import { declareRoot } from '../declare/root.js';
import { Scope } from '../declare/scope.js';
import {
  countOf,
  isCaptures,
  isHandle,
  lastSegment,
  mergeSettings,
  toCaptureArgs,
} from '../declare/settings.js';
import { declareByNamespace, isByNamespace } from '../path-args/declare.js';
import type { Chain } from './types.js';

const HOOKS = ['begin', 'auto', 'end'];

/**
 * Declares a link or an endpoint: `chain(parent?, pathPart?, countOrCaptures?, guard?, settings?, handler)`.
 *
 * ```ts
 * chain(() => {}); // the controller's `root` link
 * const user = chain('user', { id: Int }, (id) => stash('id', id)); // a link named `user:1`
 * chain(user, 'view', 0, { get: show, post: save }); // an endpoint
 * ```
 */
export const chain = ((...given: unknown[]): unknown => {
  const scope = Scope.current('chain');
  const handler = given.pop();
  const { method, parts } = readGuard(given);
  if (parts.some(isByNamespace)) return declareByNamespace(scope, parts, handler, method);

  const { positional, rest } = readPositional(parts);
  const { name: givenName, ...attributes } = mergeSettings([positional, ...rest], 'chain');
  if (attributes.captureArgs !== undefined) attributes.captureArgs = toCaptureArgs(attributes.captureArgs);
  if (attributes.chained !== undefined) attributes.chained = scope.parent(attributes.chained);
  if (Object.keys(positional).length === 0 && attributes.args === undefined) {
    return declareRoot(scope, givenName ?? 'root', attributes, toLinkHandler(handler, 'root'), method);
  }
  if (method === 'guard') {
    if (attributes.args !== undefined) throw guardIsNoEndpoint();
    attributes.captureArgs ??= 0;
  }

  const { pathPart = '', captureArgs } = attributes;
  const stem = lastSegment(pathPart);
  const name =
    givenName ?? (captureArgs === undefined ? stem || 'default' : linkName(stem, countOf(captureArgs)));
  if (HOOKS.includes(name)) {
    if (given.length === 1 && pathPart === name) return scope.private(name, toHandler(handler, `"${name}"`));
    throw badDeclaration(
      `An action named "${name}" is that hook, which has no path, parent or args.`,
      `Declare the hook with privateAction('${name}', handler), or rename this action with form 9's \`{ name }\`.`,
    );
  }
  const placed = { ...attributes, pathPart, chained: attributes.chained ?? scope.parent('root') };
  if (name === 'root' && scope.pathOf(placed.chained) === scope.pathOf('root')) {
    throw badDeclaration(
      'This action would be named "root", as the link that it is chained to is.',
      "Declare that link with chain(handler), or rename this action with form 9's `{ name }`.",
    );
  }
  return captureArgs === undefined
    ? scope.endpoint(name, { args: 'any', ...placed }, toEndpointHandler(handler, name))
    : scope.link(name, placed, toLinkHandler(handler, name), method);
}) as Chain;

function linkName(stem: string, captures: number): string {
  return captures === 0 && stem !== '' ? stem : `${stem}:${captures}`;
}

/** Reads the parent, the path part and the count or captures, each where it is given, as attributes. */
function readPositional(parts: readonly unknown[]): { positional: object; rest: unknown[] } {
  const rest = [...parts];
  const positional: Record<string, unknown> = {};
  if (isHandle(rest[0]) || typeof rest[1] === 'string') positional.chained = rest.shift();
  if (typeof rest[0] === 'string') positional.pathPart = rest.shift();
  else if ('chained' in positional) {
    throw badDeclaration(
      `\`chain\` got the parent ${String(positional.chained)} and then ${show(rest[0])}, not a path part.`,
      "Pass a path part after the parent, or '' for none.",
    );
  }
  if (typeof rest[0] === 'number') positional.args = rest.shift();
  else if (isCaptures(rest[0])) positional.captureArgs = rest.shift();
  return { positional, rest };
}
