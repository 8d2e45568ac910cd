import { Readable } from 'node:stream';
import { decodeText } from '../../http/charset.js';
import type { Exchange } from '../../http/exchange.js';
import { charsetOf, isJson, mediaTypeOf, MULTIPART, URL_ENCODED } from '../../http/media-type.js';
import type { FormSource } from '../../schema/read-input.js';
import type { RequestSettings } from '../settings.js';
import { MultipartForm } from './multipart.js';
import { findParser, parseBytes, type Parsers } from './parsers.js';
import { forwardErrors } from './pipe-errors.js';
import { alreadyRead, cutShort } from './refusals.js';
import { BodySource, type Sink } from './source.js';

export type Callback<Value> = (error: Error | undefined, value: Value) => void;

const NO_BYTES = Buffer.alloc(0);

const ignore = (): void => {};

/** A handler may start a read and then refuse without awaiting it. A bad body must not end the process then. */
export function mayBeIgnored<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(ignore);
  return promise;
}

function promised<Value>(start: (done: Callback<Value>) => void): Promise<Value> {
  return mayBeIgnored(
    new Promise((resolve, reject) => start((error, value) => (error ? reject(error) : resolve(value)))),
  );
}

/**
 * A request's body, read at most once. Its bytes are kept, so that each way of reading it can be used again,
 * unless they went to `stream` or to the files of a multipart form. As a `Sink` it is what collects them.
 */
export class RequestBody implements Sink {
  readonly type: string;
  #source: BodySource | undefined;
  #takenBy: 'bytes' | 'stream' | 'multipart' | 'release' | undefined;
  #chunks: Buffer[] | undefined;
  #bytes: Buffer | undefined;
  #error: Error | undefined;
  #waiting: Callback<Buffer> | undefined;
  #form: MultipartForm | undefined;
  #released = false;
  /** What `data` gave, by the parser that a call asked for. */
  #data: Map<unknown, Promise<unknown>> | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly settings: RequestSettings,
  ) {
    this.type = mediaTypeOf(exchange.headers['content-type']);
  }

  /** Whether its values are text, which a schema may read as other types. */
  get isForm(): boolean {
    return this.type === URL_ENCODED || this.type === MULTIPART;
  }

  /** How a schema is to read it as a form, once it is parsed. */
  get formSource(): FormSource {
    const { jsonFields, emptyFiles } = this.#form ?? {};
    return { in: 'body', coerce: true, limits: this.settings.limits, jsonFields, emptyFiles };
  }

  /** Whether it was read, and had a type but no bytes. */
  get isEmpty(): boolean {
    return this.#bytes?.length === 0 && this.type !== '';
  }

  /** Whether `parse` reads it with `JSON.parse`, and not with a parser of the app's. */
  isPlainJson(parsers: Parsers | undefined): boolean {
    const { type, settings } = this;
    return isJson(type) && (findParser(parsers, type) ?? findParser(settings.parsers, type)) === undefined;
  }

  bytes(): Promise<Buffer> {
    return promised((done) => this.#read(done));
  }

  text(): Promise<string> {
    return mayBeIgnored(this.bytes().then((bytes) => decodeText(bytes, this.#charset())));
  }

  data(parsers: Parsers | undefined): Promise<unknown> {
    const key = findParser(parsers, this.type);
    let data = this.#data?.get(key);
    if (data === undefined) {
      data = promised((done) => this.parse(parsers, done));
      (this.#data ??= new Map()).set(key, data);
    }
    return data;
  }

  /** Gives data that nobody else holds, so a validator may change it. Parsing again is cheaper than cloning. */
  parse(parsers: Parsers | undefined, done: Callback<unknown>): void {
    if (this.type === MULTIPART) {
      return void this.#multipart().then(
        (fields) => done(undefined, fields),
        (error: Error) => done(error, undefined),
      );
    }
    this.#read((error, bytes) => {
      if (error !== undefined) return done(error, undefined);
      let data: unknown;
      try {
        data = parseBytes(bytes, this.type, this.#charset(), parsers, this.settings);
      } catch (thrown) {
        return done(thrown as Error, undefined);
      }
      done(undefined, data);
    });
  }

  stream(): Readable {
    const stream = new Readable({
      read: () => source?.resume(),
      destroy(error, done) {
        source?.stop();
        done(error);
      },
    });
    const sink: Sink = {
      write: (chunk) => void (stream.push(chunk) || source?.pause()),
      end: () => stream.push(null),
      fail: (error) => stream.destroy(error),
    };
    const { limits } = this.settings;
    const source: BodySource | undefined = this.#takenBy
      ? undefined
      : new BodySource(limits, { bytes: limits.uploadSize, name: 'uploadSize' }, sink);
    // A client can break the stream before the handler listens, which must not end the process.
    stream.on('error', ignore);
    forwardErrors(stream);
    if (source === undefined) this.#replay(sink);
    else this.#take('stream', source);
    return stream;
  }

  release(): void {
    this.#released = true;
    this.#takenBy ??= 'release';
    if (this.#source?.isReading) this.#source.fail(cutShort());
    this.#form?.discard();
  }

  write(chunk: Buffer): void {
    // An array that starts empty reserves room for 17, and most bodies are one chunk.
    if (this.#chunks === undefined) this.#chunks = [chunk];
    else this.#chunks.push(chunk);
  }

  end(): void {
    const chunks = this.#chunks ?? [];
    this.#bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
    this.#chunks = undefined;
    this.#waiting?.(undefined, this.#bytes);
  }

  fail(error: Error): void {
    this.#error = error;
    this.#chunks = undefined;
    this.#waiting?.(error, NO_BYTES);
  }

  #charset(): string | undefined {
    return charsetOf(this.exchange.headers['content-type']);
  }

  #take(by: 'bytes' | 'stream' | 'multipart', source: BodySource): void {
    this.#takenBy = by;
    this.#source = source;
    source.start(this.exchange);
  }

  #read(done: Callback<Buffer>): void {
    if (this.#bytes !== undefined) return done(undefined, this.#bytes);
    if (this.#error !== undefined) return done(this.#error, NO_BYTES);
    if (this.#takenBy !== undefined && this.#takenBy !== 'bytes') return done(used(this.#takenBy), NO_BYTES);
    const earlier = this.#waiting;
    this.#waiting =
      earlier === undefined
        ? done
        : (error, bytes) => {
            earlier(error, bytes);
            done(error, bytes);
          };
    if (this.#takenBy !== undefined) return;
    const { limits } = this.settings;
    this.#take('bytes', new BodySource(limits, { bytes: limits.bodySize, name: 'bodySize' }, this));
  }

  #replay(sink: Sink): void {
    this.#read((error, bytes) => {
      if (error !== undefined) return sink.fail(error);
      sink.write(bytes);
      sink.end();
    });
  }

  async #multipart(): Promise<unknown> {
    if (this.#form === undefined) {
      if (this.#released) throw used('release');
      const form = (this.#form = new MultipartForm(this.exchange.headers['content-type']!, this.settings));
      if (this.#takenBy === undefined) this.#take('multipart', form.source);
      else this.#replay(form);
    }
    return this.#form.fields();
  }
}

function used(by: 'stream' | 'multipart' | 'release'): Error {
  if (by === 'release') return alreadyRead('the end of its request', 'Await the body before you answer.');
  const taker = by === 'stream' ? '`c.req.stream()`' : 'the files of a multipart form';
  return alreadyRead(taker, 'To read it in two ways, call `c.req.bytes()` first.');
}
