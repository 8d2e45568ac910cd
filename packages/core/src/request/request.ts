import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import type { Exchange } from '../http/exchange.js';
import { parseQuery, type Fields } from '../http/query.js';
import { crypto } from '../runtime/load.js';
import type { Infer, Schema } from '../schema/schema.js';
import { preferredType } from './accept.js';
import { mayBeIgnored } from './body/body.js';
import type { Parsers } from './body/parsers.js';
import { parseCookies, verifyCookies, type Cookies } from './cookies/parse.js';
import type { FormValidation, HttpRequest } from './http-request.js';
import type { RequestInput } from './input.js';
import { readForwarded, type Forwarded } from './proxy.js';
import { validateForm } from './validate.js';

/** `c.req`: the members of `HttpRequest` and no others. */
export class IncomingRequest implements HttpRequest {
  readonly method: string;
  readonly target: string;
  readonly #input: RequestInput;
  readonly #exchange: Exchange;
  #id: string | undefined;
  #query: Fields | undefined;
  #cookies: Cookies | undefined;
  #signedCookies: Cookies | undefined;
  #forwarded: Forwarded | undefined;

  constructor(input: RequestInput) {
    const { exchange } = input;
    this.#input = input;
    this.#exchange = exchange;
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
    return (this.#proxied()?.prefix ?? this.#input.settings.basePath) + this.#exchange.basePath;
  }

  get scheme(): 'http' | 'https' {
    return this.#proxied()?.scheme ?? (this.#exchange.encrypted ? 'https' : 'http');
  }

  get host(): string {
    return this.#proxied()?.host ?? this.headers.host ?? '';
  }

  get address(): string | undefined {
    const address = this.#proxied()?.address ?? this.#exchange.remoteAddress;
    // A socket that takes both families writes an IPv4 client as `::ffff:192.0.2.1`.
    return address?.startsWith('::ffff:') && address.includes('.') ? address.slice(7) : address;
  }

  get query(): Fields {
    return (this.#query ??= parseQuery(this.target));
  }

  get cookies(): Cookies {
    return (this.#cookies ??= parseCookies(this.header('cookie')));
  }

  get signedCookies(): Cookies {
    return (this.#signedCookies ??= verifyCookies(this.#input.settings.signer, this.header('cookie')));
  }

  get headers(): IncomingHttpHeaders {
    return this.#exchange.headers;
  }

  header(name: string): string | undefined {
    const value = this.#exchange.header(name.toLowerCase());
    // Node's headers inherit from Object, so `constructor` finds something that is no header.
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined;
  }

  accepts<const Type extends string>(...types: readonly Type[]): Type | undefined {
    this.#input.variesByAccept = true;
    const accept = this.header('accept');
    if (!accept || accept === '*/*' || types.length === 0) return types[0];
    return preferredType(accept, types) as Type | undefined;
  }

  data(options?: { readonly parsers?: Parsers | undefined }): Promise<unknown> {
    const inherited = this.#input.parsers;
    return this.#input.body.data(options?.parsers ? { ...inherited, ...options.parsers } : inherited);
  }

  text(): Promise<string> {
    return this.#input.body.text();
  }

  bytes(): Promise<Buffer> {
    return this.#input.body.bytes();
  }

  stream(): Readable {
    return this.#input.body.stream();
  }

  validate<const Of extends Schema>(
    schema: Of,
    options: { readonly in?: 'body' | 'query'; readonly parsers?: Parsers | undefined } = {},
  ): Promise<FormValidation<Infer<Of>>> {
    return mayBeIgnored(validateForm(this, this.#input, schema, options)) as Promise<never>;
  }

  #proxied(): Forwarded | undefined {
    const { trust } = this.#input.settings;
    return trust && (this.#forwarded ??= readForwarded(this.#exchange, trust));
  }
}
