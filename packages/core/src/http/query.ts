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

function unescape(text: string): string {
  const spaced = text.includes('+') ? text.replaceAll('+', ' ') : text;
  return spaced.includes('%') ? decodeURIComponent(spaced) : spaced;
}

/** The query of a target that `badQuery` has passed. */
export function parseQuery(target: string): Fields {
  const query = emptyFields();
  const mark = target.indexOf('?');
  if (mark !== -1) {
    eachPair(target.slice(mark + 1), (name, value) => addField(query, unescape(name), unescape(value)));
  }
  return query;
}

/** The refusal for a query that cannot be decoded. A target with no escape costs one search. */
export function badQuery(target: string): HttpError | undefined {
  if (!target.includes('%')) return undefined;
  const mark = target.indexOf('?');
  if (mark === -1 || decodes(target.slice(mark))) return undefined;
  let culprit: string | undefined;
  eachPair(target.slice(mark + 1), (name, value) => {
    if (!decodes(`${name}=${value}`)) culprit ??= name;
  });
  return new HttpError(
    400,
    `The query field ${JSON.stringify(culprit?.slice(0, 80))} has an escape that is broken or not UTF-8. Write a percent sign as %25.`,
    { code: 'CHAINRING_BAD_QUERY' },
  );
}

function decodes(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}
