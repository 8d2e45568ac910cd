import type { ActionMeta } from './app-types.js';
import type { Attributes } from './attributes.js';

/** A controller as one app has it. */
export interface ControllerInfo {
  readonly name: string;
  readonly namespace: string;
  readonly meta: ActionMeta;
  /** Its settings, with the app's config applied. */
  readonly config: Readonly<Record<string, unknown>>;
}

/** The hooks that run around a chain. */
export interface Hooks<Hook = ActionInfo> {
  readonly begin: Hook | undefined;
  readonly autos: readonly Hook[];
  readonly end: Hook | undefined;
}

/** An action as one app has it, with the app's config applied. As a string it is its private path. */
export interface ActionInfo {
  readonly kind: 'link' | 'endpoint' | 'private' | 'begin' | 'auto' | 'end';
  /** Whether it is a link that was declared with `guard`. */
  readonly guard: boolean;
  readonly name: string;
  readonly privatePath: string;
  readonly controller: ControllerInfo;
  /** The `file:line` of its declaration. */
  readonly source: string;
  readonly attributes: Attributes;
  /** The methods that it serves, in upper case, by its verb, attribute or method map. Absent: all. */
  readonly methods: readonly string[] | undefined;
  /** The links above it, from the top down. */
  readonly links: readonly ActionInfo[];
  /** The names of its own captures, in order. Empty where they have none. */
  readonly captureNames: readonly (string | undefined)[];
  /** The `begin`, `auto` and `end` actions of its namespace. */
  readonly hooks: Hooks;
  toString(): string;
}
