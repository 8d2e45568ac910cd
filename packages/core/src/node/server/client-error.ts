import { STATUS_CODES, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { AppState } from '../../app/app-state.js';
import { HttpError } from '../../http/http-error.js';
import { targetTooLong } from '../../http/target.js';
import { lingering } from '../exchanges/unread-body.js';

interface ParseError extends Error {
  readonly code?: string;
  readonly rawPacket?: Buffer;
}

const LINGER_MS = 1000;

/** Answers a request that Node's parser gave up on, before any hook or action could see it. */
export function refuseUnparsed(app: AppState, error: ParseError, socket: Duplex): void {
  // The parser reports its error again for each further packet.
  if (lingering.has(socket) && socket.writableEnded) return;
  const refusal = refusalFor(app, error);
  const answering = (socket as { _httpMessage?: ServerResponse | null })._httpMessage?.headersSent;
  if (refusal === undefined || !socket.writable || answering) return void socket.destroy();

  const { status, code, message } = refusal;
  const title = STATUS_CODES[status];
  const body = JSON.stringify({ title, status, detail: message, code });
  const head = `HTTP/1.1 ${status} ${title}\r\nconnection: close\r\ncontent-type: application/problem+json`;
  socket.end(`${head}\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  // Destroying it now, with bytes still arriving, would reset the connection and lose the answer.
  lingering.add(socket);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
  try {
    if (app.logs) app.log.info({ status, code }, 'unreadable request');
  } catch {
    // The logger was the place to say so.
  }
}

function refusalFor({ limits }: AppState, { code = '', rawPacket }: ParseError): HttpError | undefined {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    const message = `The headers took longer than limits.headerTimeoutMs (${limits.headerTimeoutMs} ms).`;
    return new HttpError(408, message, { code: 'CHAINRING_HEADER_TIMEOUT' });
  }
  if (code === 'HPE_HEADER_OVERFLOW') {
    if (overflowsInTarget(rawPacket, limits.targetLength)) return targetTooLong(limits.targetLength);
    const message = `The headers are larger than limits.headerSize (${limits.headerSize} bytes).`;
    return new HttpError(431, message, { code: 'CHAINRING_HEADERS_TOO_LARGE' });
  }
  if (!code.startsWith('HPE_')) return undefined;
  return new HttpError(400, `The request is not valid HTTP (${code}).`, { code: 'CHAINRING_BAD_HTTP' });
}

/** Node counts the target and the headers as one, and keeps only the last packet to tell them apart by. */
function overflowsInTarget(packet: Buffer | undefined, limit: number): boolean {
  const text = packet?.toString('latin1') ?? '';
  const target = /^[A-Z-]+ (\S+)/.exec(text)?.[1];
  return target === undefined ? /^\S*(?:$| HTTP\/1)/.test(text) : target.length > limit;
}
