import type { IncomingMessage } from 'node:http';
import { isEncoded } from '../../http/content-coding.js';

/**
 * The body that a platform such as Cloud Functions has read and left as `req.rawBody`. Its parser may have
 * decompressed it, and then the request's headers are corrected to describe these bytes.
 */
export function takeRawBody(incoming: IncomingMessage): Buffer | undefined {
  const { rawBody } = incoming as { rawBody?: unknown };
  if (typeof rawBody !== 'string' && !(rawBody instanceof Uint8Array)) return undefined;
  if (!incoming.readableDidRead && !incoming.readableEnded) return undefined;
  const bytes = Buffer.isBuffer(rawBody) ? rawBody : Buffer.from(rawBody);
  const { headers } = incoming;
  const { 'content-encoding': coding, 'content-length': length } = headers;
  if (coding !== undefined && !isEncoded(coding, bytes, true)) {
    delete headers['content-encoding'];
    if (length !== undefined) headers['content-length'] = String(bytes.length);
    return bytes;
  }
  // Of another length, it is not what was sent: a part of it, or bytes that were read as text.
  return length === undefined || Number(length) === bytes.length ? bytes : undefined;
}
