import type { Constraint } from '@chainring/dispatcher';
import type { Empty } from './app-types.js';

/** What can be put in one segment of a URL. */
export type SegmentValue = string | number | bigint;

/** Decoded parts of a path. A RegExp's group that took no part is `undefined`. */
export type Segments = readonly (string | undefined)[];

/** Marks the captures of a chain in which a link has unnamed ones, which only a list can give. */
type Unnamed = { readonly '(unnamed)': string };

type Parsed<Rule> =
  Rule extends Constraint<infer Value>
    ? Value
    : Rule extends 'Int'
      ? number
      : Rule extends readonly (infer Word)[]
        ? Word
        : string;

type Counted = [[], [string], [string, string], [string, string, string], [string, string, string, string]];

/** The type of `c.args` for an `args` or `captureArgs` attribute. */
export type ArgsOf<Own> = Own extends 0 | 1 | 2 | 3 | 4
  ? Counted[Own]
  : Own extends number | 'any'
    ? string[]
    : Own extends readonly unknown[]
      ? { -readonly [Index in keyof Own]: Parsed<Own[Index]> }
      : Parsed<Own[keyof Own]>[];

/** What a `captureArgs` attribute adds to `c.captures`. */
export type CapturesOf<Own> = Own extends 0 | readonly []
  ? unknown
  : Own extends number | readonly unknown[]
    ? Unnamed
    : { -readonly [Name in keyof Own]: Parsed<Own[Name]> };

/** Which link takes each capture: `uriFor` fills a capture from the request only for a shared link. */
export type OwnersOf<Own, Controller extends string, Link extends string> = string extends Controller | Link
  ? unknown
  : Own extends 0 | readonly []
    ? unknown
    : Record<Own extends number | readonly unknown[] ? keyof Unnamed : keyof Own, `${Controller}/${Link}`>;

/** The captures of a `regex` or `pattern` endpoint, or `Otherwise` for any other. */
export type MatcherCaptures<Matcher, Otherwise> = [Matcher] extends [never]
  ? Otherwise
  : Readonly<Partial<Record<string, string>>>;

type Foreign<Here, There> = {
  [Name in keyof Here & keyof There]: [Here[Name] & There[Name]] extends [never] ? Name : never;
}[keyof Here & keyof There];

/** All the captures of a chain, in order. */
export type CaptureList<Captures> = readonly [Captures[keyof Captures], ...Captures[keyof Captures][]];

/** The captures of another chain, of which those that the current chain shares may be left out. */
export type CapturesToGive<Wanted, WantedOwners, Held = Empty, HeldOwners = Empty> = Partial<Wanted> &
  Omit<Wanted, Exclude<keyof Held, Foreign<HeldOwners, WantedOwners>>>;
