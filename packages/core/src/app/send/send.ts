import { statusText } from '../../http/http-error.js';
import { toJson } from '../../http/json.js';
import { toBuffer } from '../../response/body-stream.js';
import { hasNoBody, HTML_TYPE, JSON_TYPE, TEXT_TYPE } from '../../response/head.js';
import { crypto } from '../../runtime/load.js';
import { setErrorPage } from '../errors/error-page.js';
import type { RequestState } from '../request-state.js';
import { completeHead, sendHeadAlone } from './head.js';
import { sendStream, type Sending } from './send-stream.js';

type OnHead = (request: RequestState) => void;

/**
 * Serialises the response and hands it to the exchange, and never throws: a failure before the head is sent
 * becomes the answer. `onHead` is called once, when the status is final. There is a promise only for a body
 * that is streamed or compressed, and it rejects only if that fails after the head.
 */
export function send(request: RequestState, onHead?: OnHead): Promise<void> | undefined {
  const sending = attempt(request, onHead, 0);
  if (sending !== undefined) return releaseAfter(request, sending);
  request.res.streams?.release();
  return undefined;
}

// As in serve.ts, a closure has a function to itself, so that an answer that is sent at once pays for no scope.
function releaseAfter({ res }: RequestState, sending: Promise<void>): Promise<void> {
  return sending.finally(() => res.streams?.release());
}

function attempt(
  request: RequestState,
  onHead: OnHead | undefined,
  failures: number,
): Promise<void> | undefined {
  let pending: Promise<Sending | undefined> | undefined;
  try {
    pending = sendBody(request);
  } catch (thrown) {
    return recover(request, onHead, thrown, failures + 1);
  }
  return pending === undefined ? void onHead?.(request) : awaitHead(request, onHead, failures, pending);
}

function awaitHead(
  request: RequestState,
  onHead: OnHead | undefined,
  failures: number,
  pending: Promise<Sending | undefined>,
): Promise<void> {
  return pending.then(
    (sending) => {
      onHead?.(request);
      return sending?.done;
    },
    (thrown: unknown) => recover(request, onHead, thrown, failures + 1),
  );
}

/** Each try trusts less: first the app's `onError`, then the default page, then a bare status. */
function recover(
  request: RequestState,
  onHead: OnHead | undefined,
  thrown: unknown,
  failures: number,
): Promise<void> | undefined {
  const { app, res } = request;
  if (failures > 2) return sendBare(request, onHead, thrown);
  // `fail` does nothing for the error that the response already stands for.
  request.error = undefined;
  request.fail(thrown);
  const retry = (): Promise<void> | undefined => {
    if (res.body === undefined && res.status >= 400) setErrorPage(request, request.error!);
    return attempt(request, onHead, failures);
  };
  if (failures > 1) res.body = undefined;
  if (failures > 1 || res.body !== undefined || app.onError.length === 0) return retry();
  return new Promise<unknown>((resolve) => request.cycle.runAfterwards(app.onError, resolve)).then(retry);
}

function sendBare(request: RequestState, onHead: OnHead | undefined, thrown: unknown): undefined {
  request.report(thrown, 'The error page could not be sent');
  request.res.status = 500;
  try {
    request.exchange.send(500, { 'content-type': TEXT_TYPE }, statusText(500));
  } catch (err) {
    request.report(err, 'No answer could be sent');
  }
  return void onHead?.(request);
}

function sendBody(request: RequestState): Promise<Sending | undefined> | undefined {
  const { res } = request;
  const { body } = res;
  switch (res.kind) {
    case 'data':
      return sendWhole(request, JSON_TYPE, toJson(body));
    case 'text':
      return sendWhole(request, TEXT_TYPE, body as string);
    case 'html':
      return sendWhole(request, HTML_TYPE, String(body));
    case 'bytes':
      return sendWhole(request, 'application/octet-stream', toBuffer(body as ArrayBufferView));
    case 'none':
      res.givenStatus ||= 204;
      completeHead(request);
      return sendHeadAlone(request);
    default:
      return sendStream(request);
  }
}

function sendWhole(
  request: RequestState,
  type: string,
  payload: string | Buffer,
): Promise<undefined> | undefined {
  const { req, res } = request;
  const { headers } = res;
  const length = typeof payload === 'string' ? Buffer.byteLength(payload) : payload.length;
  headers['content-type'] ??= type;
  headers['content-length'] = String(length);
  if (
    request.app.responseSettings.etag &&
    res.status === 200 &&
    (req.method === 'GET' || req.method === 'HEAD')
  ) {
    headers['etag'] ??=
      `W/"${crypto().createHash('sha256').update(payload).digest('base64url').slice(0, 27)}"`;
  }
  completeHead(request);
  const compressing = res.compressor?.whole(req, res, payload);
  return compressing === undefined ? sendPayload(request, payload) : sendCompressed(request, compressing);
}

function sendCompressed(request: RequestState, compressing: Promise<string | Buffer>): Promise<undefined> {
  return compressing.then((bytes) => sendPayload(request, bytes));
}

function sendPayload(request: RequestState, payload: string | Buffer): undefined {
  const { req, res, exchange } = request;
  if (req.method === 'HEAD' || hasNoBody(res.status)) return sendHeadAlone(request);
  return void exchange.send(res.status, res.headers, payload);
}
