import { STATUS_CODES, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { AppState } from '../../app/app-state.js';
import { HttpError } from '../../http/http-error.js';
import { targetTooLong } from '../../http/target.js';
import { lingering } from '../exchanges/unread-body.js';

interface ParseError extends Error {
  readonly code?: string;
  readonly rawPacket?: Buffer;
  readonly bytesParsed?: number;
}

const LINGER_MS = 1000;
/** How much more of an oversized head is read, and how long a pause in it is waited out, to find its line's end. */
const LOOK_AHEAD_BYTES = 1024 * 1024;
const LOOK_AHEAD_MS = 1000;
const REQUEST_LINE_END = / HTTP\/1\.\d\r?$/;

/** For each connection whose head has overflowed, what takes the parser's further errors. */
const overflowing = new WeakMap<Duplex, (error: ParseError) => void>();

/** Answers a request that Node's parser gave up on, before any hook or action could see it. */
export function refuseUnparsed(app: AppState, error: ParseError, socket: Duplex): void {
  // The parser reports its error again for each further packet.
  if (lingering.has(socket) && socket.writableEnded) return;
  const readOn = overflowing.get(socket);
  if (readOn !== undefined) readOn(error);
  else if (error.code === 'HPE_HEADER_OVERFLOW') refuseOverflow(app, error, socket);
  else refuse(app, refusalFor(app, error), socket);
}

function refuse(app: AppState, refusal: HttpError | undefined, socket: Duplex): void {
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

function refusalFor({ limits }: AppState, { code = '' }: ParseError): HttpError | undefined {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    const message = `The headers took longer than limits.headerTimeoutMs (${limits.headerTimeoutMs} ms).`;
    return new HttpError(408, message, { code: 'CHAINRING_HEADER_TIMEOUT' });
  }
  if (!code.startsWith('HPE_')) return undefined;
  return new HttpError(400, `The request is not valid HTTP (${code}).`, { code: 'CHAINRING_BAD_HTTP' });
}

/**
 * Answers 414 or 431. Node counts the target and the headers as one, and keeps only the last packet. So this reads
 * on to the end of the line that overflowed: only the request line ends in the HTTP version.
 */
function refuseOverflow(app: AppState, first: ParseError, socket: Duplex): void {
  const { targetLength, headerSize } = app.limits;
  const packet = first.rawPacket?.toString('latin1') ?? '';
  const target = /^[A-Z-]+ ((?:\/|https?:)\S*)/.exec(packet)?.[1] ?? '';
  if (target.length > targetLength) return refuse(app, targetTooLong(targetLength), socket);

  const answer = (inTarget: boolean): void => {
    clearTimeout(timer);
    overflowing.delete(socket);
    const message = `The headers are larger than limits.headerSize (${headerSize} bytes).`;
    const code = 'CHAINRING_HEADERS_TOO_LARGE';
    refuse(app, inTarget ? targetTooLong(targetLength) : new HttpError(431, message, { code }), socket);
  };
  const timer = setTimeout(answer, LOOK_AHEAD_MS, false).unref();
  let tail = '';
  let bytes = 0;
  const read = (text: string): void => {
    const end = text.indexOf('\n');
    tail = (tail + (end === -1 ? text : text.slice(0, end))).slice(-' HTTP/1.1\r'.length);
    bytes += text.length;
    if (end !== -1 || bytes > LOOK_AHEAD_BYTES) answer(REQUEST_LINE_END.test(tail));
    else timer.refresh();
  };
  // Any other error, such as the time limit for headers, means that no more will come.
  overflowing.set(socket, ({ code, rawPacket }) =>
    code === first.code && rawPacket?.length ? read(rawPacket.toString('latin1')) : answer(false),
  );
  read(packet.slice(Math.max(0, (first.bytesParsed ?? 0) - 1)));
}
