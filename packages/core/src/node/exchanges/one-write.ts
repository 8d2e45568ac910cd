import { OutgoingMessage, type ServerResponse } from 'node:http';
import { runtime } from '../../runtime/runtime.js';

/** Fields that Node has had since before version 1, but does not document. */
interface Unsent {
  _header?: unknown;
  readonly _headerSent?: unknown;
  readonly _hasBody?: unknown;
  readonly _send?: unknown;
  readonly end?: unknown;
}

/**
 * Not `utf8` or nothing, for which Node joins the head to the body and encodes both, so that an `é` in a header
 * would be other bytes than in any other answer.
 */
export const BODY_ENCODING = 'utf-8';

/** Above this, Node allocates for the write either way. */
const SMALL = 8192;

/**
 * One of Node's own methods, or `undefined` if something wrapped it before this module was loaded. A wrapper may
 * copy a function's name, so it is known by a piece of its source.
 */
function original(name: 'end' | '_send', piece: string): unknown {
  // Other runtimes have these fields too, but do not send what is in them.
  const method = runtime === 'node' ? (OutgoingMessage.prototype as Unsent)[name] : undefined;
  return typeof method === 'function' && Function.prototype.toString.call(method).includes(piece)
    ? method
    : undefined;
}

const END = original('end', 'write_(this, chunk');
const SEND = original('_send', 'this._writeRaw(');

/**
 * Ends a response whose head is written, faster than `end(body)`. That queues the body and then an empty
 * string, and so takes the vectored write, which allocates and costs over a tenth of a small request. A body
 * that is joined to the waiting head leaves in one plain write. If anything could tell the difference, or the
 * response is not just as expected, as it might not be in a later Node, this is `end(body)`. `byteLength` is the
 * Content-Length that was counted for it.
 */
export function endInOneWrite(outgoing: ServerResponse, body: string, byteLength: unknown): void {
  const unsent = outgoing as Unsent;
  const head = unsent._header;
  const waiting =
    unsent.end === END &&
    unsent._send === SEND &&
    !outgoing.strictContentLength &&
    typeof head === 'string' &&
    unsent._headerSent === false &&
    unsent._hasBody === true;
  // The head is written as Latin-1, which only ASCII shares with UTF-8.
  if (waiting && !outgoing.chunkedEncoding && body.length <= SMALL && byteLength === String(body.length)) {
    unsent._header = head + body;
    outgoing.end();
    // Loggers read the head from here.
    unsent._header = head;
  } else {
    outgoing.end(body, BODY_ENCODING);
  }
}
