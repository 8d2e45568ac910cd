import type { ActionInfo } from '@chainring/core';

/** OpenAPI security schemes by name, any one of which admits. */
export type Schemes = Readonly<Record<string, { readonly type?: string; readonly scheme?: string }>>;

/** The `meta.security` of each action in an endpoint's chain that has one. A request must pass them all. */
export function securityOf(endpoint: ActionInfo): Schemes[] {
  const ofLinks = schemesOf(endpoint.links);
  // `signedIn` asks only for a user, so a link that says how users sign in has said it all.
  if (ofLinks.length > 0 && endpoint.attributes.meta?.['signedIn'] === true) return ofLinks;
  return [...ofLinks, ...schemesOf([endpoint])];
}

function schemesOf(actions: readonly ActionInfo[]): Schemes[] {
  return actions
    .map(({ attributes }) => (attributes.meta?.['security'] ?? {}) as Schemes)
    .filter((schemes) => Object.keys(schemes).length > 0);
}
