import type { RequestContext } from '@chainring/core';
import { withChanges } from '../stores/store.js';
import { contentFields, Contents } from './contents.js';
import { findUser, identify } from './identity.js';
import type { Settings } from './options.js';
import type { Identity, Records, SessionRecord } from './records.js';
import type { User } from './types.js';

/**
 * The session in one request. The store is read before `begin` and written after `end`, never between, so
 * it cannot wait for a connection that a transaction of the same request holds.
 */
export class RequestSession {
  contents: Contents;
  /** Whether the answer may hold something of this visitor's. */
  personal = false;
  readonly #settings: Settings;
  readonly #records: Records;
  readonly #id: string | undefined;
  #loading: Promise<void> | undefined;
  /** The stored session that the cookie names. */
  #record: SessionRecord | undefined;
  /** The same, as long as `contents` are its contents: no logout, and no login as someone else. */
  #continued: SessionRecord | undefined;
  #login: Identity | undefined;
  #loggedOut = false;

  constructor(settings: Settings, records: Records, id: string | undefined) {
    this.#settings = settings;
    this.#records = records;
    this.#id = id;
    this.contents = new Contents(settings.maxBytes);
    if (id !== undefined) this.contents.seal('it has not been loaded');
  }

  get loadStarted(): boolean {
    return this.#loading !== undefined;
  }

  /** Every call has the first one's outcome, so a failure that a plugin swallowed still stops the chain. */
  load(c: RequestContext): Promise<void> | undefined {
    return this.#id === undefined ? undefined : (this.#loading ??= this.#load(c, this.#id));
  }

  async #load(c: RequestContext, id: string): Promise<void> {
    let record = await this.#records.open(id);
    if (record?.identity !== undefined && this.#settings.findUser !== undefined) {
      const user = await findUser(this.#settings, record.identity, c);
      if (user === undefined) {
        // Otherwise it would come back to life for the next user who is given this id.
        await this.#records.destroy(record);
        record = undefined;
      } else {
        c.user ??= user;
        this.personal = true;
      }
    }
    this.#record = this.#continued = record;
    this.contents = new Contents(this.#settings.maxBytes, record?.fields);
  }

  /** The contents, for the app to read or change. */
  use(): Contents {
    this.personal = true;
    return this.contents;
  }

  login(c: RequestContext, user: User): void {
    this.use().checkWritable();
    const identity = identify(this.#settings, user);
    const before = this.#login ?? this.#continued?.identity;
    if (before !== undefined && before.user !== identity.user) this.#startAfresh();
    this.#login = identity;
    c.user = user;
  }

  logout(c: RequestContext): void {
    this.use().checkWritable();
    this.#startAfresh();
    this.#login = undefined;
    this.#loggedOut = true;
    c.user = undefined;
  }

  #startAfresh(): void {
    this.#continued = undefined;
    this.contents = new Contents(this.#settings.maxBytes);
  }

  /** Stores what the request did. Without anything to store it returns no promise. */
  save(c: RequestContext): Promise<void> | undefined {
    const { status } = c.res;
    // A failed sign-up may have been rolled back, and its id will then be the next user's.
    const login = status < 400 ? this.#login : undefined;
    if (this.#loggedOut) return this.#endAndSave(c, login);
    // What was written for the login that failed belongs in no other user's session.
    if (login === undefined && this.#continued !== this.#record) return void this.#takeChanges(c);
    const changes = this.#takeChanges(c);
    if (login !== undefined) return this.#saveLogin(c, login, changes);
    if (changes.size === 0) return undefined;
    if (this.#record === undefined) return this.#start(c, withChanges([], changes), undefined).then();
    // If the session has ended meanwhile, the changes end with it. No cookie is sent, here or for an
    // unknown id, since it could replace the one that a login has just given the same browser.
    return this.#records.update(this.#record, changes).then();
  }

  #takeChanges({ req, res }: RequestContext): Map<string, string | undefined> {
    try {
      // After a crash, "Saved" may be untrue and no message was shown. Nor is one by a HEAD request.
      return this.contents.changes(res.status < 500 && req.method !== 'HEAD');
    } finally {
      this.contents.seal('it has been saved already');
    }
  }

  async #endAndSave(c: RequestContext, login: Identity | undefined): Promise<void> {
    // First, so that no fault in what follows can leave the user logged in.
    if (this.#record !== undefined) await this.#records.destroy(this.#record);
    const started = await this.#start(c, withChanges([], this.#takeChanges(c)), login);
    if (!started && this.#id !== undefined) this.#settings.sessionCookie.clear(c);
  }

  async #saveLogin(
    c: RequestContext,
    login: Identity,
    changes: ReadonlyMap<string, string | undefined>,
  ): Promise<void> {
    // Read again, to carry over what other requests stored while the password was being checked.
    const latest = this.#continued && (await this.#records.read(this.#continued.key));
    const contents = withChanges(latest ? contentFields(latest.fields) : [], changes);
    // In this order, a failure loses no data, and the new id is given out only once the old one is dead.
    const id = await this.#records.create(contents, login);
    if (this.#record !== undefined) await this.#records.destroy(this.#record);
    this.#settings.sessionCookie.write(c, id, this.#settings.lifetimeMs);
  }

  /** Starts a session, if there is anything to keep in one. */
  async #start(
    c: RequestContext,
    contents: Map<string, string>,
    login: Identity | undefined,
  ): Promise<boolean> {
    if (contents.size === 0 && login === undefined) return false;
    const id = await this.#records.create(contents, login);
    this.#settings.sessionCookie.write(c, id, this.#settings.lifetimeMs);
    return true;
  }
}
