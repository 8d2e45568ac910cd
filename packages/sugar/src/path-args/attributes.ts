import type { ConstraintLike } from '@chainring/core';

/** A count of segments, or a constraint for each. */
type Segments = number | readonly ConstraintLike[];

/**
 * Makes an action take `count` segments after its name, under the link that its namespace is named for. It is a
 * link if anything is chained to it. If not, it is an endpoint whose return value is never sent.
 *
 * ```ts
 * chain('edition', pathArgs(1), (id) => stash('edition', id)); // in Book: /book/…/edition/…
 * ```
 */
export function pathArgs<const Own extends Segments>(
  count: Own,
): { readonly chained: '.'; readonly captureArgs: Own; readonly endsIfChildless: true } {
  return { chained: '.', captureArgs: count, endsIfChildless: true };
}

/**
 * Says outright that an action ends its chain, so that what it returns is sent. Pass it beside `pathArgs(n)`,
 * or call it with the count in place of both.
 *
 * ```ts
 * chain('view', pathArgs(0), endPoint, () => stash('edition'));
 * ```
 */
export function endPoint(): { readonly chained: '.' };
/** An endpoint that takes `count` segments after its name, under the link that its namespace is named for. */
export function endPoint<const Own extends Segments>(
  count: Own,
): { readonly chained: '.'; readonly args: Own };
export function endPoint(count?: Segments): object {
  const attributes = { chained: '.', ...(count !== undefined && { args: count }) };
  endPoints.add(attributes);
  return attributes;
}

/** Kept apart from the attributes, which stay plain so that core's `get` and `endpoint` take them too. */
const endPoints = new WeakSet<object>();

export function isEndPoint(part: unknown): boolean {
  return part === endPoint || endPoints.has(part as object);
}
