import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { LONGEST_TIMER } from '@chainring/internal';
import type { AppState } from '../../app/app-state.js';
import { serve } from '../../app/serve.js';
import { hostRefusal } from '../../http/host.js';
import type { ListenOptions } from '../../types/listen.js';
import { exchangeFor } from '../exchanges/exchange-for.js';
import { refuseUnparsed } from './client-error.js';

/** A server of the kind asked for, with the app's limits. An HTTP/2 one has all of `Server` that is used. */
export async function createAppServer(app: AppState, options: ListenOptions): Promise<Server> {
  const { tls, http2 = false, keepAliveMs = 72_000 } = options;
  const { targetLength, headerSize, headerTimeoutMs } = app.limits;
  const settings = {
    maxHeaderSize: targetLength + headerSize,
    headersTimeout: headerTimeoutMs,
    // Reading a body has its own limit and refusal. This only ends a body that nobody reads.
    requestTimeout: Math.min(
      headerTimeoutMs + app.requestSettings.limits.bodyTimeoutMs + 60_000,
      LONGEST_TIMER,
    ),
    // Node's own half a minute would double the time limit.
    connectionsCheckingInterval: Math.ceil(Math.min(headerTimeoutMs / 4, 1000)),
    keepAliveTimeout: keepAliveMs,
    // `hostRefusal` does this, with an answer that says why.
    requireHostHeader: false,
  };
  const secure = tls && { handshakeTimeout: headerTimeoutMs, noDelay: true, ...tls };

  let server: Server;
  if (http2) {
    const { createServer: plain, createSecureServer } = await import('node:http2');
    const made = secure ? createSecureServer({ allowHTTP1: true, ...secure }) : plain();
    // `close` lets the open streams finish.
    made.on('session', (session) => session.setTimeout(keepAliveMs, () => session.close()));
    // Its HTTP/1 half reads these from the server, but takes none of them as an option.
    server = Object.assign(made, settings) as unknown as Server;
  } else if (secure) {
    server = (await import('node:https')).createServer({ ...settings, ...secure });
  } else {
    server = createServer(settings);
  }

  server.on('request', (incoming, outgoing) => {
    const exchange = exchangeFor(incoming, outgoing);
    exchange.ownServer = true;
    serve(app, exchange, hostRefusal(incoming, true));
  });
  // With this listener Node leaves `100 Continue` to us, and a guard can refuse before the body is sent.
  server.on('checkContinue', (incoming: IncomingMessage, outgoing: ServerResponse) => {
    const exchange = exchangeFor(incoming, outgoing);
    exchange.awaitsContinue = true;
    serve(app, exchange, hostRefusal(incoming, true));
  });
  server.on('clientError', (error, socket) => refuseUnparsed(app, error, socket));
  return server;
}
