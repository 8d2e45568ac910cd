import type { View } from './view.js';

/**
 * What is app-wide. An app augments this interface once, with any of `user`, `session`, `models`,
 * `views`, `env`, `stash` (the keys that hooks and sugar may find there) and `strict: true`, under which a link
 * that looks like a guard, and would admit a request by returning `undefined`, does not compile.
 *
 * ```ts
 * declare module 'chainring' {
 *   interface AppTypes { user: { id: number }; models: { db: Database } }
 * }
 * ```
 */
export interface AppTypes {}

/** What plugins add to every context. A plugin augments this interface to type its `context` entries. */
export interface PluginContext {}

/**
 * Notes on an action, for tools and plugins: its OpenAPI summary, or an app's own. The keys below change what the app
 * does, and start-up warns of a key that is nearly one of them. They are typed `unknown` so that any notes fit.
 */
export interface ActionMeta {
  /** `Parsers` for more media types, for this action and what is below it. */
  readonly parsers?: unknown;
  /** With `true`, `bearerTokens` takes a bad token for none in this chain, and does not answer 401. */
  readonly ignoreToken?: unknown;
  /** With `true`, `sessions` and `bearerTokens` add their schemes to this action's `security`. */
  readonly signedIn?: unknown;
  /** OpenAPI security schemes by name. A REST controller's 401 takes its `WWW-Authenticate` from them. */
  readonly security?: unknown;
  /** With `false`, the OpenAPI document leaves out this action and what is below it. */
  readonly openapi?: unknown;
  /** Set by `restController`, so that the resources below it answer in its format. */
  readonly rest?: unknown;
  readonly [key: string]: unknown;
}

/** The type that the app gave `Key` in {@link AppTypes}, or `Otherwise` if it gave none. */
export type AppType<Key extends string, Otherwise = unknown> =
  AppTypes extends Record<Key, infer Declared> ? Declared : Otherwise;

export type Models = AppType<'models', Readonly<Record<string, unknown>>>;
export type Views = AppType<'views', Readonly<Record<string, View>>>;

/** `{}`, spelt so that the compiler forgets this name, which an app's own declarations could not import. */
export type Empty = NonNullable<unknown>;
