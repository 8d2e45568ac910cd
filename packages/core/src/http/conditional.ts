import type { IncomingHttpHeaders } from 'node:http';
import type { HeaderValues } from './exchange.js';

const ENTITY_TAG = /(W\/)?("[^"]*"|[^\s,]+)/g;

/** Whether a list of entity tags has this one. By the strong comparison, a weak tag equals none. */
function listHas(list: string, etag: string | undefined, comparison: 'weak' | 'strong'): boolean {
  if (list.trim() === '*') return true;
  if (etag === undefined || (comparison === 'strong' && etag.startsWith('W/'))) return false;
  const opaque = etag.replace(/^W\//, '');
  return [...list.matchAll(ENTITY_TAG)].some(
    ([, weak, tag]) => tag === opaque && (comparison === 'weak' || !weak),
  );
}

/** NaN, which fails every comparison, for no date. `Date.parse` alone would take "1" for one. */
function timeOf(date: string | string[] | undefined): number {
  return typeof date === 'string' && /\d\d:\d\d:\d\d/.test(date) ? Date.parse(date) : NaN;
}

/**
 * The status that the preconditions of a GET or HEAD call for, in the order of RFC 9110, 13.2.2. Unlike the
 * `fresh` package it heeds them under `Cache-Control: no-cache`, which `fetch` adds to every such request.
 */
export function preconditionStatus(asked: IncomingHttpHeaders, headers: HeaderValues): 304 | 412 | undefined {
  const etag = headers['etag']?.toString();
  const modified = timeOf(headers['last-modified']);
  const { 'if-match': match, 'if-none-match': noneMatch } = asked;
  if (
    match === undefined ? modified > timeOf(asked['if-unmodified-since']) : !listHas(match, etag, 'strong')
  ) {
    return 412;
  }
  const isFresh =
    noneMatch === undefined
      ? modified <= timeOf(asked['if-modified-since'])
      : listHas(noneMatch, etag, 'weak');
  return isFresh ? 304 : undefined;
}

/** Whether the client's part is of this very version, so that a range may be added to it. */
export function rangeStillFits(asked: IncomingHttpHeaders, headers: HeaderValues): boolean {
  const condition = asked['if-range']?.toString();
  if (condition === undefined) return true;
  return condition.includes('"')
    ? listHas(condition, headers['etag']?.toString(), 'strong')
    : timeOf(condition) === timeOf(headers['last-modified']);
}
