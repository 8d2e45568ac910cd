import { inspect } from 'node:util';
import { didYouMean } from './nearest.js';
import { badOption } from './bad-option.js';

/** What a value must be, in words and as a test. */
export type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

/** A rule for every option, so that the compiler notices one that has none. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

/** The longest delay that a timer holds. Node runs a longer one at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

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
/** For an option whose owner checks it, with a better message. */
export const CHECKED_LATER: Rule = ['', () => true];

/** A misspelt option must not be ignored: it may be the one that makes the app safe. */
export function checkOptions<Options extends object>(
  owner: string,
  given: Options,
  rules: Rules<Options>,
  required: readonly (keyof Options & string)[] = [],
): void {
  if (!OBJECT[1](given))
    throw badOption(`${owner} got ${describe(given)} as its options.`, 'Pass an object.');
  const names = Object.keys(rules);
  const stray = Object.keys(given).find((name) => !names.includes(name));
  if (stray !== undefined) {
    throw badOption(
      `${owner} has no option \`${stray}\`.`,
      `${didYouMean(stray, names)}Its options are ${names.join(', ')}.`,
    );
  }
  for (const name of names as (keyof Options & string)[]) {
    const value = given[name];
    const [expected, holds] = rules[name];
    if (value === undefined ? required.includes(name) : !holds(value)) {
      throw badOption(`The \`${name}\` of ${owner} is ${describe(value)}.`, `Give ${expected}.`);
    }
  }
}

/** What is inside an object, or a long string, may be a key or a secret, and is left out. */
export function describe(value: unknown): string {
  if (typeof value === 'string' && value.length > 100) return 'a long string';
  return inspect(value, { depth: Array.isArray(value) ? 0 : -1, maxArrayLength: 5, breakLength: Infinity });
}
