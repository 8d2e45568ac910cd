import { ChainringError, type RequestContext } from '@chainring/core';
import { PasswordCheck } from '../passwords/password-check.js';
import { withChanges } from '../stores/store.js';
import { contentFields, Contents } from './contents.js';
import { findUser, identify } from './identity.js';
import type { SessionSettings } from './options.js';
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
  readonly #settings: SessionSettings;
  readonly #records: Records;
  readonly #ids: readonly string[];
  /** The id of the session that counts, and those after it, which were not looked up and may be live too. */
  #liveIds: readonly string[] = [];
  #loading: Promise<void> | undefined;
  /** The stored session that the cookie names. */
  #record: SessionRecord | undefined;
  /** The same, as long as `contents` are its contents: no logout, and no login as someone else. */
  #continued: SessionRecord | undefined;
  #login: Identity | undefined;
  /** The password checks that were still running when `c.login` was called. */
  #passwordChecks: readonly PasswordCheck[] = [];
  #loggedOut = false;

  constructor(settings: SessionSettings, records: Records, ids: readonly string[]) {
    this.#settings = settings;
    this.#records = records;
    this.#ids = ids;
    this.contents = new Contents(settings.maxBytes);
    if (ids.length > 0) this.contents.seal('it has not been loaded');
  }

  get loadStarted(): boolean {
    return this.#loading !== undefined;
  }

  /** Every call has the first one's outcome, so a failure that a plugin swallowed still stops the chain. */
  load(c: RequestContext): Promise<void> | undefined {
    return this.#ids.length === 0 ? undefined : (this.#loading ??= this.#load(c));
  }

  /** The first live session counts. */
  async #load(c: RequestContext): Promise<void> {
    for (const [at, id] of this.#ids.entries()) {
      this.#record = this.#continued = await this.#open(c, id);
      if (this.#record === undefined) continue;
      this.#liveIds = this.#ids.slice(at);
      break;
    }
    this.contents = new Contents(this.#settings.maxBytes, this.#record?.fields);
  }

  /** Gives the session of an id and sets its user, unless either is gone. */
  async #open(c: RequestContext, id: string): Promise<SessionRecord | undefined> {
    const record = await this.#records.open(id);
    if (record?.identity === undefined || this.#settings.findUser === undefined) return record;
    const user = await findUser(this.#settings, record.identity, c);
    if (user === undefined) {
      // Ends the session, which would otherwise come back to life for the next user who is given this id.
      await this.#records.destroy(id);
      return undefined;
    }
    c.user ??= user;
    this.personal = true;
    return record;
  }

  /** The contents, for the app to read or change. */
  use(): Contents {
    this.personal = true;
    return this.contents;
  }

  login(c: RequestContext, user: User): void {
    this.use().checkWritable();
    const identity = identify(this.#settings, user, c);
    const before = this.#login ?? this.#continued?.identity;
    if (before !== undefined && before.user !== identity.user) this.#startAfresh();
    this.#login = identity;
    this.#passwordChecks = PasswordCheck.pending();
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
    // Drops the login of a request that failed: a sign-up may have been rolled back, and its id will then be the next user's.
    const login = status < 400 ? this.#login : undefined;
    if (this.#loggedOut) return this.#endAndSave(c, login);
    // Discards what was written for the login that failed, since it belongs in no other user's session.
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
    // Ends the old session first, so that no fault in what follows can leave the user logged in.
    await this.#destroyAll();
    const started = await this.#start(c, withChanges([], this.#takeChanges(c)), login);
    if (!started && this.#ids.length > 0) this.#settings.sessionCookie.clear(c);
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
    const id = await this.#create(contents, login);
    await this.#destroyAll();
    this.#settings.sessionCookie.write(c, id, this.#settings.lifetimeMs);
  }

  /** Starts a session, if there is anything to keep in one. */
  async #start(
    c: RequestContext,
    contents: Map<string, string>,
    login: Identity | undefined,
  ): Promise<boolean> {
    if (contents.size === 0 && login === undefined) return false;
    if (login === undefined && this.#record === undefined && this.#settings.sessionCookie.mayBeWithheld(c)) {
      c.log.warn(
        {
          code: 'CHAINRING_SESSION_NOT_STARTED',
          remedy: 'Redirect to a page of this site, and store it there.',
        },
        'What a request from another site put in the session was not stored: a new session would replace the one that the browser did not send.',
      );
      return false;
    }
    const id = await this.#create(contents, login);
    this.#settings.sessionCookie.write(c, id, this.#settings.lifetimeMs);
    return true;
  }

  async #create(contents: Map<string, string>, login: Identity | undefined): Promise<string> {
    for (const check of login === undefined ? [] : this.#passwordChecks) {
      if (!(await check.failedUnnoticed())) continue;
      throw new ChainringError(
        'CHAINRING_PASSWORD_NOT_AWAITED',
        '`c.login` was called without waiting for `verifyPassword`, and the password was wrong.',
        { remedy: 'Write `await verifyPassword(…)`. The promise itself is truthy for every password.' },
      );
    }
    return this.#records.create(contents, login);
  }

  /** Ends every session that the cookies name. One that was left would take over, or stand in front of a new one. */
  async #destroyAll(): Promise<void> {
    for (const id of this.#liveIds) await this.#records.destroy(id);
  }
}
