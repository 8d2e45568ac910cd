import { StringDecoder } from 'node:string_decoder';
import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate } from 'node:zlib';
import type { Dispatcher } from 'undici';

/** How much of a body to read. */
export interface Reading {
  readonly maxBytes: number;
  readonly until: ((text: string) => boolean) | undefined;
}

const DECODERS = new Map<string, (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>>([
  ['gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
]);

export function headersOf(answer: Dispatcher.ResponseData): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(answer.headers)) {
    for (const value of [values].flat()) headers.append(name, value);
  }
  return headers;
}

export async function readBody(
  body: AsyncIterable<Buffer>,
  headers: Headers,
  { maxBytes, until }: Reading,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const decoder = new StringDecoder();
  let size = 0;
  let text = '';
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(maxBytes);
    chunks.push(chunk);
    if (until?.((text += decoder.write(chunk)))) break;
  }
  return decompress(Buffer.concat(chunks), headers, maxBytes);
}

async function decompress(bytes: Buffer, headers: Headers, maxBytes: number): Promise<Buffer> {
  if (bytes.length === 0) return bytes;
  for (const coding of headers.get('content-encoding')?.split(',').reverse() ?? []) {
    const decode = DECODERS.get(coding.trim().toLowerCase());
    if (decode === undefined) break;
    bytes = await decode(bytes, { maxOutputLength: Math.min(maxBytes, 2 ** 32) }).catch(
      (error: NodeJS.ErrnoException) => {
        throw error.code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge(maxBytes) : error;
      },
    );
  }
  return bytes;
}

function tooLarge(maxBytes: number): RangeError {
  return new RangeError(`the answer has more than \`maxBytes\` (${maxBytes}).`);
}
