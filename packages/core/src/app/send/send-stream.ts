import { ChainringError } from '@chainring/dispatcher';
import type { HeaderValues } from '../../http/exchange.js';
import { checkHeader } from '../../http/headers.js';
import { OPEN, type LateAnswer } from '../../response/answer.js';
import { BodyStream } from '../../response/body-stream.js';
import { hasNoBody, isEventStream } from '../../response/head.js';
import { dropFalseEncoding } from '../../response/web-response.js';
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
    completeHead(request);
    if (body === undefined || req.method === 'HEAD' || hasNoBody(res.status)) {
      if (body !== undefined || res.kind === 'late') res.compressor?.negotiate(req, res);
      body?.destroy();
      return sendHeadAlone(request);
    }
    exchange.onAbort(() => body.destroy());
    // The head waits for the first chunk, so that an early failure can still have a status. Events may be
    // long in coming, and their client needs to hear that it is connected.
    if (!isEventStream(headers['content-type'])) {
      const first = await body.peek();
      if (res.kind === 'response') dropFalseEncoding(headers, first ?? undefined);
    }
    const sent = res.compressor?.stream(req, res, body) ?? body;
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
    return body as AsyncIterable<unknown>;
  }
  const blob = body as Blob;
  headers['content-type'] ??= checkHeader('content-type', blob.type || 'application/octet-stream');
  headers['content-length'] = String(blob.size);
  return blob.stream();
}

function declaredLength({ 'content-length': length }: HeaderValues): number | undefined {
  if (length === undefined) return undefined;
  if (/^\d+$/.test(String(length))) return Number(length);
  throw new ChainringError('CHAINRING_BAD_HEADER', `${JSON.stringify(length)} is not a Content-Length.`, {
    remedy: 'Give the size of the body in bytes, or leave the header out.',
  });
}
