import { json } from 'node:stream/consumers';
import type { Exchange } from '../http/exchange.js';
import type { HttpError } from '../response/http-error.js';
import type { RequestSettings } from './settings.js';

/** `c.req`. Nothing is parsed until it is asked for. */
export interface HttpRequest {
  readonly method: string;
  /** The path and query as sent, below `basePath`. */
  readonly target: string;
  /** What stands before `target` in the client's URL. */
  readonly basePath: string;
  readonly scheme: 'http' | 'https';
  /** With the port, if the client sent one. */
  readonly host: string;
  /** The client's address. */
  readonly address: string | undefined;
  readonly query: Readonly<Record<string, string | string[] | undefined>>;
  header(name: string): string | undefined;
  /** The parsed body. */
  data(): Promise<unknown>;
}

export class IncomingRequest implements HttpRequest {
  readonly method: string;
  readonly target: string;
  #data: Promise<unknown> | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly settings: RequestSettings,
  ) {
    this.method = exchange.method;
    this.target = exchange.target;
  }

  get basePath(): string {
    return this.settings.basePath + this.exchange.basePath;
  }

  get scheme(): 'http' | 'https' {
    return this.exchange.encrypted ? 'https' : 'http';
  }

  get host(): string {
    return this.header('host') ?? '';
  }

  get address(): string | undefined {
    return this.exchange.remoteAddress;
  }

  get query(): Record<string, string | string[] | undefined> {
    return Object.fromEntries(new URL(this.target, 'http://localhost').searchParams);
  }

  header(name: string): string | undefined {
    return this.exchange.headers[name.toLowerCase()]?.toString();
  }

  data(): Promise<unknown> {
    return (this.#data ??= json(this.exchange.body()));
  }

  /** The refusal for a request that no action may see, such as one whose query has a broken escape. */
  malformed(): HttpError | undefined {
    return undefined;
  }

  /** Frees what reading the request took, once it is answered. */
  release(): void {}
}
