import type { RequestContext } from '../types/context.js';
import type { HttpError } from './http-error.js';

/** The options of `createApp` that shape answers. */
export interface ResponseOptions {
  /** Gives the body for an error that has none yet. Returning nothing leaves the default page. */
  readonly onError?: (error: HttpError, c: RequestContext) => unknown;
}

export interface ResponseSettings {}

export function responseSettings(_options: ResponseOptions): ResponseSettings {
  return {};
}
