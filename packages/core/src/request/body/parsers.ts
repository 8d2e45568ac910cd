import { decodeText } from '../../http/charset.js';
import { HttpError } from '../../http/http-error.js';
import {
  unsupportedType,
  isJson,
  JSON_TYPE,
  MULTIPART,
  typeMatches,
  URL_ENCODED,
} from '../../http/media-type.js';
import type { BodyLimits, RequestSettings } from '../settings.js';
import { parseForm } from './form.js';
import { inspectData } from './inspect.js';
import { parseJson } from './json.js';
import { badBody } from './refusals.js';

type Parser = (text: string, limits: Required<BodyLimits>) => unknown;

/**
 * Parsers by media type, in lower case, or by a range such as `text/*`. Each turns a body's text into data,
 * synchronously. What one throws is a 400, unless it is an `HttpError`.
 */
export type Parsers = Readonly<Record<string, Parser>>;

/** The parser for the type itself, else for its suffix (`application/yaml` for `+yaml`), else for its range. */
export function findParser(parsers: Parsers | undefined, type: string): Parser | undefined {
  if (parsers === undefined || type === '') return undefined;
  const names = Object.keys(parsers);
  const suffixed = `application/${type.slice(type.lastIndexOf('+') + 1)}`;
  const isBuiltIn = isJson(type) || type === URL_ENCODED || type === MULTIPART;
  const name =
    names.find((one) => one.toLowerCase() === type) ??
    names.find((one) => one === suffixed || (!isBuiltIn && typeMatches(one, type)));
  return name === undefined ? undefined : parsers[name];
}

/** Every call gives new data. It throws only an `HttpError`. */
export function parseBytes(
  bytes: Buffer,
  type: string,
  charset: string | undefined,
  parsers: Parsers | undefined,
  settings: RequestSettings,
): unknown {
  const { limits } = settings;
  const parser = findParser(parsers, type) ?? findParser(settings.parsers, type);
  if (parser !== undefined) {
    const data = runParser(parser, decodeText(bytes, charset), type, limits);
    inspectData(data, limits);
    return data;
  }
  if (isJson(type)) return parseJson(bytes, charset, limits);
  if (type === URL_ENCODED) return parseForm(bytes, charset, limits);
  if (bytes.length === 0) return undefined;
  const added = Object.keys({ ...settings.parsers, ...parsers });
  throw unsupportedType(type, [...new Set([JSON_TYPE, URL_ENCODED, MULTIPART, ...added])]);
}

function runParser(parser: Parser, text: string, type: string, limits: Required<BodyLimits>): unknown {
  let data: unknown;
  try {
    data = parser(text, limits);
  } catch (thrown) {
    if (thrown instanceof HttpError) throw thrown;
    // Later lines tend to quote the body.
    const [reason = ''] = (thrown instanceof Error ? thrown.message : String(thrown)).split('\n', 1);
    throw badBody(`The body is not valid ${type}: ${reason.slice(0, 200)}`, thrown);
  }
  if (!(data instanceof Promise)) return data;
  data.catch(() => {});
  throw new HttpError(500, undefined, {
    cause: new TypeError(`The parser for ${type} returned a promise. It must return the data itself.`),
  });
}
