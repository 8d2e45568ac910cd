import type { HttpResponse } from '@chainring/core';

/** CDNs obey these in place of `Cache-Control`. */
const CDN_HEADERS = ['cdn-cache-control', 'surrogate-control'];

/** One directive, which may hold commas inside quotes. */
const DIRECTIVE = /(?:[^,"]|"[^"]*")+/g;

/** `private="field"` counts, since it lets a shared cache keep the rest. */
const ABOUT_SHARED_CACHES = /^(public|private|s-maxage)\s*(=|$)/i;

/** Keeps an answer out of shared caches, and leaves what the app told the browser's own cache. */
export function keepPrivate(res: HttpResponse): void {
  const given = String(res.header('cache-control') ?? 'no-cache');
  const kept = (given.match(DIRECTIVE) ?? [])
    .map((directive) => directive.trim())
    .filter((directive) => directive !== '' && !ABOUT_SHARED_CACHES.test(directive));
  res.header('cache-control', ['private', ...kept].join(', '));
  for (const name of CDN_HEADERS) res.header(name, undefined);
}
