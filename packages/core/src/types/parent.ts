import type { Answer } from '../response/answer.js';
import type { Infer, Returned, Schema, Sent } from '../schema/schema.js';
import type {
  AnyLink,
  Awaitable,
  Endpoint,
  Link,
  LinkResult,
  NoLooseTest,
  PrivateAction,
  Verdict,
} from './actions.js';
import type { AppType, Empty } from './app-types.js';
import type { Args, CaptureArgs, Chained, EndpointAttributes, LinkAttributes } from './attributes.js';
import type { ArgsOf, CapturesOf, MatcherCaptures, OwnersOf } from './captures.js';
import type { Context } from './context.js';

/** One part of what an action inherits: from the link in `chained` if there is one, else `Declared`. */
export type From<To, Part extends keyof AnyLink['~link'], Declared> = [To] extends [never]
  ? Declared
  : To extends AnyLink
    ? To['~link'][Part]
    : Empty;

type Data<Result> = Exclude<Result, void | null | boolean | Answer>;

/** What a link's result adds to the stash: optional keys, if the link may go on without them. */
type Added<Result> = [Data<Result>] extends [never]
  ? unknown
  : [Extract<Result, void | null | true>] extends [never]
    ? Data<Result>
    : Partial<Data<Result>>;

/**
 * Holds when each key that a link returns fits the type that the key already has. It is asked of
 * `this`, not of the result, so that it can be decided in a piece whose stash is a type parameter.
 */
interface StashKeysKeepTheirTypes<Returned> {
  readonly '~takes': { [Key in keyof Returned]?: (value: Returned[Key]) => void } & object;
}

type Checked<To, Result> = [To] extends [never] ? StashKeysKeepTheirTypes<Added<Result>> : unknown;

/** With `chained`, the stash to stay compatible with is that link's. */
type Fits<To> = [To] extends [never]
  ? unknown
  : Verdict | null | (Partial<From<To, 'stash', Empty>> & object);

/** A guard's test. Only `true` passes, so a result of any other type is a mistake. */
type Test<C> = (c: C) => Awaitable<boolean | null | undefined>;

/** A handler for each method. The endpoint answers any other method with `default`, or else 405. */
export interface MethodMap<Reading, Writing = Reading, Result = void> {
  readonly get?: (c: Reading) => Result;
  readonly head?: (c: Reading) => Result;
  readonly options?: (c: Reading) => Result;
  readonly delete?: (c: Reading) => Result;
  readonly post?: (c: Writing) => Result;
  readonly put?: (c: Writing) => Result;
  readonly patch?: (c: Writing) => Result;
  readonly default?: (c: Reading) => Result;
}

type Handler<Reading, Writing, Result, Maps> =
  ((c: Writing) => Result) | (Maps extends true ? MethodMap<Reading, Writing, Result> : never);

type Within<Stash, Captures, Owners, Own, To, Body, Query, Matcher> = Context<
  From<To, 'stash', Stash>,
  MatcherCaptures<Matcher, From<To, 'captures', Captures>>,
  [Matcher] extends [never] ? ArgsOf<Own> : (string | undefined)[],
  Infer<Body>,
  Infer<Query>,
  From<To, 'owners', Owners>
>;

type Declared<Stash, Captures, Owners, Own, To, Body, Query, Matcher, Result> = Endpoint<
  From<To, 'stash', Stash>,
  MatcherCaptures<Matcher, From<To, 'captures', Captures>>,
  ArgsOf<Own>,
  Infer<Body>,
  Infer<Query>,
  Result,
  From<To, 'owners', Owners>,
  Sent<Body>
>;

/**
 * Declares an endpoint. Without a `response` schema the handler's type returns `void`, so that the
 * compiler never looks at its result and two endpoints can link to each other.
 */
interface DeclareEndpoint<Stash, Captures, Owners, Maps = false> {
  (
    name: string,
    handler: Handler<
      Context<Stash, Captures, [], undefined, undefined, Owners>,
      Context<Stash, Captures, [], undefined, undefined, Owners>,
      void,
      Maps
    >,
  ): Endpoint<Stash, Captures, [], undefined, undefined, unknown, Owners>;
  <
    const Own extends Args = 0,
    To extends Chained = never,
    const Body extends Schema | undefined = undefined,
    const Query extends Schema | undefined = undefined,
    Matcher extends RegExp | string = never,
  >(
    name: string,
    attributes: EndpointAttributes<Own, To, Body, Query, Matcher, undefined>,
    handler: Handler<
      Within<Stash, Captures, Owners, Own, To, undefined, Query, Matcher>,
      Within<Stash, Captures, Owners, Own, To, Body, Query, Matcher>,
      void,
      Maps
    >,
  ): Declared<Stash, Captures, Owners, Own, To, Body, Query, Matcher, unknown>;
  <
    const Result extends Schema,
    const Own extends Args = 0,
    To extends Chained = never,
    const Body extends Schema | undefined = undefined,
    const Query extends Schema | undefined = undefined,
    Matcher extends RegExp | string = never,
  >(
    name: string,
    attributes: EndpointAttributes<Own, To, Body, Query, Matcher, Result> & { readonly response: Result },
    handler: Handler<
      Within<Stash, Captures, Owners, Own, To, undefined, Query, Matcher>,
      Within<Stash, Captures, Owners, Own, To, Body, Query, Matcher>,
      Awaitable<NoInfer<Returned<Result>> | Response>,
      Maps
    >,
  ): Declared<Stash, Captures, Owners, Own, To, Body, Query, Matcher, Infer<Result>>;
}

/**
 * A controller or a link: what actions are declared on. A reusable piece is a function of a parent, and
 * `Parent<{ user: User }>` as its parameter says what it needs in the stash.
 */
export interface Parent<Stash = Empty, Captures = Empty, Owners = Empty, Home extends string = string> {
  /** For the compiler only: it has no value at run time. */
  readonly '~stash': Stash;
  /** For the compiler only: it has no value at run time. */
  readonly '~takes': { [Key in keyof Stash]: { set(value: Stash[Key]): void }['set'] };

  /** Declares a link. What its handler returns is added to the stash of everything below it. */
  link<Result extends LinkResult = void>(
    this: NoInfer<NoLooseTest<Result> & StashKeysKeepTheirTypes<Added<Result>>>,
    name: string,
    handler?: (c: Context<Stash, Captures, [], undefined, undefined, Owners>) => Awaitable<Result>,
  ): Link<Stash & Added<Result>, Captures, Owners, Home, Stash, []>;
  link<
    Name extends string,
    const Own extends CaptureArgs = 0,
    To extends Chained = never,
    Result extends LinkResult & Fits<To> = void & Fits<To>,
    const Body extends Schema | undefined = undefined,
    const Query extends Schema | undefined = undefined,
  >(
    this: NoInfer<NoLooseTest<Result> & Checked<To, Result>>,
    name: Name,
    attributes: LinkAttributes<Own, To, Body, Query>,
    handler?: (
      c: NoInfer<
        Context<
          From<To, 'stash', Stash>,
          From<To, 'captures', Captures> & CapturesOf<Own>,
          ArgsOf<Own>,
          Infer<Body>,
          Infer<Query>,
          From<To, 'owners', Owners> & OwnersOf<Own, Home, Name>
        >
      >,
    ) => Awaitable<Result>,
  ): Link<
    From<To, 'stash', Stash> & Added<Result>,
    From<To, 'captures', Captures> & CapturesOf<Own>,
    From<To, 'owners', Owners> & OwnersOf<Own, Home, Name>,
    Home,
    From<To, 'stash', Stash>,
    ArgsOf<Own>
  >;

  /**
   * Declares a link that only checks. A request goes on if `test` returns `true`, and gets 403 otherwise. The
   * guard takes no part of the path unless it has a `pathPart`. Declare what it protects on what this returns.
   *
   * ```ts
   * const admin = signedIn.guard('admin', (c) => c.user?.isAdmin);
   * admin.get('reports', () => 'Only for admins');
   * ```
   */
  guard(
    name: string,
    test: Test<Context<Stash, Captures, [], undefined, undefined, Owners>>,
  ): Link<Stash, Captures, Owners, Home, Stash, []>;
  guard<
    Name extends string,
    const Own extends CaptureArgs = 0,
    To extends Chained = never,
    const Body extends Schema | undefined = undefined,
    const Query extends Schema | undefined = undefined,
  >(
    name: Name,
    attributes: LinkAttributes<Own, To, Body, Query>,
    test: Test<
      NoInfer<
        Context<
          From<To, 'stash', Stash>,
          From<To, 'captures', Captures> & CapturesOf<Own>,
          ArgsOf<Own>,
          Infer<Body>,
          Infer<Query>,
          From<To, 'owners', Owners> & OwnersOf<Own, Home, Name>
        >
      >
    >,
  ): Link<
    From<To, 'stash', Stash>,
    From<To, 'captures', Captures> & CapturesOf<Own>,
    From<To, 'owners', Owners> & OwnersOf<Own, Home, Name>,
    Home,
    From<To, 'stash', Stash>,
    ArgsOf<Own>
  >;

  /** Declares an endpoint for every method, with one handler or a method map. */
  readonly endpoint: DeclareEndpoint<Stash, Captures, Owners, true>;
  /** Declares an endpoint for GET, which also answers HEAD. */
  readonly get: DeclareEndpoint<Stash, Captures, Owners>;
  /** Declares an endpoint for POST. */
  readonly post: DeclareEndpoint<Stash, Captures, Owners>;
  /** Declares an endpoint for PUT. */
  readonly put: DeclareEndpoint<Stash, Captures, Owners>;
  /** Declares an endpoint for PATCH. */
  readonly patch: DeclareEndpoint<Stash, Captures, Owners>;
  /** Declares an endpoint for DELETE. */
  readonly delete: DeclareEndpoint<Stash, Captures, Owners>;
}

/** The context of any action below a parent: `(c: ContextOf<typeof book>) => …`. */
export type ContextOf<Of> =
  Of extends Parent<infer Stash, infer Captures, infer Owners>
    ? Context<Stash, Captures, readonly unknown[], unknown, unknown, Owners>
    : never;

/** The stash as `begin`, `auto` and `end` see it: any link may have run, or none. */
type HookStash<Stash> = Partial<Stash & AppType<'stash'>> & Record<string, unknown>;

type Hook<Stash, Result = unknown> = PrivateAction<unknown, readonly unknown[], Result, HookStash<Stash>>;

/** What an app needs of a controller, whatever it is chained to. */
export interface AnyController<Config = unknown> {
  /** The name as declared, such as `Area/StorageLocker`. */
  readonly name: string;
  /** Such as `area/storage-locker`; empty for `Root`. */
  readonly namespace: string;
  /** The settings as declared. `c.configOf(controller)` gives them with the app's config applied. */
  readonly config: Config;
}

/** A namespace of actions, and the parent of those that are declared on it. */
export interface Controller<
  Stash = Empty,
  Captures = Empty,
  Owners = Empty,
  Home extends string = string,
  Config = unknown,
>
  extends Parent<Stash, Captures, Owners, Home>, AnyController<Config> {
  /**
   * Declares an action for `forward` and `detach`. It needs the controller's stash, or what its
   * parameter says: `(c: Context<{ user: User }>) => …`.
   */
  private<Result, Needs = Stash, Given = readonly unknown[]>(
    name: string,
    handler: (c: Context<Needs, Empty, Given>) => Result,
  ): PrivateAction<Needs, Given, Awaited<Result>>;
  /** Runs first, for endpoints in this namespace and below that have no nearer `begin`. */
  begin<Given extends Awaitable<Verdict> = void>(
    this: NoInfer<NoLooseTest<Awaited<Given>>>,
    handler: (c: Context<HookStash<Stash>>) => Given,
  ): Hook<Stash>;
  /** Runs for every endpoint in this namespace and below. It must return `true` for the chain to run. */
  auto(handler: (c: Context<HookStash<Stash>>) => Awaitable<boolean | Answer>): Hook<Stash>;
  /** Runs last, also after a refusal or an error. An object or string that it returns is the answer. */
  end(handler: (c: Context<HookStash<Stash>>) => void): Hook<Stash>;
}
