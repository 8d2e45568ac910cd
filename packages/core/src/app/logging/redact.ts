import { HIDDEN, SECRET_NAMES, SECRET_WORDS, SecretRules } from './secrets.js';

/** Whether a line may hold something that the rules below hide. Few do, and the rest are not parsed. */
const SUSPECT = new RegExp(
  `${SECRET_WORDS}|session|header|bearer|auth(?!or)|-key|signature|"(?:${SECRET_NAMES}|query|searchParams|params)"`,
  'i',
);

/** A string with the colon that makes it a key, a bracket, or a number or other literal. */
const JSON_TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}[\]]|[^\s"{}[\],:]+/g;

const QUERY_KEY = /^(?:query|searchParams)$/;
const HEADERS_KEY = /headers?(?:List|Map)?$/i;
const QUERY = /\?[^\s"]*/g;
const QUERY_VALUE = /=[^&]+/g;

/** An object or a list of the line, while it is being read. */
interface Container {
  readonly isList: boolean;
  /** The key that it stands under; in a list, the list's. */
  readonly name: string;
  readonly inList: boolean;
  /** Whether it holds the values of a URL's query. */
  readonly isQuery: boolean;
  /** The key of the value that comes next; in a list, its `name`. */
  key: string;
  /** How many values have been read. */
  count: number;
  /** Whether a secret's name was read as a value: `['Cookie', …]` or `{ name: 'Cookie', value: … }`. */
  afterSecretName: boolean;
}

/**
 * Hides secrets in a finished log line. Working on the line, not on what was passed to the logger, covers
 * every depth, a child's bindings, and whatever serializers and `toJSON` made.
 */
export function redactor(
  secrets: readonly string[],
  exceptions: readonly string[],
): (line: string) => string {
  const literals = secrets.map((secret) => JSON.stringify(secret).slice(1, -1));
  const rules = new SecretRules(exceptions);
  return (line) => {
    for (const literal of literals) if (line.includes(literal)) line = line.replaceAll(literal, HIDDEN);
    // In the RegExp, these two would stop it from skipping ahead by several characters.
    return line.includes('?') || line.includes('@') || SUSPECT.test(line) ? redactLine(line, rules) : line;
  };
}

/**
 * Replaces values in the line's text and copies the rest. `JSON.parse` would round long numbers, and skip
 * the first of two equal keys, which pino writes when a field repeats a child's binding.
 */
function redactLine(line: string, rules: SecretRules): string {
  const tokens = line.matchAll(JSON_TOKEN);
  const above: Container[] = [];
  let inside = open('{', undefined);
  let result = '';
  let copied = 0;
  const replace = (from: number, to: number, text: string): void => {
    result += line.slice(copied, from) + JSON.stringify(text);
    copied = to;
  };

  for (const { 0: token, 1: quoted, 2: colon, index } of tokens) {
    const text = quoted === undefined ? undefined : (JSON.parse(quoted) as string);
    if (colon !== undefined) inside.key = text!;
    else if (closes(token)) inside = above.pop() ?? inside;
    else {
      const isSecret = holdsSecret(inside, text, rules) && !['null', 'true', 'false'].includes(token);
      noteValue(inside, text, rules);
      if (isSecret)
        replace(index, opens(token) ? (skip(tokens) ?? line.length) : index + token.length, HIDDEN);
      else if (opens(token)) {
        above.push(inside);
        inside = open(token, inside);
      } else if (text !== undefined) {
        const shown = rules.hideCredentials(hideQueries(text, inside.key));
        if (shown !== text) replace(index, index + token.length, shown);
      }
    }
  }
  return result + line.slice(copied);
}

const opens = (token: string): boolean => token === '{' || token === '[';
const closes = (token: string): boolean => token === '}' || token === ']';

function open(bracket: string, parent: Container | undefined): Container {
  const name = parent?.key ?? '';
  // axios keeps the query as `config.params`.
  const isQuery = QUERY_KEY.test(name) || (name === 'params' && parent?.name === 'config');
  const inList = parent?.isList ?? false;
  return { isList: bracket === '[', name, inList, isQuery, key: name, count: 0, afterSecretName: false };
}

/** Reads past the object or list that has just opened, and gives the place where it ends. */
function skip(tokens: Iterator<RegExpExecArray>): number | undefined {
  let depth = 1;
  for (let next = tokens.next(); !next.done; next = tokens.next()) {
    const [token] = next.value;
    if (opens(token)) depth++;
    else if (closes(token) && --depth === 0) return next.value.index + 1;
  }
  return undefined;
}

/** Whether the next value of a container is a secret. `text` is that value, if it is a string. */
function holdsSecret(inside: Container, text: string | undefined, rules: SecretRules): boolean {
  const { key, afterSecretName } = inside;
  if (inside.isQuery) return true;
  if (inside.isList) return afterSecretName;
  if (key === 'value' && afterSecretName) return true;
  // Node's option for basic authentication is `auth: 'user:password'`.
  if (key === 'auth' && text?.includes(':')) return true;
  if (rules.isSecretKey(key)) return true;
  return HEADERS_KEY.test(inside.name) ? rules.isSecretHeader(key) : rules.namesSecretHeader(key);
}

/** Counts a value, and notes whether it is the name of a secret that follows. */
function noteValue(inside: Container, text: string | undefined, rules: SecretRules): void {
  const isName = inside.isList ? inside.count++ % 2 === 0 : inside.key === 'name' || inside.key === 'key';
  if (!isName && !inside.isList) return;
  // A plain list, such as `missing: ['password', 'email']`, is not one of names and values.
  const isPair = inside.inList || HEADERS_KEY.test(inside.name);
  inside.afterSecretName =
    isName && text !== undefined && (isPair ? rules.isSecretHeader(text) : rules.namesSecretHeader(text));
}

function hideQueries(text: string, key: string): string {
  const hideValues = (query: string): string => query.replace(QUERY_VALUE, `=${HIDDEN}`);
  // With a space it is no URL's query, and may be SQL.
  return QUERY_KEY.test(key) && !/\s/.test(text) ? hideValues(text) : text.replace(QUERY, hideValues);
}
