import { HttpError, type FieldError } from '@chainring/core';
import { plainName } from '../data/scope.js';
import { violationOf } from '../data/violations.js';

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

/** A fault of the whole body or query goes under `body` or `query`. */
export function faultsOf(fields: readonly FieldError[]): Faults {
  return new Map(fields.map((error) => [error.field || error.in, error.reason]));
}

/**
 * The answer to a database's refusal that is the client's doing. Given the `fields` that the client may
 * send, it names no other column, and leaves a missing one to be the app's own error.
 */
export function refusalByDatabase(
  thrown: unknown,
  method: string,
  fields?: readonly string[],
): HttpError | undefined {
  const violation = violationOf(thrown);
  if (violation === undefined) return undefined;
  const { kind, columns } = violation;
  if (kind === 'foreignKey' && method === 'DELETE') return new HttpError(409, 'other rows refer to this one');
  const named =
    fields?.filter((field) => columns.some((one) => plainName(one) === plainName(field))) ?? columns;
  const saying = (text: string): [string, string][] => named.map((field) => [field, text]);
  if (kind === 'unique') return refuseFields(saying('taken'), 409);
  if (kind === 'foreignKey') return refuseFields(saying('invalid'));
  if (fields === undefined) return undefined;
  if (kind === 'notNull') return named.length > 0 ? refuseFields(saying('missing')) : undefined;
  return refuseFields([]);
}
