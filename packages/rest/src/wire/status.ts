import type { RequestContext } from '@chainring/core';
import { INSUFFICIENT_PRIVILEGES } from './errors.js';

function answer(c: RequestContext, code: number, entity: unknown, location?: string): void {
  c.res.status = code;
  c.res.body = entity;
  if (location !== undefined) c.res.header('location', location);
}

/**
 * Answers for endpoints that you write yourself. Those for errors refuse at once, as `c.fail` does.
 *
 * ```ts
 * api.post('loans', async (c) => status.created(c, { id }, c.uriFor(loan, { id })));
 * ```
 */
export const status = {
  /** 200 with this body. */
  ok: (c: RequestContext, entity: unknown): void => answer(c, 200, entity),
  /** 201 with this body, and the new thing's URL in `Location`. */
  created: (c: RequestContext, entity: unknown, location?: string): void => answer(c, 201, entity, location),
  /** 202 with this body, and a URL in `Location`. */
  accepted: (c: RequestContext, entity: unknown, location?: string): void => answer(c, 202, entity, location),
  /** 204. */
  noContent: (c: RequestContext): void => answer(c, 204, undefined),
  /** 400 with `{ error: message }`. */
  badRequest: (c: RequestContext, message = 'Bad Request'): never => c.fail(400, message),
  /** 403 with `{ error: message }`. */
  forbidden: (c: RequestContext, message = INSUFFICIENT_PRIVILEGES): never => c.fail(403, message),
  /** 404 with `{ error: message }`. */
  notFound: (c: RequestContext, message = 'Not Found'): never => c.fail(404, message),
  /** 410 with `{ error: message }`. */
  gone: (c: RequestContext, message = 'Gone'): never => c.fail(410, message),
} as const;
