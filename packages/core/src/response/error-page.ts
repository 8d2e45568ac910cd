import { STATUS_CODES } from 'node:http';
import type { RequestState } from '../app/request-state.js';
import type { HttpError } from './http-error.js';

/** Sets the default body for an error. */
export function setErrorPage({ res }: RequestState, { status, message, code, fields }: HttpError): void {
  res.header('content-type', 'application/problem+json');
  res.body = { title: STATUS_CODES[status], status, detail: message, code, errors: fields };
}
