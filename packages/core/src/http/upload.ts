import { constants, createReadStream, readFileSync } from 'node:fs';
import { copyFile, readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { runtime } from '../runtime/runtime.js';
import { refuseOnWorkerd } from '../runtime/unsupported.js';
import { decodeText } from './charset.js';

/** A file of a multipart form. It is on disk until the request is answered: `saveTo` keeps it. */
export class Upload {
  /** The client's name for it, without any folder. It is the client's text: build no path from it. */
  readonly name: string;
  /** The media type that the client claims, in lower case. */
  readonly type: string;
  /** In bytes. */
  readonly size: number;
  readonly #path: string;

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
  async saveTo(path: string, options: { readonly overwrite?: boolean } = {}): Promise<void> {
    refuseOnWorkerd('`saveTo`', 'No file outlasts a request there. Put `bytes()` in a bucket or a database.');
    const exclusive = options.overwrite ? 0 : constants.COPYFILE_EXCL;
    return copyFile(this.#path, path, constants.COPYFILE_FICLONE | exclusive);
  }
}
