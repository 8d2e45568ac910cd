import type { AppType } from '@chainring/core';

/** In a `strict` app a flag may be unset, so that a link which returns one is seen to need `guard`. */
type Unset<Value> = AppType<'strict'> extends true ? (Value extends boolean ? undefined : never) : never;

/** `stash` or `session` in an app that declares its keys. `Absent` is what a missing key adds to a value's type. */
interface DeclaredKeys<Values, Absent> {
  /** All the keys and values. */
  (): Partial<Values>;
  /** The value of a key. */
  <Key extends keyof Values & string>(key: Key): Values[Key] | Absent | Unset<Values[Key]>;
  /** Sets a key. */
  <Key extends keyof Values & string>(key: Key, value: Values[Key] | Absent): void;
  /** Sets several keys. */
  (values: Partial<Values>): void;
}

/** `stash` or `session` in an app that declares no keys. */
interface AnyKeys {
  /** All the keys and values. */
  (): Record<string, unknown>;
  /** The value of a key, unchecked: of the type that is named or expected, or else with unknown properties. */
  <Value = Readonly<Record<string, unknown>>>(key: string): Value;
  /** Sets a key, or several in pairs. */
  (key: string, value: unknown, ...pairs: unknown[]): void;
  /** Sets several keys. */
  (values: object): void;
}

/** A function that reads and sets the keys in `Values`, which is `unknown` if the app declares none. */
export type Keyed<Values, Absent> = unknown extends Values ? AnyKeys : DeclaredKeys<Values, Absent>;
