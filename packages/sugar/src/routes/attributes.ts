import type { AnyLink, ConstraintLike } from '@chainring/core';
import type { CaptureSpec } from '../types/parts.js';

/** The parent: a link, or its name in this controller, or its private path. */
export function chained<To extends AnyLink | string>(parent: To): { readonly chained: To } {
  return { chained: parent };
}

/** The literal segments, where they are not the action's name. */
export function pathPart(literal: string): { readonly pathPart: string } {
  return { pathPart: literal };
}

/** The segments that a chain point takes: a count, names, or names with constraints. */
export function captureArgs<const Own extends number | CaptureSpec>(
  captures: Own,
): { readonly captureArgs: Own } {
  return { captureArgs: captures };
}

/** The segments that an endpoint takes: a count, a constraint for each, or `'any'`. */
export function args<const Own extends number | 'any' | readonly ConstraintLike[]>(
  segments: Own,
): { readonly args: Own } {
  return { args: segments };
}
