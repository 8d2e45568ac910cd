// What the compiler asks of a link's result. Each check is a type for `this`, and when it fails the type is the message.
import type { AppType } from '@chainring/core';

/** Whether `guard`, the only symbol that a declaration takes, is among the parts. */
export type HasGuard<Parts extends readonly unknown[]> = [Extract<Parts[number], symbol>] extends [never]
  ? false
  : true;

export type WithoutGuard<Parts extends readonly unknown[]> =
  HasGuard<Parts> extends false
    ? Parts
    : Parts extends readonly [infer First, ...infer Rest]
      ? First extends symbol
        ? WithoutGuard<Rest>
        : readonly [First, ...WithoutGuard<Rest>]
      : Parts;

/** In a `strict` app, refuses a result that may be `true` and may be `undefined` or `null`, as core does. */
export type NoLooseTest<Result> =
  AppType<'strict'> extends true
    ? [Extract<Awaited<Result>, true>] extends [never]
      ? unknown
      : [Extract<Awaited<Result>, void | null>] extends [never]
        ? unknown
        : 'Use guard, as in chain(guard, test): this result may be undefined or null, which would let the request through'
    : unknown;

/** The check for a link that these parts declare. */
export type ResultFits<Parts extends readonly unknown[], Result> =
  HasGuard<Parts> extends false
    ? NoLooseTest<Result>
    : [Awaited<Result>] extends [boolean | null | void]
      ? unknown
      : 'Only true passes a guard: return a comparison, or leave guard out to hand a value on';
