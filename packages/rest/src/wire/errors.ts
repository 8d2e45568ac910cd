import { HttpError, type Context, type FieldError } from '@chainring/core';
import { plainName } from '../data/collection.js';
import type { Violation } from '../data/violations.js';

export const INSUFFICIENT_PRIVILEGES = 'insufficient privileges';

/** What is wrong with each bad field. A map, since the names may be a client's. */
export type Faults = Map<string, string> & { message?: string };

export function refuseFields(
  faults: Iterable<readonly [string, string]>,
  status = 400,
  message?: string,
): HttpError {
  const entries = [...faults];
  return new HttpError(status, message, {
    code: 'CHAINRING_FORM_ERROR',
    body: { error: 'form_error', form_error: Object.fromEntries(entries), ...(message && { message }) },
    fields: entries.map(([field, text]) => ({
      in: 'body',
      field,
      reason: text === 'missing' ? 'missing' : 'invalid',
      message: text,
    })),
  });
}

/**
 * An error to throw from any action or hook. It answers 400 with these fields, and rolls a write back.
 *
 * ```ts
 * throw formError({ isbn: 'has a wrong check digit' });
 * ```
 */
export function formError(fields: Readonly<Record<string, string>>): HttpError {
  return refuseFields(Object.entries(fields));
}

/** The refusal of a write to a key that several rows of the collection have. */
export function keyRepeats(): HttpError {
  return new HttpError(409, 'more than one row has this key', { code: 'CHAINRING_REST_KEY_REPEATS' });
}

/** The refusal of a write that row-level security, a trigger or a rule kept from its row. */
export function notWritten(cause?: unknown): HttpError {
  return new HttpError(403, 'the database did not allow this change', {
    code: 'CHAINRING_REST_NOT_WRITTEN',
    cause,
  });
}

/** A fault of the whole body or query goes under `body` or `query`. */
export function faultsOf(fields: readonly FieldError[]): Faults {
  return new Map(fields.map((error) => [error.field || error.in, error.reason]));
}

type MoreFaults = (refused: Faults) => Promise<Faults>;

/** By stash, which is one cycle's own. */
const moreFaults = new WeakMap<object, MoreFaults>();

/** Says how to find the faults of this request that its schema does not, should the schema refuse it. */
export function onInvalid(c: { readonly stash: object }, find: MoreFaults): void {
  moreFaults.set(c.stash, find);
}

/** The faults that a failed validation found, and those that `onInvalid` finds. */
export async function allFaults(c: Context, fields: readonly FieldError[]): Promise<Faults> {
  const refused = faultsOf(fields);
  try {
    return new Map([...refused, ...((await moreFaults.get(c.stash)?.(refused)) ?? [])]);
  } catch (err) {
    c.log.error({ err }, 'The fields that passed the schema of a refused request could not be checked');
    return refused;
  }
}

/** What is said where no field of the client's can be named. The database's own words may hold SQL. */
const UNNAMED = {
  check: 'the values break a rule of the database',
  value: 'a value is too long, out of range or of the wrong type',
};

/**
 * The answer to a database's refusal that is the client's doing. A resource says which `fields` the client may
 * send and which columns it is `shown`: no other is named, and a missing one is then the app's own error.
 */
export function refusalFor(
  { kind, columns }: Violation,
  method: string,
  resource?: { readonly fields: readonly string[]; readonly shown: readonly string[] },
): HttpError | undefined {
  if (kind === 'foreignKey' && method === 'DELETE') return new HttpError(409, 'other rows refer to this one');
  const among = (names: readonly string[]): string[] =>
    names.filter((name) => columns.some((one) => plainName(one) === plainName(name)));
  let named = resource ? among(resource.fields) : columns;
  // Such as a slug that a hook made from the title.
  if (resource && kind === 'unique' && named.length === 0) named = among(resource.shown);
  const saying = (text: string): [string, string][] => named.map((field) => [field, text]);
  if (kind === 'unique') return refuseFields(saying('taken'), 409);
  if (kind === 'foreignKey') return refuseFields(saying('invalid'));
  if (resource === undefined) return undefined;
  if (kind === 'notNull') return named.length > 0 ? refuseFields(saying('missing')) : undefined;
  return refuseFields(saying('invalid'), 400, named.length > 0 ? undefined : UNNAMED[kind]);
}
