import { badStatus, HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';

export interface Redirect {
  readonly status: number;
  readonly location: string;
}

const STATUSES = [301, 302, 303, 307, 308];
// Browsers drop tabs and line breaks from a URL, so `/\t/host` is `//host` to them.
const CONTROL = /\p{Cc}/u;
// They also skip leading spaces, and read a backslash as a slash.
const NAMES_A_SITE = /^ *(?:[a-z][a-z\d+.-]*:|[/\\]{2}|\\)/i;
const NEEDS_ESCAPE = /[^\x21-\x7e]+|["<>\\`]|%(?![\da-f]{2})/gi;

/** Where `c.redirect` sends the client, or why it will not. It never throws. */
export function redirectTarget(req: HttpRequest, to: string | URL, status?: number): Redirect | HttpError {
  status ??= req.method === 'GET' || req.method === 'HEAD' ? 302 : 303;
  if (!STATUSES.includes(status)) {
    return new HttpError(500, undefined, { cause: badStatus(status, 'A redirect', STATUSES.join(', ')) });
  }
  if (to instanceof URL) {
    if (/^(?:javascript|vbscript|data):$/.test(to.protocol)) return refuse(`is a ${to.protocol} URL`);
    return { status, location: encode(to.href) };
  }
  if (typeof to !== 'string' || to === '') return refuse('is empty, or is not a string');
  if (CONTROL.test(to)) return refuse('has a control character');
  if (!NAMES_A_SITE.test(to)) return { status, location: encode(to) };
  const own = onOwnSite(req, to);
  if (own !== undefined) return { status, location: encode(own.href) };
  return refuse(`${JSON.stringify(to.slice(0, 200))} leaves this site, which only a URL object may do`);
}

function refuse(fault: string): HttpError {
  return new HttpError(400, `The redirect target ${fault}.`, { code: 'CHAINRING_BAD_REDIRECT' });
}

/** HTTPS on the same host counts too: behind a proxy that is not trusted, a request seems to be HTTP. */
function onOwnSite({ scheme, host }: HttpRequest, to: string): URL | undefined {
  if (!/^https?:\/\//i.test(to) || !URL.canParse(to) || !URL.canParse(`${scheme}://${host}`))
    return undefined;
  const url = new URL(to);
  const isOwn = [scheme, 'https'].some((one) => new URL(`${one}://${host}`).origin === url.origin);
  return isOwn && url.username === '' && url.password === '' ? url : undefined;
}

/** Escapes what a URL cannot hold, and leaves its escapes alone. */
function encode(url: string): string {
  return url.replace(NEEDS_ESCAPE, (text) =>
    Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

/**
 * `value` if it is a path on this site, and otherwise `fallback`. For a target that the client chose:
 * `c.redirect(localPath(c.req.query.next, '/account'))`.
 */
export function localPath(value: unknown, fallback = '/'): string {
  if (typeof value !== 'string' || !value.startsWith('/')) return fallback;
  if (CONTROL.test(value) || NAMES_A_SITE.test(value)) return fallback;
  // `/.//host` is local as it stands, but not once something has resolved its dots.
  return new URL(value, 'http://localhost').pathname.startsWith('//') ? fallback : encode(value);
}
