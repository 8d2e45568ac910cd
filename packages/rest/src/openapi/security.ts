import type { ActionInfo } from '@chainring/core';

/** OpenAPI security schemes by name, any one of which admits. */
export type Schemes = Readonly<Record<string, { readonly type?: string; readonly scheme?: string }>>;

/** The `meta.security` of each action in an endpoint's chain that has one. A request must pass them all. */
export function securityOf(endpoint: ActionInfo): Schemes[] {
  return [...endpoint.links, endpoint]
    .map(({ attributes }) => (attributes.meta?.['security'] ?? {}) as Schemes)
    .filter((schemes) => Object.keys(schemes).length > 0);
}
