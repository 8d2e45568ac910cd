import type { Writable } from 'node:stream';

/** Where the uploads of one request are kept until it is answered. */
export interface TempFiles {
  /** A new, empty file. It is complete once the stream has closed. */
  create(): Writable & { readonly path: string | Buffer };
  removeAll(): void;
}
