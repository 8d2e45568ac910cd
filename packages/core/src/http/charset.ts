import { isUtf8 } from 'node:buffer';
import type * as Encoding from '@exodus/bytes/encoding.js';
import { load } from '../runtime/load.js';
import { HttpError, quote } from './http-error.js';

/** Decodes strictly. `what` names the text in the refusal, as in "The body". */
export type Decode = (bytes: Buffer, what: string) => string;

function notValid(what: string, charset: string): HttpError {
  return new HttpError(
    400,
    `${what} has bytes that are not valid ${charset}. Send UTF-8, or name the charset in Content-Type.`,
    { code: 'CHAINRING_BAD_CHARSET' },
  );
}

const decodeUtf8: Decode = (bytes, what) => {
  const text = bytes.toString();
  // Bad bytes always leave U+FFFD, so text without one needs no second pass.
  if (text.includes('\uFFFD') && !isUtf8(bytes)) throw notValid(what, 'UTF-8');
  return text;
};

/** Node 20's own TextDecoder reads windows-1252 as Latin-1, which turns `€` and `’` into control codes. */
export function decoderFor(charset: string | undefined): Decode {
  if (charset === undefined || /^utf-?8$/i.test(charset)) return decodeUtf8;
  const { TextDecoder } = load('@exodus/bytes/encoding.js') as typeof Encoding;
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(charset, { fatal: true, ignoreBOM: true });
  } catch {
    throw new HttpError(415, `The charset ${quote(charset)} is not supported. Send UTF-8.`, {
      code: 'CHAINRING_UNSUPPORTED_ENCODING',
    });
  }
  // The Encoding Standard reads ASCII as windows-1252, which would garble mislabelled UTF-8.
  const isAscii = /^(?:us-)?ascii$/i.test(charset);
  return (bytes, what) => {
    if (isAscii && bytes.some((byte) => byte > 0x7f)) throw notValid(what, charset);
    try {
      return decoder.decode(bytes);
    } catch {
      throw notValid(what, charset);
    }
  };
}

/** The charset that a byte-order mark stands for, and the mark's length. */
export function byteOrderMark(bytes: Buffer): readonly [charset: string, length: number] | undefined {
  const first = bytes[0];
  if (first === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return ['utf-8', 3];
  if (first === 0xff && bytes[1] === 0xfe) return ['utf-16le', 2];
  if (first === 0xfe && bytes[1] === 0xff) return ['utf-16be', 2];
  return undefined;
}

/** A byte-order mark outranks the declared charset, as it does in browsers. */
export function decodeText(bytes: Buffer, charset: string | undefined, what = 'The body'): string {
  const mark = byteOrderMark(bytes);
  if (mark !== undefined) return decoderFor(mark[0])(bytes.subarray(mark[1]), what);
  const isBigEndian = charset !== undefined && bytes[0] === 0 && /^utf-16$/i.test(charset);
  return decoderFor(isBigEndian ? 'utf-16be' : charset)(bytes, what);
}

/** For a format that starts with an ASCII character and holds no NUL, where a zero byte gives UTF-16 away. */
export function sniffUtf16(bytes: Buffer): string | undefined {
  if (bytes[0] === 0) return 'utf-16be';
  return bytes[1] === 0 ? 'utf-16le' : undefined;
}
