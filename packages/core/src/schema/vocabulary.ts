import { OBJECT, type Rule } from '@chainring/internal';
import type { Refine } from './typebox.js';

/** Formats and keywords of your own, for JSON Schemas and TypeBox. Their tests must be synchronous. */
export interface Vocabulary {
  /** For each `format`, the test of a string. One with the name of a built-in format replaces it. */
  readonly formats?: Readonly<Record<string, RegExp | ((text: string) => boolean)>> | undefined;
  /**
   * For each keyword, the test of a value that has passed the standard keywords beside it. `rule` is the keyword's
   * value in the schema. It returns whether the value passes, or the message for one that does not.
   */
  readonly keywords?: Readonly<Record<string, (value: never, rule: never) => boolean | string>> | undefined;
}

const isFunction = (test: unknown): boolean => typeof test === 'function';
const holds = (tests: unknown, isTest: (test: unknown) => boolean): boolean =>
  tests === undefined || (OBJECT[1](tests) && Object.values(tests as object).every(isTest));

/** What the option `vocabulary` must be. */
export const VOCABULARY: Rule = [
  'an object with `formats` (regular expressions or functions) and `keywords` (functions)',
  (given) => {
    const { formats, keywords, ...rest } = { ...(given as Vocabulary) };
    return (
      OBJECT[1](given) &&
      Object.keys(rest).length === 0 &&
      holds(formats, (test) => test instanceof RegExp || isFunction(test)) &&
      holds(keywords, isFunction)
    );
  },
];

/** The test of one keyword of a schema, if the vocabulary has it. */
export function ownRule(
  { formats = {}, keywords = {} }: Vocabulary,
  keyword: string,
  rule: unknown,
): Refine | undefined {
  if (keyword === 'format') {
    const test = Object.hasOwn(formats, String(rule)) ? formats[String(rule)]! : undefined;
    if (test === undefined) return undefined;
    // `search` ignores the `lastIndex` that the flag `g` leaves behind.
    const passes = (text: string): unknown =>
      test instanceof RegExp ? text.search(test) !== -1 : test(text);
    const message = `must be a valid ${String(rule)}`;
    return (value) => (typeof value === 'string' ? verdict(passes(value), message) : undefined);
  }
  if (!Object.hasOwn(keywords, keyword)) return undefined;
  return (value) => verdict(keywords[keyword]!(value as never, rule as never), 'is invalid');
}

function verdict(result: unknown, message: string): string | undefined {
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new TypeError('A test in `vocabulary` returned a promise. It must be synchronous.');
  }
  if (typeof result === 'string') return result || message;
  return result ? undefined : message;
}
