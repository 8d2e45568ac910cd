import type { ConstraintLike } from '@chainring/dispatcher';
import type { Schema } from '../schema/schema.js';
import type { AnyLink } from './actions.js';
import type { ActionMeta } from './app-types.js';
import type { CorsOptions } from './cors.js';

/** A count, or a constraint for each arg, or any number of them. */
export type Args = number | 'any' | readonly ConstraintLike[];

/** A count, or names with their constraints, or a constraint for each capture. */
export type CaptureArgs = number | Readonly<Record<string, ConstraintLike>> | readonly ConstraintLike[];

/** A link, or the private path of one, which is found at start-up. */
export type Chained = AnyLink | string;

export interface SharedAttributes<To, Body, Query> {
  /** The parent, in place of the one that the action is declared on. */
  readonly chained?: To;
  /** The literal segments. Default: the name in kebab case, and `''` for `index`. */
  readonly pathPart?: string | undefined;
  /** The methods that the action matches. `GET` also answers `HEAD`. */
  readonly methods?: readonly string[] | undefined;
  /** The schema of the request's body, which becomes `c.body`. */
  readonly body?: Body;
  /** The schema of the query, which becomes `c.query`. */
  readonly query?: Query;
  /** The action matches only requests whose body has one of these media types. */
  readonly consumes?: string | readonly string[] | undefined;
  /** The action matches only requests with this scheme. */
  readonly scheme?: 'http' | 'https' | undefined;
  /** Lets other sites post to every chain through this action. */
  readonly crossSite?: boolean | undefined;
  /** The CORS policy of every chain through this action, in place of one above it. `false` allows no other origin. */
  readonly cors?: CorsOptions | false | undefined;
  /** For DSLs: chooses `chained`, `pathPart` and `methods` at start-up, when it is known which links the app has. */
  readonly locate?:
    | ((isLink: (privatePath: string) => boolean) => {
        chained?: string;
        pathPart?: string;
        methods?: readonly string[];
      })
    | undefined;
  /** Notes for tools. */
  readonly meta?: ActionMeta | undefined;
}

/** The attributes of a link. */
export interface LinkAttributes<
  Own = CaptureArgs,
  To = Chained,
  Body = Schema,
  Query = Schema,
> extends SharedAttributes<To, Body, Query> {
  /** The segments that the link takes after its path part. Default: none. */
  readonly captureArgs?: Own;
  /** For DSLs: with no children, the link is an endpoint. What it returns is still never sent. */
  readonly endsIfChildless?: boolean | undefined;
}

/** The attributes of an endpoint. */
export interface EndpointAttributes<
  Own = Args,
  To = Chained,
  Body = Schema,
  Query = Schema,
  Matcher = RegExp | string,
  Result = Schema,
> extends SharedAttributes<To, Body, Query> {
  /** The segments that the endpoint takes after its path part. Default: none. */
  readonly args?: Own;
  /** Serves this path outside any chain: absolute, or relative to the namespace. */
  readonly path?: string | undefined;
  /** Serves the paths that match this RegExp, outside any chain. Its groups are the captures. */
  readonly regex?: Matcher;
  /** Serves a pattern such as `/img/:name.:ext`, outside any chain. Patterns are tried last. */
  readonly pattern?: Matcher;
  /** The schema of the result. Fields that it does not declare are never sent. */
  readonly response?: Result;
}

/** Every attribute that an action can have. */
export interface Attributes extends LinkAttributes, EndpointAttributes {
  readonly regex?: RegExp;
  readonly pattern?: string;
}
