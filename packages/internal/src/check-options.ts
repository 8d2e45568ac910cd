import { inspect } from 'node:util';
import { didYouMean } from './nearest.js';
import { badOption } from './bad-option.js';

/** What a value must be, in words and as a test. */
export type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

/** A rule for every option, so that the compiler notices one that has none. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

/** The longest delay that a timer holds. Node runs a longer one at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** The rule for an integer in a range, both ends included. */
export function wholeNumber(least: number, most: number): Rule {
  return [
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  ];
}

export const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const TEXT: Rule = [
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '',
];
export const STRING: Rule = ['a string', (value) => typeof value === 'string'];
export const LOCATION: Rule = ['a path or a `file:` URL', (value) => TEXT[1](value) || value instanceof URL];
export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
export const OBJECT: Rule = [
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
];
export const COUNT: Rule = [
  'a whole number above 0',
  (value) => value === Infinity || (Number.isInteger(value) && (value as number) > 0),
];
export const DURATION: Rule = wholeNumber(1, LONGEST_TIMER);
/** Passes every value. It is for an option whose owner checks it, with a better message. */
export const CHECKED_LATER: Rule = ['', () => true];

/**
 * Throws what `unknown` makes for the first key that is not known. A misspelt option must not be ignored: it may be
 * the one that makes the app safe. `hint` is a sentence that suggests the nearest known name, or is empty.
 */
export function checkNames(
  given: object,
  known: readonly string[],
  unknown: (name: string, hint: string) => Error,
): void {
  const name = Object.keys(given).find((key) => !known.includes(key));
  if (name !== undefined) throw unknown(name, didYouMean(name, known));
}

/** Throws what `invalid` makes for the first value that breaks its rule. `undefined` passes, unless it is `required`. */
export function checkValues(
  given: object,
  rules: Readonly<Record<string, Rule>>,
  invalid: (name: string, value: unknown, expected: string) => Error,
  required: readonly string[] = [],
): void {
  for (const [name, [expected, holds]] of Object.entries(rules)) {
    const value = (given as Record<string, unknown>)[name];
    if (value === undefined ? required.includes(name) : !holds(value)) throw invalid(name, value, expected);
  }
}

/**
 * Checks the names and values of an object of options, and throws `CHAINRING_BAD_OPTION`. An owner with an error
 * code of its own calls `checkNames` and `checkValues`.
 */
export function checkOptions<Options extends object>(
  owner: string,
  given: Options,
  rules: Rules<Options>,
  required: readonly (keyof Options & string)[] = [],
): void {
  if (!OBJECT[1](given))
    throw badOption(`${owner} got ${describe(given)} as its options.`, 'Pass an object.');
  const names = Object.keys(rules);
  checkNames(given, names, (name, hint) =>
    badOption(`${owner} has no option \`${name}\`.`, `${hint}Its options are ${names.join(', ')}.`),
  );
  checkValues(
    given,
    rules,
    (name, value, expected) =>
      badOption(`The \`${name}\` of ${owner} is ${describe(value)}.`, `Give ${expected}.`),
    required,
  );
}

/** Shows a value in a message. A long string and the inside of an object are left out, since they may be secret. */
export function describe(value: unknown): string {
  if (typeof value === 'string' && value.length > 100) return 'a long string';
  return inspect(value, { depth: Array.isArray(value) ? 0 : -1, maxArrayLength: 5, breakLength: Infinity });
}
