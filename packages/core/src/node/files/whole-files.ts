import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import type { TempFiles } from '../../request/body/temp-files.js';
import { crypto } from '../../runtime/load.js';

/**
 * The files of one request's uploads, each written in one call. This is for workerd, whose file streams can stall
 * for ever, and whose temporary folder is in memory anyway.
 */
export class WholeFiles implements TempFiles {
  readonly #streams: (Writable & { path: string })[] = [];

  create(): Writable & { path: string } {
    const path = join(tmpdir(), `chainring-upload-${crypto().randomUUID()}`);
    const chunks: Buffer[] = [];
    const stream = new Writable({
      write(chunk: Buffer, _encoding, done) {
        chunks.push(chunk);
        done();
      },
      final(done) {
        try {
          writeFileSync(path, Buffer.concat(chunks.splice(0)));
        } catch (error) {
          return done(error as Error);
        }
        done();
      },
    });
    const file = Object.assign(stream, { path });
    this.#streams.push(file);
    return file;
  }

  removeAll(): void {
    for (const stream of this.#streams.splice(0)) rmSync(stream.destroy().path, { force: true });
  }
}
