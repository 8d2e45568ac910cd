import { ChainringError } from '@chainring/dispatcher';
import { HttpError } from '../http/http-error.js';
import {
  unsupportedType,
  JSON_TYPE,
  mediaTypeOf,
  MULTIPART,
  typeMatches,
  URL_ENCODED,
} from '../http/media-type.js';
import type { ActionInfo } from '../types/action-info.js';
import type { Attributes } from '../types/attributes.js';

/** Catalyst's names for media types. */
const SHORTHANDS = new Map([
  ['JSON', [JSON_TYPE]],
  ['JS', ['application/javascript']],
  ['PERL', ['application/perl']],
  ['HTML', ['text/html']],
  ['XML', ['text/xml']],
  ['Plain', ['text/plain']],
  ['UrlEncoded', [URL_ENCODED]],
  ['Multipart', [MULTIPART]],
  ['HTMLForm', [URL_ENCODED, MULTIPART]],
]);

const expanded = new WeakMap<Attributes, readonly string[]>();

function consumedTypes(attributes: Attributes): readonly string[] {
  let types = expanded.get(attributes);
  if (types === undefined) {
    types = [attributes.consumes ?? []]
      .flat()
      .flatMap((names) => String(names).split(','))
      .flatMap((name) => SHORTHANDS.get(name.trim()) ?? name.trim().toLowerCase());
    expanded.set(attributes, types);
  }
  return types;
}

/** A misspelt `consumes` would match no request, and nothing would say why. */
export function checkConsumes(action: ActionInfo): void {
  const types = consumedTypes(action.attributes);
  if (types.length > 0 && types.every((type) => /^[\w.+*-]+\/[\w.+*-]+$/.test(type))) return;
  throw new ChainringError(
    'CHAINRING_BAD_ATTRIBUTE',
    `${action.privatePath} consumes ${JSON.stringify(action.attributes.consumes)}, which is no list of media types.`,
    {
      source: action.source,
      remedy: `Write types such as 'text/csv' and 'image/*', or ${[...SHORTHANDS.keys()].join(', ')}.`,
    },
  );
}

/** As much of a request as `scheme` and `consumes` ask about. */
export interface Conditions {
  readonly scheme: string | undefined;
  header(name: 'content-type'): string | undefined;
}

/** Why an action's `scheme` or `consumes` does not match the request, if one does not. */
export function refusalByConditions(attributes: Attributes, req: Conditions): HttpError | undefined {
  const { scheme, consumes } = attributes;
  if (scheme !== undefined && scheme !== req.scheme) return new HttpError(404);
  if (consumes === undefined) return undefined;
  const types = consumedTypes(attributes);
  const type = mediaTypeOf(req.header('content-type'));
  return types.some((wanted) => typeMatches(wanted, type)) ? undefined : unsupportedType(type, types);
}
