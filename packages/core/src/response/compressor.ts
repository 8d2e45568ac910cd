import type { Readable } from 'node:stream';
import type { HttpRequest } from '../request/http-request.js';
import type { Head } from './head.js';

/** What the `compression` plugin leaves on a response for the sender, which alone knows a body's bytes. */
export interface Compressor {
  /** Chooses the encoding, if any, and makes the headers describe it. */
  negotiate(req: HttpRequest, head: Head): string | undefined;
  /** The compressed payload, or nothing if it is to be sent as it is. */
  whole(req: HttpRequest, head: Head, payload: string | Buffer): Promise<Buffer> | undefined;
  /** `size` is the body's length, where that is known though the head does not declare it. */
  stream(req: HttpRequest, head: Head, body: Readable, size?: number): Readable;
}
