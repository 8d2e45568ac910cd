import { MIMEType } from 'node:util';
import { HttpError } from './http-error.js';

export const JSON_TYPE = 'application/json';
export const URL_ENCODED = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data';

/** The media type of a `Content-Type`, in lower case and without parameters; `''` if there is none. */
export function mediaTypeOf(header: string | undefined): string {
  if (header === JSON_TYPE || header === undefined) return header ?? '';
  const end = header.indexOf(';');
  return (end === -1 ? header : header.slice(0, end)).trim().toLowerCase();
}

export function charsetOf(header: string | undefined): string | undefined {
  if (header === undefined || !header.includes(';')) return undefined;
  if (/^[^;]*; ?charset=utf-8$/i.test(header)) return 'utf-8';
  try {
    return new MIMEType(header).params.get('charset')?.trim() || undefined;
  } catch {
    return undefined;
  }
}

export function isJson(type: string): boolean {
  return type === JSON_TYPE || type.endsWith('+json');
}

/** Whether a type is the one wanted, or within a range such as `image/*`. */
export function typeMatches(wanted: string, type: string): boolean {
  if (wanted === '*/*') return type !== '';
  return wanted.endsWith('/*') ? type.startsWith(wanted.slice(0, -1)) : wanted === type;
}

export function unsupportedType(type: string, supported: readonly string[]): HttpError {
  const problem = type === '' ? 'has no Content-Type' : `is of the type ${JSON.stringify(type.slice(0, 80))}`;
  return new HttpError(415, `The body ${problem}. Send one of: ${supported.join(', ')}.`, {
    code: 'CHAINRING_UNSUPPORTED_TYPE',
  });
}
