import { isUtf8 } from 'node:buffer';
import type * as Zlib from 'node:zlib';
import { load } from '../runtime/load.js';

const GZIP = [0x1f, 0x8b];
const MAGIC = new Map([
  ['gzip', GZIP],
  ['x-gzip', GZIP],
  ['zstd', [0x28, 0xb5, 0x2f, 0xfd]],
]);
/** Compressed data is never text for this many bytes. */
const ENOUGH = 16;
/** The most that a trial decodes, in and out. */
const TRIAL = 64 * 1024;

/**
 * Whether a body that starts with these bytes is in the coding that its `Content-Encoding` names, or `undefined`
 * if it takes more bytes to tell. `fetch` and body parsers decode a body and leave that header as it was.
 * A coding that is not known here is believed.
 */
export function isEncoded(contentEncoding: string, start: Buffer, isWhole: boolean): boolean | undefined {
  const coding = contentEncoding.split(',').at(-1)!.trim().toLowerCase();
  const magic = MAGIC.get(coding);
  if (magic !== undefined) {
    if (magic.some((byte, at) => at < start.length && start[at] !== byte)) return false;
    return start.length >= magic.length || (isWhole ? false : undefined);
  }
  if (coding !== 'br' && coding !== 'deflate') return true;
  // These two have no signature, so the bytes are tried on a decoder.
  if (start.length >= ENOUGH && isText(start)) return false;
  const decoded = decodedSize(coding, start.subarray(0, TRIAL), isWhole && start.length <= TRIAL);
  if (decoded === undefined) return false;
  return isWhole || start.length >= ENOUGH || (decoded > 0 && !isText(start)) || undefined;
}

/** Whether a body starts as UTF-8 with no control character but tabs and line breaks. */
export function isText(bytes: Buffer): boolean {
  let end = Math.min(bytes.length, 256);
  // The last character may be cut in two.
  for (let left = 3; left > 0 && end > ENOUGH && bytes[end - 1]! >= 0x80; left--) {
    if (bytes[--end]! >= 0xc0) break;
  }
  const sample = bytes.subarray(0, end);
  return isUtf8(sample) && sample.every((byte) => byte >= 0x20 || byte === 9 || byte === 10 || byte === 13);
}

/** How many bytes come out, or `undefined` if the decoder refuses the input or leaves some of it over. */
function decodedSize(coding: 'br' | 'deflate', bytes: Buffer, isWhole: boolean): number | undefined {
  const zlib = load('node:zlib') as typeof Zlib;
  const { BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;
  // Some servers send `deflate` without its zlib header.
  const inflate = (bytes[0]! & 0x0f) === 8 ? zlib.inflateSync : zlib.inflateRawSync;
  const [decode, finishFlush] =
    coding === 'br' ? [zlib.brotliDecompressSync, BROTLI_OPERATION_FLUSH] : [inflate, Z_SYNC_FLUSH];
  try {
    const options = { info: true, maxOutputLength: TRIAL, ...(!isWhole && { finishFlush }) };
    // A runtime that ignores `info` gives the bytes alone, which have a `buffer` too.
    const result: { buffer: { byteLength: number }; engine?: Zlib.Zlib } = decode(bytes, options);
    const used = result.engine?.bytesWritten || bytes.length;
    return used < bytes.length ? undefined : result.buffer.byteLength;
  } catch (thrown) {
    // It reached `maxOutputLength`.
    return thrown instanceof RangeError ? TRIAL : undefined;
  }
}
