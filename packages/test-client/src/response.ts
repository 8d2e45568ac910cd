import { MIMEType } from 'node:util';
import { ChainringError, type RequestTrace } from '@chainring/core';
// Node 20's own reads windows-1252 as Latin-1, which turns `€` into a control code.
import { TextDecoder } from '@exodus/bytes/encoding.js';

/** An answer, read to its end. */
export interface TestResponse<Body = unknown> {
  readonly status: number;
  readonly headers: Headers;
  /** The method of the request that got this answer. */
  readonly method: string;
  /** The URL of the request that got this answer. */
  readonly url: string;
  /** The parsed JSON if the content type says JSON, else the text; `undefined` if there are no bytes. */
  readonly body: Body;
  /** The body, decoded by its charset. */
  readonly text: string;
  /** The body, decompressed. */
  readonly bytes: Buffer;
  /** The redirects that were followed to get here, oldest first. */
  readonly redirects: readonly TestResponse[];
  /** The answer to the GET of `Location`, if the call loaded it. */
  readonly loaded: TestResponse | undefined;
  /** The private paths of the actions that ran, in the order entered. It throws for a client of a URL. */
  readonly actions: string[];
  /** The stash as the last action left it. It throws for a client of a URL. */
  readonly stash: Readonly<Record<string, unknown>>;
  /** All that `app.observe` saw, such as the error and each action's args. Absent for a client of a URL. */
  readonly trace: RequestTrace | undefined;
}

export class Received implements TestResponse {
  redirects: readonly Received[] = [];
  loaded: Received | undefined = undefined;
  // Private, so that a failed assertion on a response does not print the whole app.
  readonly #trace: RequestTrace | undefined;
  #parsed: { readonly body: unknown } | undefined;

  constructor(
    readonly method: string,
    readonly url: string,
    readonly status: number,
    readonly headers: Headers,
    readonly bytes: Buffer,
    trace: RequestTrace | undefined,
  ) {
    this.#trace = trace;
  }

  get text(): string {
    try {
      return new TextDecoder(this.#type()?.params.get('charset') ?? 'utf-8').decode(this.bytes);
    } catch {
      return this.bytes.toString();
    }
  }

  get body(): unknown {
    return (this.#parsed ??= { body: this.#parse() }).body;
  }

  get trace(): RequestTrace | undefined {
    return this.#trace;
  }

  get actions(): string[] {
    return this.#seen('actions').actions.map(({ action }) => action.privatePath);
  }

  get stash(): Readonly<Record<string, unknown>> {
    return this.#seen('stash').stash;
  }

  #type(): MIMEType | undefined {
    try {
      return new MIMEType(this.headers.get('content-type') ?? '');
    } catch {
      return undefined;
    }
  }

  #parse(): unknown {
    if (this.bytes.length === 0) return undefined;
    if (!/(^|\+)json$/.test(this.#type()?.subtype ?? '')) return this.text;
    try {
      return JSON.parse(this.text);
    } catch (cause) {
      const start = JSON.stringify(this.text.slice(0, 200));
      throw new ChainringError(
        'CHAINRING_CLIENT_BAD_JSON',
        `The answer to ${this.method} ${this.url} says it is JSON, but is not: ${start}`,
        {
          remedy: 'Mend the endpoint, or read `text` or `bytes`.',
          cause,
        },
      );
    }
  }

  /** An empty list would let `not.toContain` pass without having looked. */
  #seen(wanted: string): RequestTrace {
    if (this.#trace !== undefined) return this.#trace;
    throw new ChainringError(
      'CHAINRING_CLIENT_NO_TRACE',
      `The ${wanted} of ${this.method} ${this.url} cannot be seen from this client.`,
      {
        remedy: 'Pass the app itself to `createClient`, and for a path under a mount, the mounted app.',
      },
    );
  }
}

/** Where an answer's `Location` points, if it has a valid one. */
export function locationOf({ headers, url }: TestResponse): URL | undefined {
  const raw = headers.get('location');
  // Header bytes arrive as Latin-1, and browsers keep them as they are in a URL.
  const location = raw?.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  if (location === undefined || !URL.canParse(location, url)) return undefined;
  return Object.assign(new URL(location, url), { username: '', password: '', hash: '' });
}
