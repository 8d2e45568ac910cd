const HIDDEN = '[redacted]';

const SECRET_WORDS = 'passw|passphrase|secret|token|cookie|authorization|credential|(?:api|private)[-_]?key';
const SECRET_KEY = new RegExp(`${SECRET_WORDS}|session[-_]?id|^(?:pass|pwd|rawHeaders)$`, 'i');
const QUERY_KEY = /^(?:query|searchParams)$/;
/** Whether a line may hold anything that the rules below hide. Few do, and the rest are not parsed. */
const SUSPECT = new RegExp(
  `[?@]|${SECRET_WORDS}|session[-_]?id|"(?:pass|pwd|rawHeaders|query|searchParams)"`,
  'i',
);

const QUERY = /\?[^\s"]*/g;
const QUERY_VALUE = /=[^&]+/g;
const URL_PASSWORD = /(:\/\/[^\s:/@]*:)[^\s/]{1,256}@/g;
/** `password=x` and `"password":"x"`, as in a form, or an object that `%o` put into a message. */
const ASSIGNMENT = new RegExp(
  `((?:${SECRET_WORDS})[\\w-]{0,32}(?:=|": ?))(?:"(?:[^"\\\\]|\\\\.){0,4096}"|[^\\s&,;}]+)`,
  'gi',
);

/**
 * Hides secrets in a finished log line. Working on the line, not on what was passed to the logger, covers
 * every depth, a child's bindings, and whatever serializers and `toJSON` made.
 */
export function redactor(secrets: readonly string[]): (line: string) => string {
  const literals = secrets.map((secret) => JSON.stringify(secret).slice(1, -1));
  return (line) => {
    for (const literal of literals) if (line.includes(literal)) line = line.replaceAll(literal, HIDDEN);
    return SUSPECT.test(line) ? redactLine(line) : line;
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
  if (SECRET_KEY.test(key)) return HIDDEN;
  if (typeof value === 'string') return redactText(value);
  if (typeof value !== 'object' || !QUERY_KEY.test(key)) return value;
  return Object.fromEntries(Object.keys(value).map((name) => [name, HIDDEN]));
}

function redactText(text: string): string {
  return text
    .replace(QUERY, (query) => query.replace(QUERY_VALUE, `=${HIDDEN}`))
    .replace(URL_PASSWORD, `$1${HIDDEN}@`)
    .replace(ASSIGNMENT, `$1${HIDDEN}`);
}
