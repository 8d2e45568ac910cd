import type { AppType } from '@chainring/core';

type Data = AppType<'session', Record<string, unknown>>;

/** The app's user, as it declared it in `AppTypes`. */
export type User = NonNullable<AppType<'user', object>>;

/** What a session remembers of its user. */
export type UserId = User extends { readonly id: infer Id extends string | number } ? Id : string | number;

/** What a look-up gives: the user, or nothing for one who may not come in. */
export type Found = User | null | undefined;

/** `c.session`: JSON values by key. What a request changes is stored, key by key, before it is answered. */
export interface Session {
  /** The value of a key. If it is an object or a list, changes made to it in place are stored too. */
  get<Key extends keyof Data & string>(key: Key): Data[Key] | undefined;
  /** Stores a copy of a value, and starts a session if there is none. `undefined` deletes the key. */
  set<Key extends keyof Data & string>(key: Key, value: Data[Key] | undefined): void;
  /** Removes a key. */
  delete(key: keyof Data & string): void;
  /** Every key with its value, in no fixed order. */
  all(): Partial<Data>;
  /**
   * Loads the session and `c.user` where no endpoint was matched, as in `onError` for a 404. Actions
   * never need it.
   */
  load(): Promise<void>;
}

/** A message for the next page. */
export interface FlashMessage {
  /** Such as `info`, `success` or `error`. */
  readonly kind: string;
  readonly text: string;
}

/** `c.flash`: messages that wait in the session until a page shows them. */
export interface Flash {
  /** Leaves a message. The default kind is `info`. */
  add(text: string, kind?: string): void;
  /** Gives the waiting messages, oldest first, and removes them. */
  take(): FlashMessage[];
}

declare module '@chainring/core' {
  interface PluginContext {
    /** The visitor's session. It needs the `sessions` plugin. */
    readonly session: Session;
    /** Messages for the next page. It needs the `sessions` plugin. */
    readonly flash: Flash;
    /**
     * Sets `c.user`, and remembers the user under a new session id, unless the request ends with a status
     * of 400 or more. It needs the `sessions` plugin.
     */
    readonly login: (user: User) => void;
    /** Clears `c.user` and destroys the session with all its data. It needs the `sessions` plugin. */
    readonly logout: () => void;
  }
}
