import type { UriOptions as DispatcherUriOptions } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { Html } from '../html/html.js';
import type { HttpError } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';
import type { HttpResponse } from '../response/response.js';
import type { ActionInfo, ControllerInfo } from './action-info.js';
import type { Action, Endpoint } from './actions.js';
import type { AppType, Empty, Models, PluginContext, Views } from './app-types.js';
import type { App } from './app.js';
import type { CaptureList, CapturesToGive, SegmentValue } from './captures.js';
import type { AnyController } from './parent.js';

/** The rest of a URL, after its captures. */
export interface UriOptions<Args = readonly SegmentValue[]> {
  readonly args?: Readonly<Args> | undefined;
  readonly query?: DispatcherUriOptions['query'] | undefined;
  readonly fragment?: string | undefined;
}

/** Captures that the compiler cannot check: all of them in order, or by name. */
export type LooseCaptures = readonly SegmentValue[] | Readonly<Record<string, SegmentValue | undefined>>;

interface StashHolds<Needs> {
  readonly stash: Needs;
}

interface ChainHolds<Captures, Owners> {
  readonly captures: Captures;
  readonly '~owners': Owners;
}

type Target<Captures, Args, Owners> = Pick<
  Endpoint<unknown, Captures, Args, unknown, unknown, unknown, Owners>,
  '~endpoint'
>;

/**
 * A call that names an endpoint. Captures of links that the current chain shares may be left out. The first
 * two forms are decided from `this` alone, so they also work in a piece whose captures are a type parameter.
 */
interface ToEndpoint<Rest extends 'uri' | 'jump', Result> {
  <Captures, Owners>(
    this: ChainHolds<NoInfer<Captures>, NoInfer<Owners>>,
    to: Target<Captures, unknown, Owners> | string,
  ): Result;
  <Captures, Owners, Args = readonly SegmentValue[]>(
    this: ChainHolds<NoInfer<Captures>, NoInfer<Owners>>,
    to: Target<Captures, Args, Owners> | string,
    captures: Record<string, never> | readonly never[] | undefined,
    rest: NoInfer<Last<Rest, Args>> | undefined,
  ): Result;
  <Held, HeldOwners, Captures, Owners, Args = readonly SegmentValue[]>(
    this: ChainHolds<Held, HeldOwners>,
    to: Target<Captures, Args, Owners> | string,
    captures: NoInfer<
      unknown extends Captures
        ? LooseCaptures | undefined
        : | CapturesToGive<Captures, Owners, Held, HeldOwners>
          | (Rest extends 'jump' ? readonly SegmentValue[] : CaptureList<Captures>)
    >,
    rest?: NoInfer<Last<Rest, Args>>,
  ): Result;
}

type Last<Rest, Args> = Rest extends 'uri' ? UriOptions<Args> : Readonly<Args>;

/** What can be known and done at any point of a request, also before a chain is matched. */
export interface RequestContext extends PluginContext {
  /** The app that serves the request. */
  readonly app: App;
  readonly req: HttpRequest;
  readonly res: HttpResponse;
  /**
   * What the caller of `app.fetch` passed after the request: on Workers, the bindings. Type it as `env` in
   * `AppTypes`. It is `undefined` under `listen`.
   */
  readonly env: PluginContext extends { readonly env: infer Replaced } ? Replaced : AppType<'env'>;
  /** Who is signed in, as a plugin or `begin` set it. */
  user: AppType<'user'> | undefined;
  /** The app's logger, with the request's id. */
  readonly log: Logger;
  /** Aborts when the client leaves before the answer is complete. */
  readonly signal: AbortSignal;
  /** The refusal or error that ended the chain. What a handler threw is its `cause`. */
  readonly error: HttpError | undefined;
  /** The endpoint of the running cycle, once there is one. */
  readonly action: ActionInfo | undefined;
  /** The named captures of the chain, parsed. */
  readonly captures: Empty;
  /** For the compiler only: it has no value at run time. */
  readonly '~owners': Empty;

  /** The app's model of that name. */
  model<Name extends keyof Models & string>(name: Name): Models[Name];
  /** The app's view of that name. */
  view<Name extends keyof Views & string>(name: Name): Views[Name];
  /** Renders a template with the app's default view. Defaults: the endpoint's private path, and the stash. */
  render(template?: string, data?: object): Promise<Html>;
  /** A controller's settings, with the app's config applied. */
  configOf<Config>(controller: AnyController<Config>): Readonly<Config>;

  /** The URL of an endpoint, from `/`. Captures of links that the current chain shares may be left out. */
  readonly uriFor: ToEndpoint<'uri', string>;

  /** Refuses the request. A string is the error's message; an object is sent as the body. */
  fail(status: number, detail?: string | object): never;
  /** Refuses the request with 404. */
  notFound(detail?: string | object): never;
  /**
   * Ends the chain with a redirect: 302, or 303 after a write. A string must stay on this site; pass a
   * `URL` to leave it.
   */
  redirect(to: string | URL, status?: 301 | 302 | 303 | 307 | 308): never;
  /** Throws again a refusal, `detach`, `go` or redirect that a `catch` swallowed. Call it before you commit. */
  throwIfHalted(): void;
}

interface ActionContext extends RequestContext {
  /** The endpoint of the running cycle. */
  readonly action: ActionInfo;
  /** The controller of the running action. */
  readonly controller: ControllerInfo;

  /** Runs one action alone and gives its value. The links of a chained target must have run already. */
  forward<Needs, Args = readonly unknown[], Result = unknown>(
    this: StashHolds<NoInfer<Needs>>,
    to: Action<Needs, Args, Result> | string,
    args?: NoInfer<Readonly<Args>>,
  ): Promise<Result>;
  /** Runs one action alone, if one is named, and then nothing more but `end`. */
  detach<Needs, Args = readonly unknown[]>(
    this: StashHolds<NoInfer<Needs>>,
    to?: Action<Needs, Args> | string,
    args?: NoInfer<Readonly<Args>>,
  ): never;
  /** Runs a whole cycle for an endpoint, on a copy of the stash, and returns. */
  readonly visit: ToEndpoint<'jump', Promise<void>>;
  /** Runs a whole cycle for an endpoint, and then nothing more. */
  readonly go: ToEndpoint<'jump', never>;
}

/** What a handler is given. `Context<{ user: User }>` is that of any action with a user in its stash. */
export interface Context<
  out Stash = Empty,
  out Captures = unknown,
  out Args = readonly unknown[],
  out Body = unknown,
  out Query = unknown,
  out Owners = unknown,
> extends ActionContext {
  /** What the links above have handed on. */
  readonly stash: Stash;
  /** The named captures of the chain, parsed. */
  readonly captures: Captures & Empty;
  /** The running action's own arguments: a link's captures, an endpoint's args. */
  readonly args: Args;
  /** The request's body, as the running action's `body` schema passed it. */
  readonly body: Body;
  /** The query, as the running action's `query` schema passed it. */
  readonly query: Query;
  readonly '~owners': Owners & Empty;
}

/** `uriFor` outside a request, where no capture can be filled in. */
export type AppUriFor = <Captures, Args = readonly SegmentValue[]>(
  to: Target<Captures, Args, unknown> | string,
  ...rest: Empty extends Captures
    ? [captures?: LooseCaptures, rest?: NoInfer<UriOptions<Args>>]
    : [captures: NoInfer<Captures | CaptureList<Captures>>, rest?: NoInfer<UriOptions<Args>>]
) => string;
