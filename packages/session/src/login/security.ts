import type { ActionMeta, App } from '@chainring/core';

/** Marks the `meta` of a link that takes whatever ways of signing in its app has. */
const ANY_SCHEME = Symbol('chainring.anyScheme');

/** The `meta` of a link that requires a user. One that names its own `security` keeps that. */
export function securedMeta(meta: ActionMeta | undefined): ActionMeta {
  return meta?.['security'] === undefined ? { ...meta, security: {}, [ANY_SCHEME]: true } : meta;
}

/** Adds an OpenAPI security scheme to those links. A link cannot: it is declared before any app exists. */
export function addSecurityScheme(app: App, name: string, scheme: object): void {
  for (const { attributes } of app.actions) {
    const { meta } = attributes;
    if (meta === undefined || !(ANY_SCHEME in meta)) continue;
    Object.assign(meta, { security: { ...(meta['security'] as object), [name]: scheme } });
  }
}
