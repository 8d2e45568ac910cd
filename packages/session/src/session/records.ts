import { orUnavailable, SESSION_STORE, type Awaitable } from '../deadline.js';
import { digest, newId } from './cookie.js';
import type { SessionSettings } from './options.js';

const VERSION = '1';
const TOUCH_EVERY_MS = 60_000;

/** Whose session it is. */
export interface Identity {
  /** The user's id as JSON, so that a number stays one. */
  readonly user: string;
  /** The hash of the user's stamp, if the app gives one. */
  readonly stamp: string | undefined;
}

/** A live session, as it was in the store. */
export interface SessionRecord {
  readonly key: string;
  readonly created: number;
  readonly seen: number;
  readonly identity: Identity | undefined;
  readonly fields: ReadonlyMap<string, string>;
}

/** The store, with the stored format, expiry and the deadline on top, which so are the same for all stores. */
export class Records {
  readonly #settings: SessionSettings;

  constructor(settings: SessionSettings) {
    this.#settings = settings;
  }

  /** The session of an id. Finding it counts as using it. */
  async open(id: string): Promise<SessionRecord | undefined> {
    const record = await this.read(digest(id));
    // Most requests only read. Their use is noted seldom, so that they cost one call and no write.
    const interval = Math.min(TOUCH_EVERY_MS, this.#settings.idleMs / 10);
    if (record === undefined || Date.now() - record.seen < interval) return record;
    return (await this.update(record, new Map())) ? record : undefined;
  }

  async read(key: string): Promise<SessionRecord | undefined> {
    const { store, idleMs, lifetimeMs } = this.#settings;
    const fields = await this.#call(() => store.read(key));
    if (fields?.get('version') !== VERSION) return undefined;
    const created = Number(fields.get('created'));
    const seen = Number(fields.get('seen'));
    const now = Date.now();
    // Checks expiry by today's settings. The store does too, but by those of the time when it last wrote.
    if (!(now < created + lifetimeMs && now < seen + idleMs)) return undefined;
    const user = fields.get('user');
    const identity = user === undefined ? undefined : { user, stamp: fields.get('stamp') };
    return { key, created, seen, identity, fields };
  }

  /** Stores a new session and gives its id. An id is never taken from the client. */
  async create(contents: ReadonlyMap<string, string>, identity: Identity | undefined): Promise<string> {
    const id = newId();
    const now = Date.now();
    const fields = new Map(contents).set('version', VERSION).set('created', `${now}`).set('seen', `${now}`);
    if (identity !== undefined) fields.set('user', identity.user);
    if (identity?.stamp !== undefined) fields.set('stamp', identity.stamp);
    await this.#call(() => this.#settings.store.create(digest(id), fields, this.#timeToLive(now, now)));
    return id;
  }

  /** Gives `false`, and writes nothing, if the session has ended. */
  async update(record: SessionRecord, changes: ReadonlyMap<string, string | undefined>): Promise<boolean> {
    const now = Date.now();
    const ttlMs = this.#timeToLive(record.created, now);
    const fields = new Map(changes).set('seen', `${now}`);
    return ttlMs > 0 && this.#call(() => this.#settings.store.update(record.key, fields, ttlMs));
  }

  destroy(id: string): Promise<void> {
    return this.#call(() => this.#settings.store.destroy(digest(id)));
  }

  #timeToLive(created: number, now: number): number {
    return Math.min(this.#settings.idleMs, created + this.#settings.lifetimeMs - now);
  }

  #call<Value>(call: () => Awaitable<Value>): Promise<Value> {
    return orUnavailable(SESSION_STORE, this.#settings.timeoutMs, call);
  }
}
