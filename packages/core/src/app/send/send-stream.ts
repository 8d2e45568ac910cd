import { ChainringError } from '@chainring/dispatcher';
import { isEncoded, isText } from '../../http/content-coding.js';
import type { HeaderValues } from '../../http/exchange.js';
import { checkHeader } from '../../http/headers.js';
import { OPEN, type LateAnswer } from '../../response/answer.js';
import { BodyStream, type Peeked } from '../../response/body-stream.js';
import { applyPreconditions, hasNoBody, isEventStream, TEXT_TYPE } from '../../response/head.js';
import { chooseRange } from '../../response/range.js';
import { runtime } from '../../runtime/runtime.js';
import type { RequestState } from '../request-state.js';
import { completeHead, sendHeadAlone } from './head.js';

/** A body whose head has gone out. */
export interface Sending {
  readonly done: Promise<void>;
}

/** Resolves once the head is sent, and rejects if the body fails before that. */
export async function sendStream(request: RequestState): Promise<Sending | undefined> {
  const { req, res, exchange } = request;
  const { headers } = res;
  const stream = await open(request);
  const length = declaredLength(headers);
  const body = stream && new BodyStream(stream, length);
  try {
    if (stream && body) res.streams?.failWithSources(stream, body);
    const isEvents = isEventStream(headers['content-type']);
    if (isEvents) forbidTransforms(headers);
    completeHead(request);
    if (body === undefined || req.method === 'HEAD' || hasNoBody(res.status)) {
      if (body !== undefined || res.kind === 'late') res.compressor?.negotiate(req, res);
      body?.destroy();
      return sendHeadAlone(request);
    }
    exchange.onAbort(() => body.destroy());
    // The head waits for the first chunk, so that an early failure can still have a status. Events may be
    // long in coming, and their client needs to hear that it is connected.
    const mayBeDecoded = res.kind === 'response' && headers['content-encoding'] !== undefined;
    const start = isEvents && !mayBeDecoded ? undefined : await body.peek();
    if (start && mayBeDecoded) await dropFalseEncoding(headers, body, start);
    // Bun gives `new Response('text')` no type, and a browser would guess one, even HTML.
    if (runtime === 'bun' && res.kind === 'response' && start && isText(start.bytes))
      headers['content-type'] ??= TEXT_TYPE;
    // A `Response` does not tell its length, even if it was made of a string.
    const size = res.kind === 'response' && start?.isWhole ? start.bytes.length : undefined;
    const sent = res.compressor?.stream(req, res, body, size) ?? body;
    if (body.errored) throw body.errored;
    const done = exchange.stream(res.status, headers, sent).catch((thrown: unknown) => {
      // Closed with no error of its own, it is the client that left.
      if (body.errored ?? !body.destroyed) throw body.errored ?? thrown;
    });
    return { done: done.finally(() => body.destroy()) };
  } catch (thrown) {
    body?.destroy();
    throw thrown;
  }
}

async function open(request: RequestState): Promise<AsyncIterable<unknown> | undefined> {
  const { body, kind, headers } = request.res;
  if (kind === 'late') return (body as LateAnswer)[OPEN](request.req, request.res);
  if (kind === 'response') return (body as Response).body ?? undefined;
  if (kind === 'stream') {
    headers['content-type'] ??= 'application/octet-stream';
    return request.res.streams!.add(body as AsyncIterable<unknown>);
  }
  return openBlob(request, body as Blob);
}

function openBlob({ req, res }: RequestState, blob: Blob): AsyncIterable<unknown> {
  const { headers } = res;
  headers['content-type'] ??= checkHeader('content-type', blob.type || 'application/octet-stream');
  headers['content-length'] = String(blob.size);
  if (res.status !== 200 || (req.method !== 'GET' && req.method !== 'HEAD')) return blob.stream();
  if ((headers['accept-ranges'] ??= 'bytes') !== 'bytes' || blob.size === 0) return blob.stream();
  // A 304 or 412 comes before a range.
  if (headers['etag'] !== undefined || headers['last-modified'] !== undefined) applyPreconditions(req, res);
  const { start, end } = chooseRange(req, res, blob.size);
  return (end - start + 1 === blob.size ? blob : blob.slice(start, end + 1)).stream();
}

/** A proxy or middleware that compresses events holds them back until its buffer is full. */
function forbidTransforms(headers: HeaderValues): void {
  const held = headers['cache-control'] ?? [];
  if (!/\bno-transform\b/i.test(String(held)))
    headers['cache-control'] = [held, 'no-transform'].flat().join(', ');
}

/** Catches `new Response(fetched.body, fetched)`, which has a decoded body and no sign of being fetched. */
async function dropFalseEncoding(headers: HeaderValues, body: BodyStream, start: Peeked): Promise<void> {
  const encoded = isEncoded(String(headers['content-encoding']), start.bytes, start.isWhole);
  // A whole line of text is not held back for more: in a live stream, the next may be long in coming.
  const isLine = start.bytes.length > 1 && start.bytes.at(-1) === 0x0a && isText(start.bytes);
  if (encoded === undefined && !isLine) return dropFalseEncoding(headers, body, await body.peek());
  if (!encoded) delete headers['content-encoding'];
}

function declaredLength({ 'content-length': length }: HeaderValues): number | undefined {
  if (length === undefined) return undefined;
  if (/^\d+$/.test(String(length))) return Number(length);
  throw new ChainringError('CHAINRING_BAD_HEADER', `${JSON.stringify(length)} is not a Content-Length.`, {
    remedy: 'Give the size of the body in bytes, or leave the header out.',
  });
}
