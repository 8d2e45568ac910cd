import { HttpError } from '../http/http-error.js';
import type { RequestContext } from '../types/context.js';

/**
 * Calls the function for the media type that the client prefers, the first on a tie, and gives its result.
 * It sets `Vary` and the content type, and refuses with 406 if the client takes none of them.
 */
export function byAccept<Offers extends Readonly<Record<`${string}/${string}`, () => unknown>>>(
  c: Pick<RequestContext, 'req' | 'res' | 'fail'>,
  offers: Offers,
): ReturnType<Extract<Offers[keyof Offers], () => unknown>> {
  const types = Object.keys(offers) as `${string}/${string}`[];
  const type = c.req.accepts(...types);
  if (type === undefined) {
    return c.fail(
      406,
      new HttpError(406, `This is available as ${types.join(', ')}.`, { code: 'CHAINRING_NOT_ACCEPTABLE' }),
    );
  }
  const isText = /^text\/[^;]*$|^application\/json$/.test(type);
  c.res.header('content-type', isText ? `${type}; charset=utf-8` : type);
  return offers[type]!() as ReturnType<Extract<Offers[keyof Offers], () => unknown>>;
}
