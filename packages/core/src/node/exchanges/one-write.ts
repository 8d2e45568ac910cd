import type { ServerResponse } from 'node:http';
import { runtime } from '../../runtime/runtime.js';

/** Fields that Node has had since before version 1, but does not document. */
interface Unsent {
  _header?: unknown;
  readonly _headerSent?: unknown;
  readonly _hasBody?: unknown;
}

/**
 * Not `utf8` or nothing, for which Node joins the head to the body and encodes both, so that an `é` in a header
 * would be other bytes than in any other answer.
 */
export const BODY_ENCODING = 'utf-8';

/** Above this, Node allocates for the write either way. */
const SMALL = 8192;

/**
 * Ends a response whose head is written, faster than `end(body)`. That queues the body and then an empty
 * string, and so takes the vectored write, which allocates and costs over a tenth of a small request. A body
 * that is joined to the waiting head leaves in one plain write. If the response is not just as expected, as it
 * might not be in a later Node, this is `end(body)`. `byteLength` is the Content-Length that was counted for it.
 */
export function endInOneWrite(outgoing: ServerResponse, body: string, byteLength: unknown): void {
  const unsent = outgoing as Unsent;
  const head = unsent._header;
  // Other runtimes have these fields too, but do not send what is in them.
  const waiting =
    runtime === 'node' &&
    typeof head === 'string' &&
    unsent._headerSent === false &&
    unsent._hasBody === true;
  // The head is written as Latin-1, which only ASCII shares with UTF-8.
  if (waiting && !outgoing.chunkedEncoding && body.length <= SMALL && byteLength === String(body.length)) {
    unsent._header = head + body;
    outgoing.end();
  } else {
    outgoing.end(body, BODY_ENCODING);
  }
}
