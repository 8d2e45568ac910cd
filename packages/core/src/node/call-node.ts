import { createServer, request as httpRequest, type IncomingMessage, type ServerResponse } from 'node:http';
import { duplexPair } from 'node:stream';
import { ChainringError } from '@chainring/dispatcher';
import type { MountedExchange } from '../app/mounted-exchange.js';
import { endToEnd, hasBody } from '../http/exchange.js';
import type { NodeHandler } from '../route/mount.js';
import { NodeExchange } from './exchanges/node-exchange.js';
import { addHeaders, resetHeaders } from './exchanges/write-head.js';

/** How a Node handler's turn ends: with the status that it sent, or with nothing if it called `next`. */
type Outcome = Promise<number | undefined>;

/** Gives the request to a Node handler. It rejects, with nothing sent, if the handler fails before answering. */
export async function callNode(handler: NodeHandler, exchange: MountedExchange): Promise<number | undefined> {
  const { exchange: outer, res } = exchange.request;
  if (!(outer instanceof NodeExchange) || outer.incoming.httpVersionMajor === 2)
    return bridge(handler, exchange);
  outer.sendContinue();
  // Its middleware may wrap `end`, and then give the request back.
  outer.ownServer = false;
  const { incoming, outgoing } = outer;
  const before = outgoing.getHeaders();
  addHeaders(outgoing, res.headers);
  const answered = (): void => outer.markAnswered();
  outgoing.once('finish', answered);
  const outcome = call(handler, exchange, incoming, outgoing);
  return outcome.finally(() => {
    if (outgoing.headersSent) return;
    outgoing.off('finish', answered);
    // What the handler had set described an answer that it did not give.
    resetHeaders(outgoing, before);
  });
}

function call(
  handler: NodeHandler,
  exchange: MountedExchange,
  incoming: IncomingMessage,
  outgoing: ServerResponse,
): Outcome {
  return new Promise((resolve, reject) => {
    const { basePath, target, request } = exchange;
    const fail = (thrown: unknown): void => {
      if (!outgoing.headersSent) return reject(thrown as Error);
      request.report(thrown, 'A mounted handler failed after it had begun to answer');
      if (!outgoing.writableEnded) outgoing.destroy();
    };
    const next = (error?: unknown): void => {
      if (error && error !== 'route' && error !== 'router') fail(error);
      else if (!outgoing.headersSent) resolve(undefined);
    };
    const closed = (): void => resolve(outgoing.statusCode);
    outgoing.once('close', closed);
    exchange.onAbort(closed);
    // Express builds its own URLs from these.
    Object.assign(incoming, {
      url: target,
      baseUrl: basePath,
      originalUrl: request.req.basePath + request.req.target,
    });
    new Promise((run) => run(handler(incoming, outgoing, next))).then((result) => {
      if (result instanceof Response) fail(notANodeHandler(basePath));
    }, fail);
  });
}

/** Under `app.fetch` and HTTP/2 there is no HTTP/1 socket, which Express needs. This makes one in memory. */
function bridge(handler: NodeHandler, exchange: MountedExchange): Outcome {
  return new Promise((resolve, reject) => {
    const { method, target, headers, encrypted, remoteAddress } = exchange;
    const body = hasBody(headers) ? exchange.body() : undefined;
    const [near, far] = duplexPair();
    const same = (): unknown => far;
    Object.assign(far, { remoteAddress, encrypted, setTimeout: same, setNoDelay: same, setKeepAlive: same });
    near.once('close', () => far.destroy());
    far.once('close', () => near.push(null));
    const leave = (settle: () => void): void => {
      settle();
      near.destroy();
    };

    const sizes = {
      maxHeaderSize: exchange.request.app.limits.headerSize + exchange.request.app.limits.targetLength,
    };
    createServer(sizes, (incoming, outgoing) => {
      call(handler, exchange, incoming, outgoing).then(
        (status) => status ?? leave(() => resolve(undefined)),
        (thrown: Error) => leave(() => reject(thrown)),
      );
    }).emit('connection', far);

    const sent = { ...headers, connection: 'close' };
    delete sent.expect;
    const asked = httpRequest({
      createConnection: () => near,
      method,
      path: target,
      headers: sent,
      ...sizes,
    });
    let status = 200;
    asked.once('response', (answer) => {
      status = answer.statusCode!;
      const done = (): void => leave(() => resolve(status));
      asked.off('error', reject).on('error', () => {});
      try {
        exchange.stream(status, endToEnd(answer.headers), answer).then(done, done);
      } catch (thrown) {
        answer.on('error', () => {});
        leave(() => reject(thrown as Error));
      }
    });
    asked.on('error', reject);
    exchange.onAbort(() => leave(() => resolve(status)));
    if (body === undefined) asked.end();
    else body.pipe(asked);
  });
}

function notANodeHandler(basePath: string): ChainringError {
  return new ChainringError(
    'CHAINRING_BAD_MOUNT',
    `The function at ${basePath || '/'} returned a Response.`,
    {
      remedy: 'A function is taken for a Node handler. Mount a fetch handler as `{ fetch: handler }`.',
    },
  );
}
