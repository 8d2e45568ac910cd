import type { Action } from '@chainring/core';
import { readGuard } from '../declare/guard.js';
import { toHandler } from '../declare/handlers.js';
import { underNearestRoot } from '../declare/root.js';
import { Scope } from '../declare/scope.js';
import { isPlainObject, mergeSettings, toCaptureArgs, withRouting } from '../declare/settings.js';
import type { ChainPoint } from './types.js';

/**
 * Declares a link under its own name, which is also its path part unless `pathPart` gives another.
 *
 * ```ts
 * chainPoint('_set_contact', chained('/account/_set_account'), pathPart('contact'), captureArgs(1), load);
 * ```
 */
export const chainPoint = ((first: string, ...given: unknown[]): Action => {
  const scope = Scope.current('chainPoint');
  const { method, parts } = readGuard(given);
  const hasHandler = method === 'guard' || (parts.length > 0 && !isPlainObject(parts.at(-1)));
  const handler = hasHandler ? toHandler(parts.pop(), `"${first}"`) : undefined;
  const { name = first, chained, ...attributes } = mergeSettings(parts, 'chainPoint');
  if (attributes.captureArgs !== undefined) attributes.captureArgs = toCaptureArgs(attributes.captureArgs);
  const parent = chained === undefined ? underNearestRoot(scope) : { chained: scope.parent(chained) };
  const link = scope.link(name, withRouting({ pathPart: first, ...attributes }, parent), handler, method);
  if (chained === undefined) scope.unparented.push(link);
  return link;
}) as ChainPoint;
