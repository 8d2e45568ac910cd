import { randomBytes } from 'node:crypto';
import { ChainringError } from '@chainring/core';
import { sizeOf } from '../stores/store.js';
import { toJson } from './json.js';
import type { FlashMessage } from './types.js';

/** Followed by the app's key as JSON, which escapes what no store could hold: NUL and lone surrogates. */
const DATA = 'data:';
/** Each message has a field of its own, so that requests at the same time lose none. */
const FLASH = 'flash:';
const MAX_MESSAGES = 20;

/** The app's data and the flash messages of one session as one request sees them, and what it changed. */
export class Contents {
  /** `undefined` deletes the field. */
  readonly #changes = new Map<string, string | undefined>();
  readonly #fields: Map<string, string>;
  /** The objects that `get` gave out, which the app may since have changed in place. */
  readonly #lent = new Map<string, unknown>();
  readonly #maxBytes: number;
  #bytes: number | undefined;
  #sealed: string | undefined;

  constructor(maxBytes: number, stored: ReadonlyMap<string, string> = new Map()) {
    this.#maxBytes = maxBytes;
    this.#fields = contentFields(stored);
  }

  get(key: string): unknown {
    if (this.#lent.has(key)) return this.#lent.get(key);
    const json = this.#fields.get(dataField(key));
    const value: unknown = json === undefined ? undefined : JSON.parse(json);
    if (typeof value === 'object' && value !== null) this.#lent.set(key, value);
    return value;
  }

  set(key: string, value: unknown): void {
    this.#write(dataField(key), value === undefined ? undefined : toJson(key, value));
    if (this.#lent.get(key) !== value) this.#lent.delete(key);
  }

  all(): Record<string, unknown> {
    const keys = this.#named(DATA).map((field) => JSON.parse(field.slice(DATA.length)) as string);
    return Object.fromEntries(keys.map((key) => [key, this.get(key)]));
  }

  addMessage({ kind, text }: FlashMessage): void {
    if (typeof kind !== 'string' || typeof text !== 'string') {
      throw badValue(`A flash message and its kind must be strings, not ${typeof text} and ${typeof kind}.`);
    }
    const waiting = this.#named(FLASH).sort();
    // The fields sort by age, also for messages of one millisecond or from a server whose clock is ahead.
    const last = Number.parseInt(waiting.at(-1)?.slice(FLASH.length) ?? '0');
    const time = String(Math.max(Date.now(), last + 1)).padStart(15, '0');
    this.#write(`${FLASH}${time}-${randomBytes(4).toString('hex')}`, JSON.stringify({ kind, text }));
    for (const field of waiting.slice(0, 1 - MAX_MESSAGES)) this.#write(field, undefined);
  }

  takeMessages(): FlashMessage[] {
    // They could not be removed, so they wait. The page for a save that failed must still be able to render.
    if (this.#sealed !== undefined) return [];
    const waiting = this.#named(FLASH).sort();
    const messages = waiting.map((field) => JSON.parse(this.#fields.get(field)!) as FlashMessage);
    for (const field of waiting) this.#write(field, undefined);
    return messages;
  }

  /** The fields that the request changed, with or without those of messages. */
  changes(withMessages: boolean): Map<string, string | undefined> {
    for (const [key, value] of this.#lent) {
      const json = toJson(key, value);
      if (json !== this.#fields.get(dataField(key))) this.#write(dataField(key), json);
    }
    return new Map([...this.#changes].filter(([field]) => withMessages || !field.startsWith(FLASH)));
  }

  /** Makes every later write an error that gives this reason, since it could not be stored. */
  seal(reason: string): this {
    this.#sealed = reason;
    return this;
  }

  checkWritable(): void {
    if (this.#sealed === undefined) return;
    throw new ChainringError(
      'CHAINRING_SESSION_READ_ONLY',
      `The session cannot be changed: ${this.#sealed}.`,
      {
        remedy:
          'Change it in an action, before the answer is sent. Elsewhere, first `await c.session.load()`.',
      },
    );
  }

  #named(prefix: string): string[] {
    return [...this.#fields.keys()].filter((field) => field.startsWith(prefix));
  }

  #write(field: string, value: string | undefined): void {
    this.checkWritable();
    const size = (text: string | undefined): number =>
      text === undefined ? 0 : Buffer.byteLength(field) + Buffer.byteLength(text);
    const growth = size(value) - size(this.#fields.get(field));
    const bytes = (this.#bytes ?? sizeOf(this.#fields)) + growth;
    if (growth > 0 && bytes > this.#maxBytes) {
      throw new ChainringError(
        'CHAINRING_SESSION_TOO_LARGE',
        `With ${field.slice(0, 100)} the session would hold ${bytes} bytes, and \`maxBytes\` is ${this.#maxBytes}.`,
        { remedy: 'Keep large data in the database and its id in the session, or raise `maxBytes`.' },
      );
    }
    this.#bytes = bytes;
    this.#changes.set(field, value);
    if (value === undefined) this.#fields.delete(field);
    else this.#fields.set(field, value);
  }
}

/** The fields that hold data and messages, without those that say whose session it is and how old. */
export function contentFields(fields: ReadonlyMap<string, string>): Map<string, string> {
  return new Map([...fields].filter(([field]) => field.startsWith(DATA) || field.startsWith(FLASH)));
}

function dataField(key: string): string {
  if (typeof key !== 'string') throw badValue(`A session key must be a string, not ${typeof key}.`);
  return DATA + JSON.stringify(key);
}

function badValue(message: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_SESSION_VALUE', message, { remedy: 'Pass a string.' });
}
