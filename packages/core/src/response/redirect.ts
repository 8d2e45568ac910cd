import type { HttpRequest } from '../request/request.js';
import type { HttpError } from './http-error.js';

export interface Redirect {
  readonly status: number;
  readonly location: string;
}

/** Where `c.redirect` sends the client, or why it will not. It never throws. */
export function redirectTarget(req: HttpRequest, to: string | URL, status?: number): Redirect | HttpError {
  return {
    status: status ?? (req.method === 'GET' || req.method === 'HEAD' ? 302 : 303),
    location: String(to),
  };
}
