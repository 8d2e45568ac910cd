// What counts as a secret, for the log and for the debug page.
//
// Users' text reaches these patterns, so each takes linear time: a name is tried only from its first
// character, and a value that has begun always matches, with or without its closing quote.

export const HIDDEN = '[redacted]';

/** The source of a RegExp for the words that make a name a secret's. */
export const SECRET_WORDS =
  'passw|passphrase|passcode|secret|token|cookie|authori[sz]ation|credential|jwt|csrf|(?:api|private|access|signing)[-_]?key';

/** The source of a RegExp for whole names. The last is where axios keeps the bytes of a body that it sent. */
export const SECRET_NAMES = 'pass|pwd|sid|rawHeaders|_requestBodyBuffers';

/** More words count in a header's name, as in `X-Auth`, `X-Functions-Key` and `X-Hub-Signature`. */
const HEADER_WORDS = `${SECRET_WORDS}|auth(?!or|enticate)|-key|signature|session`;

/** The names that are a secret header's wherever they stand. `TokenError: expired` is no header. */
const KNOWN_HEADER = `(?:proxy-)?authorization|(?:set-)?cookie|api-?key|private-token|ocp-apim-subscription-key|x(?=-)${nameWith(HEADER_WORDS)}`;

const QUOTED = ['"', "'", '`'].map((q) => String.raw`${q}[^${q}\\]*(?:\\.[^${q}\\]*)*${q}?`).join('|');
const LIST = String.raw`\[(?:\s*(?:${QUOTED}),?)+(?:\s*\])?`;
/** A line break may be written as an escape, in text that quotes a string. */
const REST_OF_LINE = String.raw`(?![ \t]|\[redacted\](?:[,\s]|$))(?:[^\r\n\\]+|\\(?![rn]))+`;

const URL_PASSWORD = /(:\/\/[^\s:/@]*:)[^\s/]+@/g;
/** A digit or its length tells a token from the next word of a sentence. */
const BEARER = /\b(Bearer )(?=[\w.~+/-]*\d|[\w.~+/-]{20})[\w.~+/=-]+/g;
/** `fetch` quotes a header's value when it refuses it, as it does a token that ends in a line break. */
const REFUSED_HEADER = /(\bHeaders\.\w+: )"[^"]*"(?= is an invalid header value)/g;
/** Node's option for basic authentication, as `util.inspect` writes it. */
const AUTH_OPTION = /(\bauth: )'[^':]*:[^']*'/g;

function nameWith(words: string): string {
  return String.raw`(?=[\w-]*?(?:${words}))[\w-]+`;
}

/** Tells secrets by their names. */
export class SecretRules {
  readonly #key: RegExp;
  readonly #header: RegExp;
  readonly #knownHeader: RegExp;
  /** In each, the first group is kept and the rest is hidden. */
  readonly #inText: readonly RegExp[];

  /** `exceptions` are whole names, in any case, that only look like a secret's. */
  constructor(exceptions: readonly string[] = []) {
    const names = exceptions.map((name) => name.replace(/\W/g, '\\$&')).join('|') || '(?!)';
    const whole = (source: string): RegExp => new RegExp(`^(?!(?:${names})$)(?:${source})`, 'is');
    this.#key = whole(`.*?(?:${SECRET_WORDS}|session[-_]?id)|(?:${SECRET_NAMES})$`);
    this.#header = whole(`${nameWith(HEADER_WORDS)}$`);
    this.#knownHeader = whole(`(?:${KNOWN_HEADER})$`);

    const start = String.raw`(?<![\w-])(?!(?:${names})(?![\w-]))`;
    const lineStart = String.raw`(?:\r\n|\\r\\n)(?!(?:${names}):)`;
    const secret = start + nameWith(SECRET_WORDS);
    const header = `${start}(?:${KNOWN_HEADER})`;
    this.#inText = [
      // `password=x` and `"password":"x"`, as in a form, or an object that `%o` put into a message.
      String.raw`(${secret}(?:(?:\]|%5D)?=|": ?))(?:${LIST}|${QUOTED}|[^\s&,;}]+)`,
      // `password: 'x'` and `'set-cookie': [ 'x' ]`, as `util.inspect` writes them.
      String.raw`(${secret}'?: )(?:${LIST}|${QUOTED})`,
      // `'X-Auth': 'x'`, and `'Cookie', 'x'` or `'Cookie' => 'x'` in a list or a Map of headers.
      String.raw`(${header}['"](?:[:,]| =>)\s*)(?:${LIST}|${QUOTED})`,
      // A line of a raw request or response head.
      String.raw`(${lineStart}${nameWith(HEADER_WORDS)}:[ \t]*)${REST_OF_LINE}`,
      // `Authorization: Basic x` anywhere, as in a command line.
      String.raw`(${header}:[ \t]*)${REST_OF_LINE}`,
    ]
      .map((source) => new RegExp(source, 'gi'))
      .concat(AUTH_OPTION, REFUSED_HEADER, BEARER);
  }

  isSecretKey(key: string): boolean {
    return this.#key.test(key);
  }

  /** For a name that is known to be a header's. */
  isSecretHeader(name: string): boolean {
    return this.#header.test(name);
  }

  /** For text that may or may not be a header's name. */
  namesSecretHeader(text: string): boolean {
    return this.#knownHeader.test(text);
  }

  /** Hides the password in a URL, the values of secret headers, and what is assigned to a secret's name. */
  hideCredentials(text: string): string {
    let hidden = text.replace(URL_PASSWORD, `$1${HIDDEN}@`);
    for (const pattern of this.#inText) hidden = hidden.replace(pattern, `$1${HIDDEN}`);
    return hidden;
  }
}
