import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import type Negotiator from 'negotiator';
import { mayGoUnheard, RequestBody } from '../body/body.js';
import { parsersOf, type Parsers } from '../body/parsers.js';
import { parseCookies, verifyCookies, type Cookies } from '../cookies/parse.js';
import type { Exchange } from '../http/exchange.js';
import type { HttpError } from '../response/http-error.js';
import type { ActionInfo } from '../types/action-info.js';
import { validateForm } from '../validation/form.js';
import type { Infer, Schema } from '../validation/schema.js';
import type { FormValidation, HttpRequest } from './http-request.js';
import { crypto, load } from './load.js';
import { readForwarded, type Forwarded } from './proxy.js';
import { badQuery, parseQuery, type Fields } from './query.js';
import type { RequestSettings } from './settings.js';

export type { HttpRequest };

let Accept: typeof Negotiator | undefined;

export class IncomingRequest implements HttpRequest {
  readonly method: string;
  readonly target: string;
  /** Whether `accepts` was asked, so that the answer must carry `Vary: Accept`. */
  varies = false;
  /** Set once the URL is matched: `data` uses its parsers. */
  endpoint: ActionInfo | undefined = undefined;
  #id: string | undefined;
  #query: Fields | undefined;
  #cookies: Cookies | undefined;
  #signedCookies: Cookies | undefined;
  #forwarded: Forwarded | undefined;
  #body: RequestBody | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly settings: RequestSettings,
  ) {
    this.method = exchange.method;
    this.target = exchange.target;
  }

  get id(): string {
    return (this.#id ??= crypto().randomUUID());
  }

  get path(): string {
    const mark = this.target.indexOf('?');
    return mark === -1 ? this.target : this.target.slice(0, mark);
  }

  get basePath(): string {
    return (this.#proxied()?.prefix ?? this.settings.basePath) + this.exchange.basePath;
  }

  get scheme(): 'http' | 'https' {
    return this.#proxied()?.scheme ?? (this.exchange.encrypted ? 'https' : 'http');
  }

  get host(): string {
    return this.#proxied()?.host ?? this.headers.host ?? '';
  }

  get address(): string | undefined {
    const address = this.#proxied()?.address ?? this.exchange.remoteAddress;
    // A socket that takes both families writes an IPv4 client as `::ffff:192.0.2.1`.
    return address?.startsWith('::ffff:') && address.includes('.') ? address.slice(7) : address;
  }

  get query(): Fields {
    return (this.#query ??= parseQuery(this.target));
  }

  get cookies(): Cookies {
    return (this.#cookies ??= parseCookies(this.headers.cookie));
  }

  get signedCookies(): Cookies {
    return (this.#signedCookies ??= verifyCookies(this.settings.signer, this.headers.cookie));
  }

  get headers(): IncomingHttpHeaders {
    return this.exchange.headers;
  }

  get body(): RequestBody {
    return (this.#body ??= new RequestBody(this.exchange, this.settings));
  }

  header(name: string): string | undefined {
    const value = this.exchange.headers[name.toLowerCase()];
    // Node's headers inherit from Object, so `constructor` finds something that is no header.
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined;
  }

  accepts<const Type extends string>(...types: readonly Type[]): Type | undefined {
    this.varies = true;
    const { accept } = this.headers;
    if (!accept || accept === '*/*' || types.length === 0) return types[0];
    Accept ??= load('negotiator') as typeof Negotiator;
    return new Accept({ headers: { accept } }).mediaType([...types]) as Type | undefined;
  }

  data(options?: { readonly parsers?: Parsers | undefined }): Promise<unknown> {
    const inherited = this.endpoint && parsersOf(this.endpoint);
    return this.body.data(options?.parsers ? { ...inherited, ...options.parsers } : inherited);
  }

  text(): Promise<string> {
    return this.body.text();
  }

  bytes(): Promise<Buffer> {
    return this.body.bytes();
  }

  stream(): Readable {
    return this.body.stream();
  }

  validate<const Of extends Schema>(
    schema: Of,
    options: { readonly in?: 'body' | 'query'; readonly parsers?: Parsers | undefined } = {},
  ): Promise<FormValidation<Infer<Of>>> {
    return mayGoUnheard(validateForm(this, schema, options)) as Promise<never>;
  }

  /** The refusal for a request that no action may see, such as one whose query has a broken escape. */
  malformed(): HttpError | undefined {
    return badQuery(this.target);
  }

  /** Frees what reading the request took, once it is answered. */
  release(): void {
    this.#body?.release();
  }

  #proxied(): Forwarded | undefined {
    const { trust } = this.settings;
    return trust && (this.#forwarded ??= readForwarded(this.exchange, trust));
  }
}
