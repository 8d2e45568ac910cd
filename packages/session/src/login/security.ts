import type { ActionMeta, App } from '@chainring/core';

/** The `meta` of a link that requires a user. One that names its own `security` keeps that. */
export function securedMeta(meta: ActionMeta | undefined): ActionMeta {
  return meta?.['security'] === undefined ? { ...meta, security: {}, signedIn: true } : meta;
}

/**
 * Adds an OpenAPI security scheme to each action with `meta.signedIn`, which takes whatever ways of signing in
 * its app has. An action cannot name them: it is declared before any app exists.
 */
export function addSecurityScheme(app: App, name: string, scheme: object): void {
  for (const { attributes } of app.actions) {
    const { meta } = attributes;
    if (meta?.['signedIn'] !== true) continue;
    Object.assign(meta, { security: { ...(meta['security'] as object), [name]: scheme } });
  }
}
