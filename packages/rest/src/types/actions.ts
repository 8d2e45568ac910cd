import type { Endpoint, Link } from '@chainring/core';
import type { Key } from './config.js';
import type { Collection, Unnamed } from './rows.js';

/** A nested resource replaces `collection`, so its type must be replaced too, not intersected. */
export type With<Stash, Added> = Unnamed<
  (keyof Stash & keyof Added extends never ? Stash : Omit<Stash, keyof Added>) & Added
>;

export type BaseStash<Stash, DB, Name extends keyof DB> = With<Stash, { collection: Collection<DB, Name> }>;

export type StashKey<ObjectKey> = [ObjectKey] extends [never] ? 'object' : ObjectKey & string;

export type CaptureName<ObjectKey, Capture> = [Capture] extends [never]
  ? [ObjectKey] extends [never]
    ? 'id'
    : `${ObjectKey & string}Id`
  : Capture & string;

/** The captures that the config names, or else the columns of a key that has several. */
export type KeyCaptures<Capture, KeyName> = [Capture] extends [never]
  ? KeyName extends readonly [string, string, ...string[]]
    ? KeyName[number]
    : never
  : Capture extends readonly string[]
    ? Capture[number]
    : Capture;

export type ObjectStash<Stash, ObjectKey, Row> = With<Stash, Record<StashKey<ObjectKey>, Row>>;

export type ObjectCaptures<Captures, ObjectKey, Capture> = Unnamed<
  Captures & Record<CaptureName<ObjectKey, Capture>, Key>
>;

export type ObjectOwners<Owners, Home extends string, Name, ObjectKey, Capture> = string extends Home
  ? Owners
  : Owners & Record<CaptureName<ObjectKey, Capture>, `${Home}/${Name & string}`>;

// The two links spell `Unnamed` out: around an interface it would be resolved at once, and keep their names.
export type BaseLink<Stash, Captures, Owners, Home extends string, DB, Name extends keyof DB> = [
  Stash,
] extends [unknown]
  ? Link<BaseStash<Stash, DB, Name>, Captures, Owners, Home, Stash, []>
  : never;

export type ObjectLink<Stash, Captures, Owners, Home extends string, Name, Row, ObjectKey, Capture> = [
  Stash,
] extends [unknown]
  ? Link<
      ObjectStash<Stash, ObjectKey, Row>,
      ObjectCaptures<Captures, ObjectKey, Capture>,
      ObjectOwners<Owners, Home, Name, ObjectKey, Capture>,
      Home,
      Stash,
      [string]
    >
  : never;

type Verb<Stash, Captures, Owners, Body = undefined> = Endpoint<
  Stash,
  Captures,
  [],
  Body,
  undefined,
  unknown,
  Owners
>;

type Kept<Verbs, Place extends string, Without> = {
  readonly [Name in keyof Verbs as `${Place}.${Name & string}` extends Without ? never : Name]: Verbs[Name];
};

export type ListVerbs<Stash, Captures, Owners, Body, Without> = Kept<
  { get: Verb<Stash, Captures, Owners>; post: Verb<Stash, Captures, Owners, Body> },
  'list',
  Without
>;

export type ResultVerbs<Stash, Captures, Owners, Body, Without> = Kept<
  {
    get: Verb<Stash, Captures, Owners>;
    put: Verb<Stash, Captures, Owners, Partial<Body>>;
    patch: Verb<Stash, Captures, Owners, Partial<Body>>;
    delete: Verb<Stash, Captures, Owners>;
  },
  'result',
  Without
>;

/** A view has its writes only if it was given their roles. */
export type OfView<Verbs, View> = [View] extends [false]
  ? Verbs
  : Pick<Verbs, 'get' & keyof Verbs> & Partial<Verbs>;

/** Any endpoint, for the roles that are added to one. */
export type SomeEndpoint<Stash, Captures> = {
  readonly '~action': { readonly needs: Stash };
  readonly '~endpoint': { readonly captures: Captures };
};

/** Nothing if the stash has the table's collection, and else a sentence for the compiler to show. */
export type NeedsCollection<Role extends string, Stash, DB, Name extends keyof DB> = Stash extends {
  readonly collection: Collection<DB, Name>;
}
  ? unknown
  : string extends keyof DB
    ? unknown
    : NoCollection<Role, Name>;

type NoCollection<
  Role extends string,
  Name,
> = `${Role} needs a collection of ${Name & string} in the stash. Declare it below autoBase, or below a link that returns one.`;

export type NeedsObject<Role extends string, Stash, ObjectKey> =
  StashKey<ObjectKey> extends keyof Stash
    ? unknown
    : `${Role} needs the row in the stash as ${StashKey<ObjectKey>}. Declare it below autoObject, with the same objectKey.`;
