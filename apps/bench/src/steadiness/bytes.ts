import { crc32 } from 'node:zlib';
import type { Sent } from '../harness/send.js';

const BLOCK = 64 * 1024;

/** Enough to tell that bytes arrived whole and in order. */
export interface Digest {
  readonly size: number;
  readonly crc: number;
}

/** `size` bytes. Each block is new and unlike its neighbours, so that one that is kept takes memory. */
export function* blocks(size: number): Generator<Buffer> {
  for (let at = 0; at < size; at += BLOCK) yield Buffer.alloc(Math.min(BLOCK, size - at), (at / BLOCK) % 251);
}

/** `pace` is awaited after each chunk, with the bytes read so far. */
export async function digest(
  chunks: Iterable<Buffer> | AsyncIterable<Buffer>,
  pace?: (size: number) => unknown,
): Promise<Digest> {
  let [size, crc] = [0, 0];
  for await (const chunk of chunks) {
    size += chunk.length;
    crc = crc32(chunk, crc);
    await pace?.(size);
  }
  return { size, crc };
}

export const MULTIPART = { 'content-type': 'multipart/form-data; boundary=boundary' };
export const FILE_HEAD = '--boundary\r\nContent-Disposition: form-data; name="doc"; filename="a.bin"\r\n\r\n';

/** A form with a file of each size, made as it is sent. */
export function upload(sizes: readonly number[]): Sent {
  function* body(): Generator<string | Buffer> {
    for (const size of sizes) {
      yield FILE_HEAD;
      yield* blocks(size);
      yield '\r\n';
    }
    yield '--boundary--\r\n';
  }
  return { path: '/upload', headers: MULTIPART, body: body() };
}
