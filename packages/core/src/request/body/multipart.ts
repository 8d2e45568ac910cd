import type { Readable, Writable } from 'node:stream';
import { MIMEType } from 'node:util';
import { charsetOf } from '../../http/media-type.js';
import { addField, emptyFields, type Fields } from '../../http/query.js';
import type { Upload } from '../../http/upload.js';
import { load } from '../../runtime/load.js';
import type { RequestSettings } from '../settings.js';
import { decodeParts, jsonFieldsOf, rawFileName, type Part, type RawHeaders } from './parts.js';
import { badBody, cutShort, overLimit } from './refusals.js';
import { BodySource, type Sink } from './source.js';
import type { TempFiles } from './temp-files.js';

/** The limits are looked at after this many bytes, however large a chunk is. */
const SLICE = 16 * 1024;
/** Parts never hold the splitter back: it is the source that waits for the disk. */
const NEVER_FULL = 2 ** 30;

/** Reads `multipart/form-data`: fields into memory, and files to disk. */
export class MultipartForm implements Sink {
  readonly source: BodySource;
  readonly #limits: RequestSettings['limits'];
  readonly #files: TempFiles;
  readonly #splitter: Writable;
  readonly #entries: Part[] = [];
  readonly #openFileParts = new Set<Readable>();
  readonly #done: Promise<void>;
  #settle!: (error?: Error) => void;
  #settled = false;
  readonly #charset: string | undefined;
  #values: ReturnType<typeof decodeParts> | undefined;
  #counts = { parts: 0, fields: 0, files: 0, bytes: 0, fileBytes: 0 };
  /** What must end before the form is whole: the source, the splitter, and each part. */
  #pending = 2;

  constructor(contentType: string, { limits, tempFiles }: RequestSettings) {
    const boundary = new MIMEType(contentType).params.get('boundary');
    if (!boundary || boundary.length > 200)
      throw badBody('The Content-Type has no usable multipart boundary.');
    this.#limits = limits;
    this.#charset = charsetOf(contentType);
    this.#files = tempFiles();
    this.#done = new Promise(
      (resolve, reject) => (this.#settle = (error) => (error ? reject(error) : resolve())),
    );
    const most = limits.bodySize + (limits.uploadFiles * limits.uploadSize || 0);
    this.source = new BodySource(
      limits,
      { bytes: most, name: most > limits.bodySize ? 'uploadSize' : 'bodySize' },
      this,
    );

    // Busboy's splitter alone: the layer above it replaces bad bytes and misreads legacy charsets, silently.
    const { Dicer } = load('@fastify/busboy') as { Dicer: new (options: object) => Writable };
    this.#splitter = new Dicer({ boundary, partHwm: NEVER_FULL })
      .on('part', (part: Readable) => this.#open(part))
      .on('error', (cause) => this.fail(badBody('The multipart body has no closing boundary.', cause)))
      .once('finish', () => this.#oneEnded());
  }

  /** Each call gives a new object, with the same uploads. */
  async fields(): Promise<Fields<string | Upload>> {
    await this.#done;
    const fields = emptyFields<string | Upload>();
    for (const [name, value] of (this.#values ??= decodeParts(this.#entries, this.#charset)))
      if (value !== undefined) addField(fields, name, value);
    return fields;
  }

  /** The names of the fields that are labelled as JSON, once `fields` has resolved. */
  get jsonFields(): ReadonlySet<string> | undefined {
    return this.#values && jsonFieldsOf(this.#entries, this.#charset);
  }

  /** For each name, the positions among its parts of the file inputs that were left empty. */
  get emptyFiles(): ReadonlyMap<string, readonly number[]> {
    const counts = new Map<string, number>();
    const empty = new Map<string, number[]>();
    for (const [name, value] of this.#values ?? []) {
      const position = counts.get(name) ?? 0;
      counts.set(name, position + 1);
      if (value !== undefined) continue;
      if (!empty.has(name)) empty.set(name, []);
      empty.get(name)!.push(position);
    }
    return empty;
  }

  write(chunk: Buffer): void {
    const counts = this.#counts;
    for (let start = 0; start < chunk.length && !this.#settled; start += SLICE) {
      const slice = chunk.subarray(start, start + SLICE);
      counts.bytes += slice.length;
      // What follows the closing boundary is counted, and is not the splitter's.
      if (this.#splitter.writable) this.#splitter.write(slice);
      let notFiles = counts.bytes - counts.fileBytes;
      for (const part of this.#openFileParts) notFiles -= part.readableLength;
      if (notFiles > this.#limits.bodySize) this.fail(overLimit(this.#limits, 'bodySize'));
    }
  }

  end(): void {
    if (this.#splitter.writable) this.#splitter.end();
    this.#oneEnded();
  }

  fail(error: Error): void {
    if (this.#settled) return;
    this.#settled = true;
    this.source.stop();
    this.#files.removeAll();
    this.#settle(error);
  }

  /** Stops reading, if it still is, and removes the files. */
  discard(): void {
    if (this.#settled) this.#files.removeAll();
    else this.fail(cutShort());
  }

  #oneEnded(): void {
    if (--this.#pending > 0 || this.#settled) return;
    if (this.#entries.length < this.#counts.parts)
      return this.fail(badBody('A part of the form ends within its headers.'));
    this.#settled = true;
    this.#settle();
  }

  #open(part: Readable): void {
    const limits = this.#limits;
    // The splitter reports the same fault itself.
    part.on('error', () => {});
    // A file input that was left empty is neither a field nor a file, but it is not free.
    if (++this.#counts.parts > limits.formFields + limits.uploadFiles)
      this.fail(overLimit(limits, 'formFields'));
    part.once('header', (raw: RawHeaders) => {
      if (this.#settled) return;
      try {
        const entry = { headers: raw, chunks: [] };
        const fileName = rawFileName(raw);
        this.#entries.push(entry);
        this.#pending++;
        if (fileName === undefined) this.#readField(part, entry);
        else this.#readFile(part, entry, fileName !== '');
      } catch (thrown) {
        this.fail(thrown as Error);
      }
    });
  }

  #readField(part: Readable, { chunks }: Part): void {
    if (++this.#counts.fields > this.#limits.formFields) throw overLimit(this.#limits, 'formFields');
    // A copy, since a slice would keep the whole chunk of a file that it came with.
    part.on('data', (chunk: Buffer) => chunks.push(Buffer.from(chunk)));
    part.on('end', () => this.#oneEnded());
  }

  #readFile(part: Readable, entry: Part, isNamed: boolean): void {
    const limits = this.#limits;

    let file: Writable | undefined;
    let size = 0;
    const open = (): Writable | undefined => {
      if (++this.#counts.files > limits.uploadFiles) this.fail(overLimit(limits, 'uploadFiles'));
      if (this.#settled) return undefined;
      const created = this.#files.create();
      return created
        .on('error', (error) => this.fail(error))
        .on('drain', () => this.source.resume())
        .on('close', () => {
          entry.file = { path: String(created.path), size };
          // A stream that is ending emits no `drain`.
          this.source.resume();
          this.#oneEnded();
        });
    };
    // A file input that was left empty has no name and no bytes, and gets no file.
    if (isNamed) file = open();

    this.#openFileParts.add(part);
    part.on('data', (chunk: Buffer) => {
      this.#counts.fileBytes += chunk.length;
      if ((size += chunk.length) > limits.uploadSize) this.fail(overLimit(limits, 'uploadSize'));
      if (!this.#settled && (file ??= open())?.write(chunk) === false) this.source.pause();
    });
    part.on('end', () => {
      this.#openFileParts.delete(part);
      if (file === undefined) this.#oneEnded();
      else file.end();
    });
  }
}
