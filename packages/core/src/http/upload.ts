import fs, { constants, createReadStream, readFileSync } from 'node:fs';
import { chmod, copyFile, readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { runtime } from '../runtime/runtime.js';
import { refuseOnWorkerd } from '../runtime/unsupported.js';
import { decodeText } from './charset.js';

let pathOf: (upload: Upload) => string;

/** A file of a multipart form. It is on disk until the request is answered: `saveTo` keeps it. */
export class Upload {
  /** The client's name for it, without any folder. It is the client's text: build no path from it. */
  readonly name: string;
  /** The media type that the client claims, in lower case. */
  readonly type: string;
  /** In bytes. */
  readonly size: number;
  readonly #path: string;

  static {
    pathOf = (upload) => upload.#path;
  }

  /** Describes the file at `path`. Only a test needs to make one. */
  constructor(
    path: string,
    details: { readonly name: string; readonly type: string; readonly size: number },
  ) {
    this.name = details.name;
    this.type = details.type;
    this.size = details.size;
    this.#path = path;
  }

  /** Its bytes, from the start each time. */
  stream(): Readable {
    // The file streams of workerd can stall for ever.
    if (runtime === 'workerd') return Readable.from([readFileSync(this.#path)], { objectMode: false });
    return createReadStream(this.#path);
  }

  /** All its bytes, in memory. */
  bytes(): Promise<Buffer> {
    return readFile(this.#path);
  }

  /** Its text, by its byte-order mark, else in this charset, else in UTF-8. Bad bytes are a 400. */
  async text(charset?: string): Promise<string> {
    return decodeText(await this.bytes(), charset, `The file ${JSON.stringify(this.name)}`);
  }

  /** Copies it to a path that outlasts the request. It rejects if a file is there, unless told to overwrite. */
  async saveTo(
    path: string,
    options: {
      readonly overwrite?: boolean | undefined;
      /** The copy's permissions, such as `0o644`, whatever the umask. Default: `0o600`, for the app's user alone. */
      readonly mode?: number | undefined;
    } = {},
  ): Promise<void> {
    refuseOnWorkerd('`saveTo`', 'No file outlasts a request there. Put `bytes()` in a bucket or a database.');
    const { mode } = options;
    if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o777))
      throw new RangeError(
        `The mode of \`saveTo\` is ${String(mode)}. Give an octal number up to 0o777, such as 0o644.`,
      );
    const exclusive = options.overwrite ? 0 : constants.COPYFILE_EXCL;
    await copyFile(this.#path, path, constants.COPYFILE_FICLONE | exclusive);
    if (mode !== undefined) await chmod(path, mode);
  }
}

/** An upload as a web `File`. On Node its bytes stay on disk. */
export async function toFile(upload: Upload): Promise<File> {
  const content =
    runtime === 'node' ? await fs.openAsBlob(pathOf(upload)) : new Uint8Array(await upload.bytes());
  return new File([content], upload.name, { type: upload.type });
}

/** The text of an upload, read synchronously. The caller must have bounded its size. */
export function textNow(upload: Upload): string {
  return decodeText(readFileSync(pathOf(upload)), undefined, `The file ${JSON.stringify(upload.name)}`);
}
