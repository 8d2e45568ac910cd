import { kebabCase, type Action, type Attributes } from '@chainring/core';
import { badDeclaration, show } from '../declare/errors.js';
import { guardIsNoEndpoint, type LinkMethod } from '../declare/guard.js';
import { toEndpointHandler, toLinkHandler } from '../declare/handlers.js';
import { underNearestRoot } from '../declare/root.js';
import type { Scope } from '../declare/scope.js';
import { isPlainObject, mergeSettings, withRouting } from '../declare/settings.js';
import { endPoint, isEndPoint } from './attributes.js';

/** Whether an argument of `chain` is `pathArgs(n)` or `endPoint`. */
export function isByNamespace(part: unknown): boolean {
  return isEndPoint(part) || (isPlainObject(part) && part.endsIfChildless === true);
}

/** `chain(name, pathArgs(n), endPoint?, …, handler)`. The name stays as it is, for a namespace to match. */
export function declareByNamespace(
  scope: Scope,
  [first, ...parts]: readonly unknown[],
  handler: unknown,
  method: LinkMethod,
): Action {
  if (typeof first !== 'string') {
    throw badDeclaration(
      `\`chain\` got ${show(first)} as the name of a PathArgs action.`,
      "Start with the name, as in chain('book', pathArgs(1), handler). The namespace gives the parent.",
    );
  }
  const settings = mergeSettings(
    parts.map((part) => (part === endPoint ? endPoint() : part)),
    'chain',
  );
  const { name = first, chained: _namespace, ...given } = settings;
  // Takes the path part from the first argument. Core would take it from `name`, and give a guard none.
  const path = (name !== first || method === 'guard') && {
    pathPart: first === 'index' ? '' : kebabCase(first),
  };
  const attributes = withRouting({ ...path, ...given }, parentOf(scope));
  const ends = parts.some(isEndPoint);
  if (ends && method === 'guard') throw guardIsNoEndpoint();
  const action = ends
    ? declareEndpoint(scope, name, attributes, handler)
    : declareLink(scope, name, attributes, handler, method);
  scope.unparented.push(action);
  return action;
}

/** A guard stays a link when nothing is chained to it, so that `check` reports that it protects nothing. */
function declareLink(
  scope: Scope,
  name: string,
  attributes: Attributes,
  handler: unknown,
  method: LinkMethod,
): Action {
  const { endsIfChildless: _inferred, ...asGuard } = attributes;
  return scope.link(name, method === 'guard' ? asGuard : attributes, toLinkHandler(handler, name), method);
}

function declareEndpoint(scope: Scope, name: string, attributes: Attributes, handler: unknown): Action {
  const { captureArgs, endsIfChildless: _inferred, ...rest } = attributes;
  if (captureArgs !== undefined && rest.args !== undefined) {
    throw badDeclaration(
      `"${name}" is given its count twice.`,
      'Write `pathArgs(n), endPoint` or `endPoint(n)`.',
    );
  }
  const args = (captureArgs as Attributes['args']) ?? rest.args ?? 0;
  return scope.endpoint(name, { ...rest, args }, toEndpointHandler(handler, name));
}

/** The top namespace is named for no link, but its `root` and a controller's own parent are still guards. */
function parentOf(scope: Scope): Attributes {
  if (scope.prefix === '' || scope.chained !== undefined) return underNearestRoot(scope);
  // As `locate`, so that the action follows a parent that the app's config gives its controller.
  return { locate: () => ({ chained: '.' }) };
}
