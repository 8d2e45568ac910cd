import type { Exchange } from '../http/exchange.js';
import { RequestBody } from './body/body.js';
import type { Parsers } from './body/parsers.js';
import type { RequestSettings } from './settings.js';

/** The state behind `c.req` that the rest of core needs too, and handlers must not see. */
export class RequestInput {
  /** Those of the matched endpoint and its links. */
  parsers: Parsers | undefined = undefined;
  /** Whether `accepts` was asked, so that the response must carry `Vary: Accept`. */
  variesByAccept = false;
  #body: RequestBody | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly settings: RequestSettings,
  ) {}

  get body(): RequestBody {
    return (this.#body ??= new RequestBody(this.exchange, this.settings));
  }

  /** Frees what reading the body took, once the request is answered. */
  release(): void {
    this.#body?.release();
  }
}
