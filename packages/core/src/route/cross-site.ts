import type { AppAction } from '../graph/app-action.js';
import { HttpError } from '../http/http-error.js';
import { mediaTypeOf, MULTIPART, URL_ENCODED } from '../http/media-type.js';
import type { HttpRequest } from '../request/http-request.js';
import type { CorsPolicy } from './cors-policy.js';

/** The schemes whose credentials a browser adds by itself, as it does cookies. */
const AMBIENT_AUTHORIZATION = /^(?:basic|digest|negotiate|ntlm)\b/i;
const FORM_TYPES = [URL_ENCODED, MULTIPART, 'text/plain'];
const SCRIPT_HEADERS = ['authorization', 'x-api-key', 'x-requested-with'];

/**
 * Whether a browser says that a page of another origin made this request, which may change something.
 * Scripts cannot set either header. A request with neither is not a browser's, and forges nothing.
 */
export function isCrossSiteWrite(req: HttpRequest): boolean {
  const { method } = req;
  if (method === 'GET' || method === 'HEAD' || method === 'OPTIONS') return false;
  const site = req.header('sec-fetch-site');
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  const origin = req.header('origin');
  return origin !== undefined && !isOwnOrigin(origin, req);
}

function isOwnOrigin(origin: string, { scheme, host }: HttpRequest): boolean {
  const own = host.toLowerCase().replace(scheme === 'https' ? /:443$/ : /:80$/, '');
  // Behind a proxy that ends TLS and is not trusted, the app sees `http` where the browser saw `https`.
  return origin === `https://${own}` || (scheme === 'http' && origin === `http://${own}`);
}

export function optsOut(endpoint: AppAction): boolean {
  return [...endpoint.links, endpoint].some(({ attributes }) => attributes.crossSite === true);
}

/** The refusal for a cross-site write, unless CORS allows it. */
export function crossSiteRefusal(req: HttpRequest, policy: CorsPolicy | undefined): HttpError | undefined {
  if (policy?.open ? isAnonymousScript(req) : policy?.names(req.header('origin'))) return undefined;
  return new HttpError(
    403,
    'This request came from another site. To allow it, name its origin in `cors`, or set `crossSite`.',
    { code: 'CHAINRING_CROSS_SITE' },
  );
}

/** `'*'` is for scripts that bring their own token. Forms are sent whatever CORS says, with the user's cookies. */
function isAnonymousScript(req: HttpRequest): boolean {
  return (
    req.header('cookie') === undefined &&
    isScript(req) &&
    !(AMBIENT_AUTHORIZATION.test(req.header('authorization') ?? '') && needsNoPreflight(req))
  );
}

/** Over plain HTTP a browser sends no `Sec-Fetch-Mode`, and a script shows only by sending what no form can. */
function isScript(req: HttpRequest): boolean {
  const mode = req.header('sec-fetch-mode');
  if (mode !== undefined) return mode === 'cors';
  if (req.method !== 'POST' || !FORM_TYPES.includes(mediaTypeOf(req.header('content-type')))) return true;
  return SCRIPT_HEADERS.some((name) => req.header(name) !== undefined);
}

function needsNoPreflight(req: HttpRequest): boolean {
  return (
    req.method === 'POST' && !/^application\/(?:[\w.-]+\+)?json\b/i.test(req.header('content-type') ?? '')
  );
}
