import { isIP } from 'node:net';
import { inspect } from 'node:util';
import { ChainringError } from '@chainring/core';
import type { CallOptions, ClientOptions } from './types.js';

const SHARED = ['headers', 'follow', 'maxRedirects', 'timeoutMs', 'maxBytes'];
const RELOAD = [...SHARED, 'status', 'query', 'signal'];
const PATH = [...RELOAD, 'json', 'form', 'multipart', 'body', 'keep', 'load', 'until'];

const KNOWN = {
  'a client of an app': [...SHARED, 'otherOrigins', 'socket', 'origin', 'address'],
  'a client of a URL': [...SHARED, 'otherOrigins', 'app', 'ca'],
  'a call to a path': PATH,
  'a call to an endpoint': [...PATH, 'captures', 'args'],
  'a reload': RELOAD,
};

const within = (least: number, most: number) => (value: unknown) =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most;

const RULES: Readonly<Record<string, readonly [holds: (value: unknown) => boolean, wanted: string]>> = {
  status: [
    (value) => [value].flat().length > 0 && [value].flat().every(within(100, 999)),
    'a status or a list of them',
  ],
  maxRedirects: [within(0, 1000), 'a whole number from 0 to 1,000'],
  timeoutMs: [within(1, 2 ** 31 - 1), 'a whole number of milliseconds, 1 or more'],
  maxBytes: [within(1, Number.MAX_SAFE_INTEGER), 'a whole number, 1 or more'],
  until: [(value) => typeof value === 'function', 'a function of the text so far'],
  follow: [(value) => typeof value === 'boolean', '`true` or `false`'],
  address: [(value) => typeof value === 'string' && isIP(value) !== 0, 'an IP address'],
  otherOrigins: [Array.isArray, 'a list of origins'],
  // `Headers`, a `Map` and a list of pairs would read as having no headers at all.
  headers: [
    (value) => typeof value === 'object' && value !== null && !(Symbol.iterator in value),
    'a plain object',
  ],
};

export function badOption(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_CLIENT_OPTION', message, { remedy });
}

/** Tests are seldom type-checked, and a misspelt option that was ignored would let a wrong test pass. */
export function checkOptions(options: ClientOptions | CallOptions, of: keyof typeof KNOWN): void {
  if (typeof options !== 'object' || options === null) {
    throw badOption(`The options of ${of} are ${inspect(options)}.`, 'Give an object, or nothing.');
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!KNOWN[of].includes(name)) {
      throw badOption(`\`${name}\` is not an option of ${of}.`, `Use one of: ${KNOWN[of].join(', ')}.`);
    }
    const rule = RULES[name];
    if (rule === undefined || rule[0](value)) continue;
    const shown = inspect(value, { depth: name === 'headers' ? -1 : 1 });
    throw badOption(`\`${name}\` is ${shown}.`, `Give ${rule[1]}.`);
  }
}

export function httpUrl(text: string | URL): URL {
  const url = URL.canParse(String(text)) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw badOption(
      `${JSON.stringify(String(text))} is not an HTTP URL.`,
      'Begin a URL with `http://` or `https://`, and the path of a call with `/`.',
    );
  }
  if (url.username !== '' || url.password !== '') {
    throw badOption(
      `The URL for ${url.origin} holds credentials.`,
      'Send them in an `authorization` header.',
    );
  }
  return url;
}
