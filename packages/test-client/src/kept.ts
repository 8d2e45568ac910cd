import { ChainringError } from '@chainring/core';
import { locationOf, type TestResponse } from './response.js';
import type { HeaderValues } from './types.js';

/** The result of a call with `keep`. */
export interface Kept<Body = unknown> {
  /** The answer to the call itself. */
  readonly response: TestResponse;
  /** The newest answer: that of the last `reload`, or of the load, or else of the call. */
  readonly latest: TestResponse<Body>;
  /** The body of `latest`. */
  readonly body: Body;
  /** The answer's `Location`, or else the URL that was called. It throws for a POST with no `Location`. */
  readonly url: string;
}

export class KeptResult implements Kept {
  latest: TestResponse;
  readonly #headers: HeaderValues;

  constructor(
    readonly name: string,
    readonly response: TestResponse,
    headers: HeaderValues,
  ) {
    this.latest = response.loaded ?? response;
    this.#headers = headers;
  }

  /** The call's own headers, with which it is reloaded. */
  get headers(): HeaderValues {
    return this.#headers;
  }

  get body(): unknown {
    return this.latest.body;
  }

  get url(): string {
    const { method, url } = this.response;
    const found = locationOf(this.response)?.href ?? (method === 'POST' ? undefined : url);
    if (found !== undefined) return found;
    throw new ChainringError(
      'CHAINRING_CLIENT_NO_LOCATION',
      `${JSON.stringify(this.name)} has no URL: the answer to POST ${url} had no Location.`,
      {
        remedy: 'Have the endpoint set `Location`, or keep a GET of what it created.',
      },
    );
  }
}
