// LIKE differs between the databases: SQLite's ignores the case of ASCII letters and of no others, and
// PostgreSQL's ILIKE follows the server's locale. So case is spelt out here, and the database only matches.
import { sql, type RawBuilder } from 'kysely';

const MAX_PATTERN_LENGTH = 256;

/** A wildcard, or the characters that may stand in one place. */
type Token = '%' | '_' | readonly string[];

function casesOf(char: string): string[] {
  const upper = char.toUpperCase();
  const cases = [char, char.toLowerCase(), upper, upper.toLowerCase(), ...(upper === 'Σ' ? ['ς'] : [])];
  return [...new Set(cases)].filter((one) => [...one].length === 1);
}

function tokenize(pattern: string, anyCase: boolean): Token[] | undefined {
  const tokens: Token[] = [];
  for (const [text, escaped] of pattern.matchAll(/\\(.)|%+|./gsu)) {
    if (text === '\\') return undefined;
    if (text.startsWith('%')) tokens.push('%');
    else if (text === '_') tokens.push('_');
    else tokens.push(anyCase ? casesOf(escaped ?? text) : [escaped ?? text]);
  }
  return tokens;
}

function toGlob(token: Token): string {
  if (typeof token === 'string') return token === '%' ? '*' : '?';
  const chars = token.join('');
  return token.length > 1 || '*?['.includes(chars) ? `[${chars}]` : chars;
}

function toRegex(token: Token): string {
  if (typeof token === 'string') return token === '%' ? '.*' : '.';
  return token.length > 1 ? `[${token.join('')}]` : token.join('').replace(/[$()*+.?[\\\]^{|}]/, '\\$&');
}

/** The condition for a LIKE pattern, or `undefined` for one that is too long or ends in a lone backslash. */
export function like(
  column: RawBuilder<unknown>,
  pattern: string,
  { anyCase, postgres }: { anyCase: boolean; postgres: boolean },
): RawBuilder<boolean> | undefined {
  const tokens = pattern.length > MAX_PATTERN_LENGTH ? undefined : tokenize(pattern, anyCase);
  if (tokens === undefined) return undefined;
  if (!postgres) return sql`${column} glob ${tokens.map(toGlob).join('')}`;
  if (!anyCase) return sql`cast(${column} as text) like ${pattern}`;
  return sql`cast(${column} as text) ~ ${`^${tokens.map(toRegex).join('')}$`}`;
}
