import { HIDDEN, hideCredentials, isSecretKey, SECRET_WORDS } from './secrets.js';

const QUERY_KEY = /^(?:query|searchParams)$/;
/** Whether a line may hold a name that the rules below hide. Few do, and the rest are not parsed. */
const SUSPECT = new RegExp(
  `${SECRET_WORDS}|session[-_]?id|"(?:pass|pwd|sid|rawHeaders|query|searchParams)"`,
  'i',
);

const QUERY = /\?[^\s"]*/g;
const QUERY_VALUE = /=[^&]+/g;

/**
 * Hides secrets in a finished log line. Working on the line, not on what was passed to the logger, covers
 * every depth, a child's bindings, and whatever serializers and `toJSON` made.
 */
export function redactor(secrets: readonly string[]): (line: string) => string {
  const literals = secrets.map((secret) => JSON.stringify(secret).slice(1, -1));
  return (line) => {
    for (const literal of literals) if (line.includes(literal)) line = line.replaceAll(literal, HIDDEN);
    // In the RegExp, these two would stop it from skipping ahead by several characters.
    return line.includes('?') || line.includes('@') || SUSPECT.test(line) ? redactLine(line) : line;
  };
}

function redactLine(line: string): string {
  let changed = false;
  const redacted: unknown = JSON.parse(line, (key, value: unknown) => {
    const shown = redactValue(key, value);
    changed ||= shown !== value;
    return shown;
  });
  return changed ? JSON.stringify(redacted) + line.slice(line.lastIndexOf('}') + 1) : line;
}

function redactValue(key: string, value: unknown): unknown {
  if (value === null || typeof value === 'boolean') return value;
  if (isSecretKey(key)) return HIDDEN;
  if (typeof value === 'string') return redactText(value);
  if (typeof value !== 'object' || !QUERY_KEY.test(key)) return value;
  return Object.fromEntries(Object.keys(value).map((name) => [name, HIDDEN]));
}

function redactText(text: string): string {
  return hideCredentials(text.replace(QUERY, (query) => query.replace(QUERY_VALUE, `=${HIDDEN}`)));
}
