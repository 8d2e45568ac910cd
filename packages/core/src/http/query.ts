import { HttpError } from './http-error.js';

/** Fields by name; a name that came more than once has a list. It has no prototype. */
export type Fields<Value = string> = Record<string, Value | Value[] | undefined>;

export function emptyFields<Value = string>(): Fields<Value> {
  return Object.create(null) as Fields<Value>;
}

export function addField<Value>(fields: Fields<Value>, name: string, value: Value): void {
  const held = fields[name];
  if (held === undefined) fields[name] = value;
  else if (Array.isArray(held)) held.push(value);
  else fields[name] = [held, value];
}

/**
 * Calls back with each name and value of `a=1&b=2`, still escaped. `URLSearchParams` would turn bad bytes
 * into U+FFFD, and knows no charset but UTF-8.
 */
export function eachPair(text: string, take: (name: string, value: string) => void): void {
  for (let start = 0; start < text.length;) {
    let end = text.indexOf('&', start);
    if (end === -1) end = text.length;
    if (end > start) {
      const pair = text.slice(start, end);
      const equals = pair.indexOf('=');
      if (equals === -1) take(pair, '');
      else take(pair.slice(0, equals), pair.slice(equals + 1));
    }
    start = end + 1;
  }
}

/** A `%` that starts no escape. It stands for itself, as in the URL Standard. */
const BARE_PERCENT = /%(?![\da-f]{2})/gi;

function unescape(text: string): string {
  const spaced = text.includes('+') ? text.replaceAll('+', ' ') : text;
  return spaced.includes('%') ? decodeURIComponent(spaced.replace(BARE_PERCENT, '%25')) : spaced;
}

/** The fields of a target's query. It throws a 400 for escapes that are not UTF-8. */
export function parseQuery(target: string): Fields {
  const query = emptyFields();
  const mark = target.indexOf('?');
  if (mark === -1) return query;
  eachPair(target.slice(mark + 1), (name, value) => {
    try {
      addField(query, unescape(name), unescape(value));
    } catch {
      throw new HttpError(
        400,
        `The query field ${JSON.stringify(name.slice(0, 80))} has an escape that is not UTF-8. Write a percent sign as %25.`,
        { code: 'CHAINRING_BAD_QUERY' },
      );
    }
  });
  return query;
}
