import { ChainringError } from '@chainring/dispatcher';
import { endToEnd, hasBody, type Exchange } from '../http/exchange.js';
import { HttpError } from '../http/http-error.js';
import type { FetchHandler } from '../route/mount.js';
import { runtime } from '../runtime/runtime.js';

/** Asks a fetch handler. The body is read only as far as the handler reads it. */
export async function callFetch(
  handler: FetchHandler,
  exchange: Exchange,
  signal: AbortSignal,
): Promise<Response> {
  // Only a Worker's `env` is passed on: Bun's server and Deno's connection know the outer request alone.
  const bindings = (runtime === 'workerd' ? [exchange.env] : []) as [];
  const response = await handler.fetch(toRequest(exchange, signal), ...bindings);
  if (response instanceof Response) return response;
  throw new ChainringError(
    'CHAINRING_BAD_MOUNT',
    `The fetch handler at ${exchange.basePath || '/'} gave no Response.`,
    {
      remedy: 'Return a Response for every request.',
    },
  );
}

function toRequest(exchange: Exchange, signal: AbortSignal): Request {
  const { method, headers, target, encrypted } = exchange;
  const host = headers.host || 'localhost';
  const url = `${encrypted ? 'https' : 'http'}://${host}${target.replace(/[\\#]/g, encodeURIComponent)}`;
  // A Host with a slash in it would choose the path that the handler sees.
  if (/[/\\?#@]/.test(host) || !URL.canParse(url)) throw new HttpError(400, 'The Host header names no host.');
  if (method === 'TRACE') throw new HttpError(501, 'A fetch handler cannot be given a TRACE request.');

  let chunks: AsyncIterator<Uint8Array, undefined> | undefined;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    chunks ??= exchange.body().iterator({ destroyOnReturn: false }) as AsyncIterator<Uint8Array, undefined>;
    const { done, value } = await chunks.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  const carries = method !== 'GET' && method !== 'HEAD' && hasBody(headers);
  return new Request(url, {
    method,
    headers: Object.entries(endToEnd(headers)).map(([name, value]) => [name, String(value)]),
    body: carries ? new ReadableStream({ pull }, { highWaterMark: 0 }) : null,
    duplex: 'half',
    signal,
  });
}
