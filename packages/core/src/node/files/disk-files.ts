import { createWriteStream, rm, type WriteStream } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TempFiles } from '../../request/body/temp-files.js';
import { crypto } from '../../runtime/load.js';

/** The files of one request's uploads, in a folder. */
export class DiskFiles implements TempFiles {
  readonly #streams: WriteStream[] = [];

  constructor(readonly folder: string = tmpdir()) {}

  /** A new file that only this user can read. Nothing of the client's is in its name. */
  create(): WriteStream {
    const path = join(this.folder, `chainring-upload-${crypto().randomUUID()}`);
    const stream = createWriteStream(path, { flags: 'wx', mode: 0o600, highWaterMark: 256 * 1024 });
    this.#streams.push(stream);
    return stream;
  }

  removeAll(): void {
    for (const stream of this.#streams.splice(0)) {
      const remove = (): void =>
        rm(stream.path, { force: true, maxRetries: 3 }, (error) => error && process.emitWarning(error));
      // A file that is still being opened would appear after it was removed.
      if (stream.closed) remove();
      else stream.once('close', remove).destroy();
    }
  }
}
