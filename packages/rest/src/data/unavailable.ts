import { HttpError } from '@chainring/core';

/** The driver's error names hosts and users, so it goes to the log only. */
export function unavailable(cause: unknown): HttpError {
  return new HttpError(503, 'The database is not available.', {
    code: 'CHAINRING_DATABASE_UNAVAILABLE',
    headers: { 'retry-after': '1' },
    cause,
  });
}

const codeOf = (thrown: unknown): string => String((Object(thrown) as { code?: unknown }).code);

/** Whether PostgreSQL ended a transaction because of another: a serialization failure or a deadlock. */
export function isConflict(thrown: unknown): boolean {
  return ['40001', '40P01'].includes(codeOf(thrown));
}

/** Whether a statement lost to other work. A wait for a lock may end as any slow statement does, with 57014. */
export function isBusy(thrown: unknown): boolean {
  return isConflict(thrown) || /^(?:55P03|57014|SQLITE_BUSY\w*)$/.test(codeOf(thrown));
}
