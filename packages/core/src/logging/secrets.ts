// What counts as a secret, for the log and for the debug page.

export const HIDDEN = '[redacted]';

/** The source of a RegExp for the words that make a name a secret's. */
export const SECRET_WORDS =
  'passw|passphrase|passcode|secret|token|cookie|authori[sz]ation|credential|jwt|csrf|(?:api|private|access|signing)[-_]?key';

const SECRET_KEY = new RegExp(`${SECRET_WORDS}|session[-_]?id|^(?:pass|pwd|sid|rawHeaders)$`, 'i');
const URL_PASSWORD = /(:\/\/[^\s:/@]*:)[^\s/]{1,256}@/g;
/** `password=x` and `"password":"x"`, as in a form, or an object that `%o` put into a message. */
const ASSIGNMENT = new RegExp(
  `((?:${SECRET_WORDS})[\\w-]{0,32}(?:=|": ?))(?:"(?:[^"\\\\]|\\\\.){0,4096}"|[^\\s&,;}]+)`,
  'gi',
);

/** `password: 'x'` and `'x-api-key': 'x'`, as `util.inspect` writes them. */
const INSPECTED = new RegExp(
  `((?:${SECRET_WORDS})[\\w-]{0,32}'?: )(['"\`])(?:(?!\\2)[^\\\\]|\\\\.){0,4096}\\2`,
  'gi',
);

export function isSecretKey(key: string): boolean {
  return SECRET_KEY.test(key);
}

/** Hides the password in a URL, and what is assigned to a secret's name. */
export function hideCredentials(text: string): string {
  return text
    .replace(URL_PASSWORD, `$1${HIDDEN}@`)
    .replace(ASSIGNMENT, `$1${HIDDEN}`)
    .replace(INSPECTED, `$1${HIDDEN}`);
}
