import type { HttpRequest, RequestContext } from '@chainring/core';

/** Whether a browser would leave a cookie out of this request, because a page of another site made it. */
export function withholdsCookie(c: RequestContext, sameSite: 'strict' | 'lax' | 'none'): boolean {
  const { req } = c;
  if (sameSite === 'none') return false;
  if (sameSite === 'lax' && (req.method === 'GET' || req.method === 'HEAD')) return false;
  const site = req.header('sec-fetch-site');
  if (site !== undefined) return site === 'cross-site';

  // Over plain HTTP a browser sends only `Origin`, which does not say whether a sibling host is the same site.
  const origin = req.header('origin');
  if (origin === undefined) return false;
  const [theirs, ours] = [hostnameOf(origin), ownHostname(req)];
  return expectsOtherSites(c) ? theirs !== ours : domainOf(theirs) !== domainOf(ours);
}

function expectsOtherSites({ action }: RequestContext): boolean {
  return action !== undefined && [...action.links, action].some(({ attributes }) => attributes.crossSite);
}

function ownHostname({ host }: HttpRequest): string {
  return hostnameOf(`http://${host}`);
}

/** The origin `null` has none. */
function hostnameOf(origin: string): string {
  return URL.canParse(origin) ? new URL(origin).hostname : '';
}

function domainOf(hostname: string): string {
  return hostname.split('.').slice(-2).join('.');
}
