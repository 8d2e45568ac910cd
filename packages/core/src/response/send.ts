import { Readable } from 'node:stream';
import type { RequestState } from '../app/request-state.js';
import { Html } from '../views/html.js';

/**
 * Serialises the response and hands it to the exchange. It throws if that fails before anything is sent,
 * and returns a promise only for a body that is streamed.
 */
export function send({ req, res, exchange }: RequestState): Promise<void> | undefined {
  const { headers } = res;
  let { body } = res;
  if (body === undefined && res.givenStatus === 0) res.status = 204;
  if (body instanceof Response) {
    for (const [name, value] of body.headers) headers[name] = value;
    body = body.body ?? undefined;
  }
  if (body instanceof ReadableStream) body = Readable.fromWeb(body);
  if (body instanceof Readable) return exchange.stream(res.status, headers, body);
  if (body === undefined) return void exchange.send(res.status, headers, undefined);

  const [type, payload] =
    typeof body === 'string'
      ? ['text/plain; charset=utf-8', body]
      : body instanceof Html
        ? ['text/html; charset=utf-8', String(body)]
        : body instanceof Uint8Array
          ? ['application/octet-stream', body]
          : ['application/json; charset=utf-8', JSON.stringify(body)];
  headers['content-type'] ??= type;
  headers['content-length'] = String(Buffer.byteLength(payload));
  return void exchange.send(res.status, headers, req.method === 'HEAD' ? undefined : payload);
}
