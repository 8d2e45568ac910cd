import type { Problem } from '@chainring/dispatcher';
import type { Answer } from '../response/answer.js';
import type { ActionInfo } from './action-info.js';
import type { AppType, Empty } from './app-types.js';
import type { App } from './app.js';
import type { Context } from './context.js';
import type { MethodMap, Parent } from './parent.js';

export type Awaitable<Value> = Value | PromiseLike<Value>;

/** What `begin` and `before` may return. `false` or an answer ends the chain. */
export type Verdict = void | boolean | Answer;

/** What a link may return: a verdict, or an object to add to the stash. */
export type LinkResult = Verdict | null | object;

/**
 * What `this` must be for a handler with this result. In a `strict` app, nothing will do for one that may be
 * `true` and may be `undefined` or `null`: it reads as a test, but all three go on. The type is the message.
 */
export type NoLooseTest<Result> =
  AppType<'strict'> extends true
    ? [Extract<Result, true>] extends [never]
      ? unknown
      : [Extract<Result, void | null>] extends [never]
        ? unknown
        : 'Use guard(name, test): this result may be undefined or null, which would let the request through'
    : unknown;

/** An `onStart` handler. `warn` adds a warning about the action to `app.check()` and to the log. */
export type OnStart = (
  action: ActionInfo,
  app: App,
  warn: (warning: Pick<Problem, 'code' | 'message' | 'remedy'>) => void,
) => void;

/**
 * Runs what an `around` wraps, once, after adding the given keys to the stash. It resolves on success,
 * `detach`, `go` and a redirect, and rejects on an error or a refusal.
 */
// Written as a method, so that a link with a larger stash stays assignable to one with a smaller.
export type Next<Stash, Added = void> = {
  next(
    ...additions: [Added] extends [void] ? [additions?: Partial<Stash>] : [additions: Added]
  ): Promise<unknown>;
}['next'];

/** What every declared action has. */
export interface Action<Needs = unknown, Args = readonly unknown[], Result = unknown> {
  /** The action's own name, as declared. */
  readonly name: string;
  /** The namespace and the name, such as `/user/object/view`. */
  readonly privatePath: string;
  /** The `file:line` of its declaration. */
  readonly source: string;
  /**
   * Calls back once for each app that has the action, when its graph is ready. A throw stops start-up.
   * A link's runs after those of the actions below it.
   */
  onStart(handler: OnStart): this;
  /** For the compiler only: it has no value at run time. */
  readonly '~action': { readonly needs: Needs; readonly args: Args; readonly result: Result };
}

export interface Adjustable<Before, Within, Stash, Result> {
  /** Runs before the action and its validation. It can refuse, as a link can. */
  before<Given extends Awaitable<Verdict> = void>(
    this: NoInfer<NoLooseTest<Awaited<Given>>>,
    handler: (c: Before) => Given,
  ): this;
  /** Runs after the action succeeded. An object or string that it returns replaces the result. */
  after(handler: (c: Within, result: Result) => void): this;
  /** Runs in place of the action, which it starts by calling `next`. */
  around(handler: (c: Within, next: Next<Stash>) => void): this;
}

/** An action that no URL reaches: a private action, `begin`, `auto` or `end`. */
export interface PrivateAction<Needs = unknown, Args = readonly unknown[], Result = unknown, Stash = Needs>
  extends
    Action<Needs, Args, Result>,
    Adjustable<Context<Stash, Empty, Args>, Context<Stash, Empty, Args>, Stash, Result> {}

/** The last action of a chain. Its type does not depend on what its handler returns. */
export interface Endpoint<
  Stash = unknown,
  Captures = unknown,
  Args = readonly unknown[],
  Body = unknown,
  Query = unknown,
  Result = unknown,
  Owners = unknown,
  SentBody = unknown,
>
  extends
    Action<Stash, Args, Result>,
    Adjustable<
      Context<Stash, Captures, Args, unknown, unknown, Owners>,
      Context<Stash, Captures, Args, Body, Query, Owners>,
      Stash,
      Result
    > {
  /** Adds handlers to an endpoint that was declared with a method map. */
  addMethods(
    map: MethodMap<
      Context<Stash, Captures, Args, undefined, Query, Owners>,
      Context<Stash, Captures, Args, Body, Query, Owners>
    >,
  ): this;
  /** For the compiler only: it has no value at run time. */
  readonly '~endpoint': {
    readonly captures: Captures;
    readonly owners: Owners;
    readonly args: Args;
    readonly body: Body;
    readonly sent: SentBody;
    readonly query: Query;
  };
}

/** What the compiler knows of a link that another action is chained to. */
export interface AnyLink<Stash = unknown, Captures = unknown, Owners = unknown> {
  readonly privatePath: string;
  /** For the compiler only: it has no value at run time. */
  readonly '~link': { readonly stash: Stash; readonly captures: Captures; readonly owners: Owners };
}

/** An action that takes its part of the path and hands `Stash` on to its children. */
export interface Link<
  Stash = Empty,
  Captures = Empty,
  Owners = Empty,
  Home extends string = string,
  Needs = unknown,
  Args = readonly unknown[],
>
  extends Parent<Stash, Captures, Owners, Home>, Action<Needs, Args>, AnyLink<Stash, Captures, Owners> {
  /** Runs before the link and its validation. It can refuse, as a link can. */
  before<Given extends Awaitable<Verdict> = void>(
    this: NoInfer<NoLooseTest<Awaited<Given>>>,
    handler: (c: Context<Needs, Captures, Args, unknown, unknown, Owners>) => Given,
  ): this;
  /** Runs between the link and its child. It can refuse, or return new values for stash keys. */
  after<Given extends Awaitable<Verdict | Partial<Stash>> = void>(
    this: NoInfer<NoLooseTest<Awaited<Given>>>,
    handler: {
      after(c: Context<Stash, Captures, Args, unknown, unknown, Owners>): Given;
    }['after'],
  ): this;
  /**
   * Wraps the link and the rest of its chain. To hand new stash keys to `next`, name their type:
   * `link.around<{ trx: Trx }>((c, next) => db.transaction().execute((trx) => next({ trx })))`.
   */
  around<Added extends object | void = void>(
    handler: (c: Context<Needs, Captures, Args, unknown, unknown, Owners>, next: Next<Needs, Added>) => void,
  ): [Added] extends [void] ? this : Link<Stash & Added, Captures, Owners, Home, Needs, Args>;
}
