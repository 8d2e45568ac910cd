import type { App } from '@chainring/core';
import type { Cookies } from './cookies.js';
import type { AsJson, ForJson } from './json-type.js';
import type { Kept } from './kept.js';
import type { TestResponse } from './response.js';

type Scalar = string | number | bigint | boolean;
type Field<Value> = Value | null | undefined | readonly Value[];

/** Header values by name. `undefined` leaves out a header that the client would have sent. */
export type HeaderValues = Readonly<Record<string, string | undefined>>;
export type Query = Readonly<Record<string, Field<Scalar | Date>>> | URLSearchParams;
export type Form = Readonly<Record<string, Field<Scalar | Date | Blob>>> | URLSearchParams | FormData;
export type Status = number | readonly number[];

/** What can be set for a whole client, and again for one call. */
interface SharedOptions {
  readonly headers?: HeaderValues | undefined;
  /** Follows redirects as a browser does. Default: `false`. */
  readonly follow?: boolean | undefined;
  /** The redirects that one call may follow. Default: 20. */
  readonly maxRedirects?: number | undefined;
  /** The time for one request and its whole answer. Default: 30,000. */
  readonly timeoutMs?: number | undefined;
  /** The bytes of one answer, which is held in memory. Default: 256 MiB. */
  readonly maxBytes?: number | undefined;
}

/** The options of `createClient`. */
export interface ClientOptions extends SharedOptions {
  /** With an app: goes through a real socket on 127.0.0.1, not through memory. */
  readonly socket?: boolean | undefined;
  /** With an app: the scheme and host that it sees. Default: `http://localhost`. */
  readonly origin?: string | undefined;
  /** With an app: the client's address as it sees it. Default: `127.0.0.1`. */
  readonly address?: string | undefined;
  /** With a URL: the app that runs there, which turns endpoint handles into paths. */
  readonly app?: App | undefined;
  /** With an `https:` URL: the certificates to trust, as PEM. */
  readonly ca?: string | Buffer | undefined;
  /** Other origins that calls and redirects may go to. With an app, the app answers for them too. */
  readonly otherOrigins?: readonly string[] | undefined;
}

/** The options of one call. Give at most one of `json`, `form`, `multipart` and `body`. */
export interface CallOptions<Json = unknown, Search = Query, Expected = Status> extends SharedOptions {
  /** The status to check for, or a list of which any will do. */
  readonly status?: Expected | undefined;
  /** Added to the target's own query. A list repeats its key. */
  readonly query?: Search | undefined;
  /** Sent as `application/json`. */
  readonly json?: Json | undefined;
  /** Sent URL-encoded, or as multipart if it holds a `File` or a `Blob`. */
  readonly form?: Form | undefined;
  /** Sent as `multipart/form-data`, with or without files. */
  readonly multipart?: Form | undefined;
  /** Sent as it is. An async iterable, such as a stream, is sent in chunks. */
  readonly body?: string | Uint8Array | Blob | AsyncIterable<string | Uint8Array> | undefined;
  /** Keeps the result under this name, for `kept` and `reload`. */
  readonly keep?: string | undefined;
  /** Whether to GET the answer's `Location`. Default: for a 201 that has one and is kept. */
  readonly load?: boolean | undefined;
  /** For a body that never ends, such as events: hangs up once the text so far passes this test. */
  readonly until?: ((text: string) => boolean) | undefined;
  /** Gives the request up, as a client that leaves does. */
  readonly signal?: AbortSignal | undefined;
}

/** What the compiler knows of an endpoint. */
export interface Handle {
  readonly privatePath: string;
  readonly '~action': { readonly result: unknown };
  readonly '~endpoint': {
    readonly captures: unknown;
    readonly args: unknown;
    readonly sent: unknown;
    readonly query: unknown;
  };
}

type Segment = string | number | bigint;

type CapturesOption<Captures> = '(unnamed)' extends keyof Captures
  ? { readonly captures: readonly Segment[] }
  : [keyof Captures] extends [never]
    ? { readonly captures?: undefined }
    : string extends keyof Captures
      ? { readonly captures?: Readonly<Captures> | readonly Segment[] }
      : { readonly captures: Readonly<Captures> };

type ArgsOption<Args> = [] extends Args
  ? { readonly args?: Readonly<Args> }
  : { readonly args: Readonly<Args> };

type Codes<Expected> = Expected extends readonly (infer Code)[] ? Code : Expected;

/** An endpoint's schemas hold only for a success: a test of a refusal sends and gets something else. */
type OnSuccess<Expected, Typed, Otherwise> = [Codes<Expected>] extends [never]
  ? Typed
  : `${Codes<Expected> & number}` extends `2${string}`
    ? Typed
    : Otherwise;

type Declared<Schema, Typed, Otherwise> = unknown extends Schema
  ? Otherwise
  : [Schema] extends [undefined]
    ? Otherwise
    : Typed;

type HandleOptions<Of extends Handle['~endpoint'], Expected, Checked = Expected> = CallOptions<
  NoInfer<OnSuccess<Checked, Declared<Of['sent'], ForJson<Of['sent']>, unknown>, unknown>>,
  NoInfer<OnSuccess<Checked, Declared<Of['query'], Partial<ForJson<Of['query']>>, Query>, Query>>,
  Expected
> &
  NoInfer<CapturesOption<Of['captures']> & ArgsOption<Of['args']>>;

/** The options may be left out only if the endpoint has no captures and no args. */
type Rest<Of extends Handle['~endpoint'], Options> =
  Record<never, never> extends CapturesOption<Of['captures']> & ArgsOption<Of['args']>
    ? [options?: Options]
    : [options: Options];

type CallHandle = <To extends Handle, const Expected extends Status = never>(
  endpoint: To,
  ...rest: Rest<To['~endpoint'], HandleOptions<To['~endpoint'], Expected>>
) => Promise<TestResponse<OnSuccess<Expected, AsJson<To['~action']['result']>, unknown>>>;

/** A call to an endpoint, a path or a URL. For the last two, `Body` says what the test takes the body for. */
interface Verb extends CallHandle {
  <Body = unknown>(target: string | URL, options?: CallOptions): Promise<TestResponse<Body>>;
}

interface Unchecked {
  <To extends Handle>(
    method: string,
    endpoint: To,
    ...rest: Rest<To['~endpoint'], HandleOptions<To['~endpoint'], Status, number>>
  ): Promise<TestResponse>;
  <Body = unknown>(method: string, target: string | URL, options?: CallOptions): Promise<TestResponse<Body>>;
}

/** One visitor of an app, with its own cookies. Its functions can be passed around without it. */
export interface Client {
  /** Sends a GET and checks for 200. */
  readonly get: Verb;
  /** Sends a HEAD and checks for 200. */
  readonly head: Verb;
  /** Sends a POST and checks for 201. */
  readonly post: Verb;
  /** Sends a PUT and checks for 202. */
  readonly put: Verb;
  /** Sends a PATCH and checks for 202. */
  readonly patch: Verb;
  /** Sends a DELETE and checks for 204. */
  readonly delete: Verb;
  /** Calls an endpoint with the one method that it serves, and checks as that method's function does. */
  readonly call: CallHandle;
  /** Sends any method, and checks nothing unless it is given a `status`. */
  readonly request: Unchecked;
  /** What a call with `keep` kept under that name. */
  readonly kept: <Body = unknown>(name: string) => Kept<Body>;
  /** GETs what is kept under that name again, checks for 200, and keeps the new answer. */
  readonly reload: <Body = unknown>(
    name: string,
    options?: Pick<CallOptions, keyof SharedOptions | 'status' | 'query' | 'signal'>,
  ) => Promise<TestResponse<Body>>;
  /** The headers sent with each call. Change them at any time, say after a login. */
  readonly headers: Record<string, string | undefined>;
  readonly cookies: Pick<Cookies, 'get' | 'set' | 'all' | 'clear'>;
  /** Gives up the requests under way and refuses new ones. It leaves the app open, and may be left out. */
  readonly close: () => Promise<void>;
}
