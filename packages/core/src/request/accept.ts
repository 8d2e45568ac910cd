import { MIMEType } from 'node:util';
import type Negotiator from 'negotiator';
import { load } from '../runtime/load.js';

let Accept: typeof Negotiator | undefined;

/** A parameter other than the weight. */
const PARAMETER = /;(?!\s*q=)/i;
/** An item of a list, in which a quoted string may hold commas. */
const ITEM = /(?:[^",]|"(?:[^"\\]|\\.)*"?)+/g;

/** The offer that an `Accept` header prefers, the first on a tie. */
export function preferredType(header: string, offers: readonly string[]): string | undefined {
  Accept ??= load('negotiator') as typeof Negotiator;
  const accept = PARAMETER.test(header) ? withoutUnusedParameters(header, offers) : header;
  return new Accept({ headers: { accept } }).mediaType([...offers]);
}

/**
 * Drops from each range the parameters that no offer of its type has. negotiator wants every one matched, so it
 * would refuse `application/json` to a client that asks for `application/json; charset=utf-8`.
 */
function withoutUnusedParameters(header: string, offers: readonly string[]): string {
  const offered = offers.flatMap(parse);
  const ranges = (header.match(ITEM) ?? []).flatMap(parse);
  const bare = new Set(ranges.filter((range) => namesOf(range).length === 0).map(({ essence }) => essence));
  const kept = ranges.filter((range) => {
    const unused = namesOf(range).filter(
      (name) => !offered.some(({ essence, params }) => essence === range.essence && params.has(name)),
    );
    if (unused.length === 0) return true;
    for (const name of unused) range.params.delete(name);
    // What the client says of the type itself outranks this. And to refuse one variant is not to refuse them all.
    if (namesOf(range).length === 0 && bare.has(range.essence)) return false;
    return Number(range.params.get('q') ?? 1) > 0 || unused.every((name) => name === 'charset');
  });
  return kept.join(', ');
}

function namesOf({ params }: MIMEType): string[] {
  return [...params.keys()].filter((name) => name !== 'q');
}

function parse(text: string): MIMEType[] {
  // An exception for each item of a long list of junk would be costly.
  if (!/^\s*[\w*.+-]+\/[\w!#$&^*.+-]+\s*(?:;|$)/.test(text)) return [];
  try {
    return [new MIMEType(text)];
  } catch {
    return [];
  }
}
