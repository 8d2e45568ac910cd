import { ChainringError } from '@chainring/dispatcher';
import { HttpError } from '../../http/http-error.js';
import type { BodyLimits } from '../settings.js';

const EXCESS: Readonly<Record<keyof BodyLimits, (limit: number) => string>> = {
  bodySize: (limit) => `The body is larger than ${limit} bytes`,
  bodyDepth: (limit) => `The body is nested more than ${limit} levels deep`,
  formFields: (limit) => `The form has more than ${limit} fields`,
  uploadSize: (limit) => `The upload is larger than ${limit} bytes`,
  uploadFiles: (limit) => `The form has more than ${limit} files`,
  bodyTimeoutMs: (limit) => `The body did not arrive within ${limit} ms`,
};

export function overLimit(limits: Required<BodyLimits>, name: keyof BodyLimits): HttpError {
  const message = `${EXCESS[name](limits[name])} (limits.${name}).`;
  return name === 'bodyTimeoutMs'
    ? new HttpError(408, message, { code: 'CHAINRING_BODY_TIMEOUT' })
    : new HttpError(413, message, { code: 'CHAINRING_BODY_TOO_LARGE' });
}

export function badBody(message: string, cause?: unknown): HttpError {
  return new HttpError(400, message, { code: 'CHAINRING_BAD_BODY', ...(cause !== undefined && { cause }) });
}

export function cutShort(cause?: unknown): HttpError {
  return badBody('The body ended before it was complete.', cause);
}

export function forbiddenKey(key: string): HttpError {
  return badBody(`The body has the key "${key}", which is refused because it can change prototypes.`);
}

export function alreadyRead(by: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BODY_USED', `The body was taken by ${by}, and is not kept.`, {
    remedy,
  });
}
