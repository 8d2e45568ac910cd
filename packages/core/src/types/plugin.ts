import type { Awaitable, Verdict } from './actions.js';
import type { PluginContext } from './app-types.js';
import type { App } from './app.js';
import type { RequestContext } from './context.js';

/** Something that takes part in every request. Each hook runs in the order of the app's `plugins`. */
export interface Plugin {
  /** For messages. */
  readonly name: string;
  /** Called once by `createApp`, when the graph is ready. */
  setup?(app: App): void;
  /** New properties of `c`. Each function is called on every read, with the context that is read. */
  readonly context?: { readonly [Key in keyof PluginContext]?: (c: RequestContext) => PluginContext[Key] };
  /** Runs before the path is matched. It can answer or refuse, as a link can. */
  onRequest?(c: RequestContext): Awaitable<Verdict>;
  /** Runs once an endpoint is matched, before `begin`. It can answer or refuse, as a link can. */
  onMatch?(c: RequestContext): Awaitable<Verdict>;
  /** Runs for every answer, errors too, after `end` and before anything is serialised or sent. */
  onResponse?(c: RequestContext): Awaitable<void>;
  /** Called by `close`, after the last request, from the last plugin to the first. It has 5 seconds. */
  close?(): Awaitable<void>;
}
