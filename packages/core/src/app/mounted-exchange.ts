import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { requireUnread, type Exchange, type HeaderValues } from '../http/exchange.js';
import { joinedHeader } from '../http/headers.js';
import { splitTarget } from '../http/target.js';
import type { RequestState } from './request-state.js';

/** A request as a mounted handler sees it: below the prefix, and from the client that the outer app found. */
export class MountedExchange implements Exchange {
  readonly method: string;
  readonly target: string;
  readonly basePath: string;
  readonly headers: IncomingHttpHeaders;
  readonly encrypted: boolean;
  readonly remoteAddress: string | undefined;
  readonly #outer: Exchange;
  #body: Readable | undefined;

  constructor(
    readonly request: RequestState,
    /** Told the status once the answer is complete. */
    readonly done: (status: number) => void = () => {},
  ) {
    const { req, exchange } = request;
    const mount = request.mount!;
    this.#outer = exchange;
    this.method = req.method;
    this.target = splitTarget(req.target, mount.segments.length).rest;
    this.basePath = req.basePath + mount.prefix;
    const { headers } = exchange;
    const asSent = req.host === headers.host && headers['x-forwarded-prefix'] === undefined;
    this.headers = asSent ? headers : { ...headers, host: req.host };
    // It is in `basePath` already, and an app that also trusts the proxy would add it again.
    if (!asSent) delete this.headers['x-forwarded-prefix'];
    this.encrypted = req.scheme === 'https';
    this.remoteAddress = req.address;
  }

  header(name: string): string | string[] | undefined {
    return this.headers[name];
  }

  get env(): unknown {
    return this.#outer.env;
  }

  get aborted(): boolean {
    return this.#outer.aborted;
  }

  body(): Readable {
    if (this.#body !== undefined) return this.#body;
    const body = this.#outer.body();
    requireUnread(body, this.headers);
    return (this.#body = body);
  }

  hasOuterHeader(name: string): boolean {
    return Object.hasOwn(this.request.res.headers, name) || this.#outer.hasOuterHeader(name);
  }

  send(status: number, headers: HeaderValues, body: string | Uint8Array | undefined): void {
    this.#outer.send(status, this.#merged(headers), body);
    this.done(status);
  }

  stream(status: number, headers: HeaderValues, body: Readable): Promise<void> {
    return this.#outer.stream(status, this.#merged(headers), body).finally(() => this.done(status));
  }

  onAbort(listener: () => void): void {
    this.#outer.onAbort(listener);
  }

  closeAfterwards(): void {
    this.#outer.closeAfterwards();
  }

  endStream(): void {
    this.#outer.endStream();
  }

  /** Keeps what the outer app's hooks had set. */
  #merged(headers: HeaderValues): HeaderValues {
    const merged = { ...this.request.res.headers };
    for (const name in headers) merged[name] = joinedHeader(name, merged[name], headers[name]!);
    return merged;
  }
}
