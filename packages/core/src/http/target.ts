import { HttpError } from './http-error.js';

/** A prefix such as `/:tenant` is the client's text. It must not make a URL that starts with `//` or `/\`. */
export function asBasePath(prefix: string): string {
  if (prefix === '') return '';
  return prefix
    .split('/')
    .filter((segment) => segment !== '')
    .map((segment) => `/${segment.replace(/[\\#"<>]/g, (mark) => encodeURIComponent(mark))}`)
    .join('');
}

/** Cuts a target after its first `count` segments, without decoding anything. */
export function splitTarget(target: string, count: number): { prefix: string; rest: string } {
  const prefix = count === 0 ? '' : (new RegExp(`^(?:/+[^/?]+){${count}}`).exec(target)?.[0] ?? '');
  const rest = target.slice(prefix.length);
  return { prefix, rest: rest.startsWith('/') ? rest : `/${rest}` };
}

export function targetTooLong(limit: number): HttpError {
  return new HttpError(414, `The request target is longer than limits.targetLength (${limit} bytes).`, {
    code: 'CHAINRING_TARGET_TOO_LONG',
  });
}
