import type { View } from '../views/view.js';

/**
 * What is app-wide. An app augments this interface once, with any of `user`, `session`, `models`,
 * `views`, `stash` (the keys that hooks and sugar may find there) and `strict: true`, under which a link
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

/** Notes on an action that dispatch ignores and tools read, such as its OpenAPI summary. */
export interface ActionMeta {
  readonly [key: string]: unknown;
}

/** The type that the app gave `Key` in {@link AppTypes}, or `Otherwise` if it gave none. */
export type AppType<Key extends string, Otherwise = unknown> =
  AppTypes extends Record<Key, infer Declared> ? Declared : Otherwise;

export type Models = AppType<'models', Readonly<Record<string, unknown>>>;
export type Views = AppType<'views', Readonly<Record<string, View>>>;

/** `{}`, spelt so that the compiler forgets this name, which an app's own declarations could not import. */
export type Empty = NonNullable<unknown>;
