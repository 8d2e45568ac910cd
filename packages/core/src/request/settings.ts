import { badOption, checkValues, type Rule } from '@chainring/internal';
import type { Vocabulary } from '../schema/vocabulary.js';
import type { Parsers } from './body/parsers.js';
import type { TempFiles } from './body/temp-files.js';
import { CookieSigner } from './cookies/signer.js';
import { compileTrust, type Trust } from './proxy.js';

/** The limits on what is read from a request. */
export interface BodyLimits {
  /** The bytes of a body that is held in memory, after decompression. Default: 1 MiB. */
  readonly bodySize?: number | undefined;
  /** How deeply a body's arrays and objects may nest. Default: 128. */
  readonly bodyDepth?: number | undefined;
  /** The fields of a form. Default: 1,000. */
  readonly formFields?: number | undefined;
  /** The bytes of one uploaded file, or of `c.req.stream()`. Default: 100 MiB. */
  readonly uploadSize?: number | undefined;
  /** The files of one request. Default: 20. */
  readonly uploadFiles?: number | undefined;
  /** The milliseconds that a body may take to arrive. Default: 5 minutes. */
  readonly bodyTimeoutMs?: number | undefined;
}

/** The options of `createApp` that say how requests are read. */
export interface RequestOptions {
  /** The path that a proxy serves the app under, such as `/shop`. `uriFor` puts it in front. */
  readonly basePath?: string | undefined;
  /** Keys for signed cookies, each of 32 characters or more. The first signs, and all verify. */
  readonly secrets?: readonly string[] | undefined;
  /**
   * Whose `X-Forwarded-*` headers to believe: the number of proxies in front of the app, or their addresses
   * and subnets, with `loopback` and `private` for the usual ones. Default: nobody's.
   */
  readonly trustProxy?: number | string | readonly string[] | false | undefined;
  /** Parsers for more media types than JSON and forms. */
  readonly parsers?: Parsers | undefined;
  /** The folder for uploads while their request lasts. Default: the system's temporary folder. */
  readonly uploadDir?: string | undefined;
}

export interface RequestSettings {
  readonly basePath: string;
  readonly signer: CookieSigner;
  readonly trust: Trust | undefined;
  readonly parsers: Parsers | undefined;
  readonly vocabulary: Vocabulary | undefined;
  /** A place for one request's uploads. */
  readonly tempFiles: () => TempFiles;
  readonly limits: Required<BodyLimits>;
}

const MIB = 1024 * 1024;
const DEFAULT_LIMITS: Required<BodyLimits> = {
  bodySize: MIB,
  bodyDepth: 128,
  formFields: 1000,
  uploadSize: 100 * MIB,
  uploadFiles: 20,
  bodyTimeoutMs: 5 * 60_000,
};
const MIN_SECRET_LENGTH = 32;

export function requestSettings(
  options: RequestOptions & { readonly vocabulary?: Vocabulary | undefined },
  limits: BodyLimits,
  tempFiles: () => TempFiles,
): RequestSettings {
  const { basePath = '', secrets = [], trustProxy, parsers, vocabulary } = options;
  return {
    basePath: checkBasePath(basePath),
    signer: new CookieSigner(checkSecrets(secrets)),
    trust: compileTrust(trustProxy),
    parsers: parsers && checkParsers(parsers),
    vocabulary,
    tempFiles,
    limits: checkLimits(limits),
  };
}

function checkBasePath(basePath: string): string {
  const trimmed = basePath.replace(/\/$/, '');
  if (/^(?:\/[^/\\?#\s]+)*$/.test(trimmed)) return trimmed;
  throw badOption(`\`basePath\` is ${JSON.stringify(basePath)}.`, "Write a path such as '/shop'.");
}

function checkSecrets(secrets: readonly unknown[]): readonly string[] {
  const isStrong = (secret: unknown): secret is string =>
    typeof secret === 'string' && secret.length >= MIN_SECRET_LENGTH;
  if (Array.isArray(secrets) && secrets.every(isStrong)) return secrets;
  throw badOption(
    `\`secrets\` must be a list of strings, each of ${MIN_SECRET_LENGTH} characters or more.`,
    'Make one with `openssl rand -base64 32`, and check that its environment variable is set.',
  );
}

function checkParsers(parsers: Parsers): Parsers {
  for (const [type, parser] of Object.entries(parsers)) {
    if (type.includes('/') && typeof parser === 'function') continue;
    throw badOption(
      `\`parsers\` has a bad entry for ${JSON.stringify(type)}.`,
      "Give a function for each media type: `{ 'text/csv': (text) => data }`.",
    );
  }
  return parsers;
}

const LIMIT: Rule = [
  'a whole number from 0, or Infinity',
  (limit) => limit === Infinity || (Number.isInteger(limit) && (limit as number) >= 0),
];

function checkLimits(given: BodyLimits): Required<BodyLimits> {
  const limits = { ...DEFAULT_LIMITS };
  const names = Object.keys(limits) as (keyof BodyLimits)[];
  for (const name of names) limits[name] = given[name] ?? limits[name];
  checkValues(limits, Object.fromEntries(names.map((name) => [name, LIMIT])), (name, limit, expected) =>
    badOption(`\`limits.${name}\` is ${String(limit)}.`, `Give ${expected}.`),
  );
  return limits;
}
