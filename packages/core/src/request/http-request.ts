import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import type { Infer, Schema, Validation } from '../schema/schema.js';
import type { Parsers } from './body/parsers.js';

/** What `c.req.validate` gives: the value or the bad fields, and all that a form needs to be shown again. */
export type FormValidation<Value = unknown> = Validation<Value> & {
  /** The text of each field as it was sent (the first, if it came twice), to put back in the form. */
  readonly input: Readonly<Record<string, string | undefined>>;
  /** The first message for each bad field. A fault in `tags.0` is also under `tags`, and under a name sent as `tags[0]`. */
  readonly errors: Readonly<Record<string, string | undefined>>;
};

/** `c.req`. Nothing is parsed until it is asked for. */
export interface HttpRequest {
  /** A random id, which the log lines of this request carry. */
  readonly id: string;
  readonly method: string;
  /** The path and query as sent, below `basePath`. */
  readonly target: string;
  /** `target` without the query. It is not decoded. */
  readonly path: string;
  /** What stands before `target` in the client's URL. */
  readonly basePath: string;
  readonly scheme: 'http' | 'https';
  /** With the port, if the client sent one. */
  readonly host: string;
  /** The client's address. */
  readonly address: string | undefined;
  /** The query's fields. One that came more than once is a list. */
  readonly query: Readonly<Record<string, string | string[] | undefined>>;
  readonly cookies: Readonly<Record<string, string | undefined>>;
  /** The cookies that were set with `signed: true` and are unchanged. */
  readonly signedCookies: Readonly<Record<string, string | undefined>>;
  /** All headers, by lower-case name. */
  readonly headers: Readonly<IncomingHttpHeaders>;
  /** One header, by its name in any case. */
  header(name: string): string | undefined;
  /** The media type that the client likes best of these, if it takes any. It adds `Vary: Accept`. */
  accepts<const Type extends string>(...types: readonly Type[]): Type | undefined;
  /** The parsed body: JSON, a form with its uploads, or what a parser made. `undefined` if none was sent. */
  data(options?: { readonly parsers?: Parsers | undefined }): Promise<unknown>;
  /** The body, decoded by its byte-order mark or charset. */
  text(): Promise<string>;
  /** The body's bytes, decompressed. */
  bytes(): Promise<Buffer>;
  /** The body's bytes, decompressed, as they arrive. They are not kept, so it can be read only once. */
  stream(): Readable;
  /** Checks the body, or the query, as the attribute of that name would, but leaves the answer to you. */
  validate<const Of extends Schema>(
    schema: Of,
    options?: { readonly in?: 'body' | 'query'; readonly parsers?: Parsers | undefined },
  ): Promise<FormValidation<Infer<Of>>>;
}
