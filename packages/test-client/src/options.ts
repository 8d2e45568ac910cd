import { isIP } from 'node:net';
import { inspect } from 'node:util';
import { ChainringError } from '@chainring/core';
import {
  checkNames,
  checkValues,
  DURATION,
  FLAG,
  FUNCTION,
  wholeNumber,
  type Rule,
} from '@chainring/internal';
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

const [, isStatus] = wholeNumber(100, 999);

const RULES: Readonly<Record<string, Rule>> = {
  status: [
    'a status or a list of them',
    (value) => [value].flat().length > 0 && [value].flat().every(isStatus),
  ],
  maxRedirects: wholeNumber(0, 1000),
  timeoutMs: ['a whole number of milliseconds, 1 or more', DURATION[1]],
  maxBytes: wholeNumber(1, Number.MAX_SAFE_INTEGER),
  until: ['a function of the text so far', FUNCTION[1]],
  follow: FLAG,
  address: ['an IP address', (value) => typeof value === 'string' && isIP(value) !== 0],
  otherOrigins: ['a list of origins', Array.isArray],
  // Refuses `Headers`, a `Map` and a list of pairs, which would read as having no headers at all.
  headers: [
    'a plain object',
    (value) => typeof value === 'object' && value !== null && !(Symbol.iterator in value),
  ],
};

/** The error for an option or a target that the client cannot use. */
export function badOption(message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_CLIENT_OPTION', message, { remedy });
}

/** Refuses unknown options and bad values. Tests are seldom type-checked, and an ignored option lets a wrong test pass. */
export function checkOptions(options: ClientOptions | CallOptions, of: keyof typeof KNOWN): void {
  if (typeof options !== 'object' || options === null) {
    throw badOption(`The options of ${of} are ${inspect(options)}.`, 'Give an object, or nothing.');
  }
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  checkNames(given, KNOWN[of], (name, hint) =>
    badOption(`\`${name}\` is not an option of ${of}.`, `${hint}Use one of: ${KNOWN[of].join(', ')}.`),
  );
  checkValues(given, RULES, (name, value, expected) =>
    badOption(
      `\`${name}\` is ${inspect(value, { depth: name === 'headers' ? -1 : 1 })}.`,
      `Give ${expected}.`,
    ),
  );
}

/** Parses an HTTP or HTTPS URL, and refuses one that holds credentials. */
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
