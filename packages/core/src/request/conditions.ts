import { HttpError } from '../response/http-error.js';
import type { Attributes } from '../types/attributes.js';
import type { HttpRequest } from './request.js';

/** Why an action's `scheme` or `consumes` does not match the request, if one does not. */
export function refusalByConditions(
  { scheme, consumes }: Attributes,
  req: HttpRequest,
): HttpError | undefined {
  if (scheme !== undefined && scheme !== req.scheme) return new HttpError(404);
  if (consumes === undefined) return undefined;
  const type = req.header('content-type')?.split(';')[0]?.trim().toLowerCase() ?? '';
  return [consumes].flat().includes(type) ? undefined : new HttpError(415);
}
