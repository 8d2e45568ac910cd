import type { RequestContext } from '@chainring/core';

type Request = RequestContext['req'];

const LOOPBACK_ADDRESS = /^(?:127(?:\.\d{1,3}){3}|::1)$/;
/** Names that no outside DNS server answers for, so that no site can be rebound to this machine under one. */
const LOOPBACK_HOST = /^(?:(?:[\w-]+\.)*localhost\.?|127(?:\.\d{1,3}){3}|\[::1\])(?::\d{1,5})?$/i;
const PROXY_HEADER =
  /^(?:forwarded|via|x-(?:original-)?forwarded(?:-.*)?|.*-(?:real|client|connecting)-ip|client-ip)$/;

/** Whether the request is from this machine itself. With no proxy's header, `address` is the socket's own. */
export function isLocal({ address, host, headers }: Request): boolean {
  if (Object.keys(headers).some((name) => PROXY_HEADER.test(name))) return false;
  return LOOPBACK_ADDRESS.test(address ?? '') && LOOPBACK_HOST.test(host);
}

/** Whether another site's page sent it. The app's CORS policy might let that page read the answer. */
export function isFromElsewhere(req: Request): boolean {
  const origin = req.header('origin');
  if (origin !== undefined) return origin !== `${req.scheme}://${req.host}`;
  // A link from elsewhere may lead here: the page that had it reads nothing.
  if (req.header('sec-fetch-dest') === 'document') return false;
  return !['same-origin', 'none'].includes(req.header('sec-fetch-site') ?? 'none');
}
