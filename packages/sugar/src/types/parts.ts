// What the compiler works out from the arguments that stand before a handler.
import type {
  AnyLink,
  AppType,
  Attributes,
  Constraint,
  ConstraintLike,
  Endpoint,
  Link,
} from '@chainring/core';

type Empty = Record<never, never>;
type Named = Readonly<Record<string, ConstraintLike>>;

/** Names, names with constraints, a list of both, or a list of constraints. */
export type CaptureSpec = Named | readonly (string | Named)[] | readonly ConstraintLike[];

/** Form 9's `name`, and core's attributes. */
export interface Settings extends Omit<Attributes, 'captureArgs'> {
  readonly name?: string;
  readonly captureArgs?: number | CaptureSpec;
}

type Parsed<Rule> =
  Rule extends Constraint<infer Value>
    ? Value
    : Rule extends 'Int'
      ? number
      : Rule extends readonly (infer Word)[]
        ? Word
        : string;

type IsUnion<Key, All = Key> = Key extends unknown ? ([All] extends [Key] ? false : true) : never;
type Counted = [[], [string], [string, string], [string, string, string], [string, string, string, string]];

/** The compiler does not know the order of an object's keys, so several of them give one type for all. */
type ValuesOf<Spec> =
  true extends IsUnion<keyof Spec> ? Parsed<Spec[keyof Spec]>[] : [Parsed<Spec[keyof Spec]>];

/** The parameters of a handler for a count, a list or names with constraints. */
export type ParamsFor<Own> = Own extends 0 | 1 | 2 | 3 | 4
  ? Counted[Own]
  : Own extends number | 'any'
    ? string[]
    : Own extends readonly unknown[]
      ? {
          -readonly [Index in keyof Own]: Own[Index] extends Named
            ? ValuesOf<Own[Index]>[0]
            : Parsed<Own[Index]>;
        }
      : ValuesOf<Own>;

type CapturesFor<Own> = Own extends 0 | readonly []
  ? unknown
  : Own extends readonly [infer First extends string | Named, ...infer Rest]
    ? (First extends string ? Record<First, string> : CapturesFor<First>) & CapturesFor<Rest>
    : Own extends Named
      ? { -readonly [Name in keyof Own]: Parsed<Own[Name]> }
      : { readonly '(unnamed)': string };

/** The value of the first setting named `Key`, or `Otherwise`. */
export type Setting<Parts, Key extends string, Otherwise> = Parts extends readonly [
  infer First,
  ...infer Rest,
]
  ? First extends Record<Key, infer Value>
    ? Value
    : Setting<Rest, Key, Otherwise>
  : Otherwise;

/** Captures of a parent that is given by name are not known, so any may be passed to `uriFor`. */
type Inherited<Parent> = Parent extends AnyLink
  ? Parent['~link']
  : { readonly stash: Partial<AppType<'stash', Empty>>; readonly captures: Empty };

type Answer = string | Response | Uint8Array;
type Data<Result> = Exclude<Awaited<Result>, void | null | boolean | Answer>;
type Added<Result> = [Data<Result>] extends [never]
  ? unknown
  : [Extract<Awaited<Result>, void | null | true>] extends [never]
    ? Data<Result>
    : Partial<Data<Result>>;

/** What a link's handler may return: a verdict, an answer, or an object to add to the stash. */
export type LinkResult = void | null | boolean | string | object;

// These two are conditional only so that an app's declaration files name core's public types, not these aliases.

/** Core's type for a link that the sugar declared. */
export type LinkOf<Parent, Own, Result> = [Own] extends [unknown]
  ? Link<
      Inherited<Parent>['stash'] & Added<Result>,
      Inherited<Parent>['captures'] & CapturesFor<Own>,
      Empty,
      string,
      Inherited<Parent>['stash'],
      ParamsFor<Own>
    >
  : never;

/** Core's type for an endpoint that the sugar declared. */
export type EndpointOf<Parent, Own> = [Own] extends [unknown]
  ? Endpoint<
      Inherited<Parent>['stash'],
      Parent extends AnyLink | undefined
        ? Inherited<Parent>['captures']
        : Partial<Record<string, string | number | bigint>>,
      ParamsFor<Own>,
      unknown,
      unknown,
      unknown,
      Empty
    >
  : never;
