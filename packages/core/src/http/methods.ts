import { HttpError } from './http-error.js';

/** The `Allow` header for these methods: HEAD comes with GET, and OPTIONS is always answered. */
export function allowHeader(methods: readonly string[]): string {
  const served = new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : [])]);
  served.delete('OPTIONS');
  return [...[...served].sort(), 'OPTIONS'].join(', ');
}

export function methodNotAllowed(method: string, allow: string): HttpError {
  return new HttpError(405, `This URL does not take ${method}. It takes ${allow}.`, {
    code: 'CHAINRING_METHOD_NOT_ALLOWED',
    headers: { allow },
  });
}
