import { ChainringError } from '@chainring/dispatcher';
import type { HeaderValues } from './exchange.js';

/** What a header can be set to. A list is sent as one line for each item. */
export type HeaderValue = string | number | readonly string[];

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_FIELD_TEXT = /[^\t\x20-\x7e\x80-\xff]/;

/** The value as it is sent. It throws where the header is set, so that the stack shows the mistake. */
export function checkHeader(name: string, value: HeaderValue): string | string[] {
  if (typeof name !== 'string' || !TOKEN.test(name) || name.toLowerCase() === '__proto__') {
    throw new ChainringError('CHAINRING_BAD_HEADER', `${JSON.stringify(name)} is not a header name.`, {
      remedy: 'Use letters, digits and hyphens.',
    });
  }
  return Array.isArray(value) ? value.map((one) => checkValue(name, one)) : checkValue(name, value);
}

function checkValue(name: string, value: unknown): string {
  if (typeof value === 'number' && Number.isFinite(value)) return String(value);
  if (typeof value === 'string' && !NOT_FIELD_TEXT.test(value)) return value;
  // The value may be a credential, so the message has only the character at fault.
  const fault =
    typeof value === 'string'
      ? `the character ${JSON.stringify(NOT_FIELD_TEXT.exec(value)![0])}`
      : `a value of type ${value === null ? 'null' : typeof value}`;
  throw new ChainringError('CHAINRING_BAD_HEADER', `The header ${name} cannot hold ${fault}.`, {
    remedy: 'Give a string of Latin-1 text with no control character. Percent-encode anything else.',
  });
}

/** Adds the names of a comma-separated list to `Vary`, each once. */
export function addVary(headers: HeaderValues, names: string): void {
  const held = headers['vary'];
  if (held === undefined) return void (headers['vary'] = names);
  const byKey = new Map<string, string>();
  for (const name of `${String(held)},${names}`.split(',').map((one) => one.trim())) {
    if (name !== '' && !byKey.has(name.toLowerCase())) byKey.set(name.toLowerCase(), name);
  }
  headers['vary'] = byKey.has('*') ? '*' : [...byKey.values()].join(', ');
}

export function addCookie(headers: HeaderValues, line: string): void {
  headers['set-cookie'] = [headers['set-cookie'] ?? [], line].flat();
}

/** The lists to which each layer of a server adds items of its own. */
const ADDS_UP =
  /^(?:set-cookie|link|server-timing|via|www-authenticate|access-control-expose-headers|clear-site-data)$/;

/** A header's value where an outer layer has set `held`: both if the header adds up, and otherwise `value`. */
export function joinedHeader(
  name: string,
  held: HeaderValue | undefined,
  value: HeaderValue,
): string | string[] {
  const own = typeof value === 'number' ? String(value) : (value as string | string[]);
  if (held === undefined) return own;
  if (name === 'vary') {
    const headers = { vary: String(held) };
    addVary(headers, String(own));
    return headers.vary;
  }
  if (!ADDS_UP.test(name)) return own;
  const lines = [own].flat();
  return [
    ...[held]
      .flat()
      .map(String)
      .filter((line) => !lines.includes(line)),
    ...lines,
  ];
}

const OF_CONTENT = /^content-(?!security-policy)/;
const OF_ANSWER = /^(?:etag|last-modified|(?:.+-)?cache-control|expires|location|accept-ranges|trailer)$/;

/** Drops what describes the bytes of a body. */
export function dropContentHeaders(headers: HeaderValues): void {
  for (const name in headers) if (OF_CONTENT.test(name)) delete headers[name];
}

/** Drops what describes an answer, and keeps what holds for any: cookies, CORS, `Vary`, policies. */
export function dropAnswerHeaders(headers: HeaderValues): void {
  for (const name in headers) if (OF_CONTENT.test(name) || OF_ANSWER.test(name)) delete headers[name];
}
