import type { IncomingMessage, ServerResponse } from 'node:http';
import { describe, badOption } from '@chainring/internal';
import { serve } from '../app/serve.js';
import { stateOf } from '../app/states.js';
import { asBasePath, splitTarget } from '../http/target.js';
import type { App } from '../types/app.js';
import { exchangeFor } from './exchanges/exchange-for.js';
import { takeRawBody } from './exchanges/raw-body.js';
import { addHeaders } from './exchanges/write-head.js';

interface Reply {
  readonly raw: ServerResponse;
  hijack(): void;
  getHeaders(): Record<string, string | number | string[] | undefined>;
}

/** As much of Fastify as is used here, so that it need not be installed. */
interface Fastify {
  readonly prefix: string;
  removeAllContentTypeParsers(): void;
  addContentTypeParser(
    type: string,
    parse: (request: unknown, body: unknown, done: (error: null) => void) => void,
  ): void;
  all(path: string, handler: (request: { readonly raw: IncomingMessage }, reply: Reply) => void): void;
}

/**
 * The app as a Fastify plugin: `fastify.register(fastifyPlugin(app), { prefix: '/shop' })`. Fastify's hooks
 * run first, up to `preHandler`, and its parsers leave the body alone.
 */
export function fastifyPlugin(app: App): (fastify: unknown) => Promise<void> {
  const state = stateOf(app);
  if (state === undefined) {
    throw badOption(`\`fastifyPlugin\` got ${describe(app)}.`, 'Pass what `createApp` returned.');
  }
  return (instance) => {
    const fastify = instance as Fastify;
    const depth = fastify.prefix.split('/').filter((segment) => segment !== '').length;
    fastify.removeAllContentTypeParsers();
    fastify.addContentTypeParser('*', (_request, _body, done) => done(null));
    for (const path of depth === 0 ? ['/*'] : ['/', '/*']) {
      fastify.all(path, (request, reply) => {
        reply.hijack();
        addHeaders(reply.raw, reply.getHeaders());
        const exchange = exchangeFor(request.raw, reply.raw);
        exchange.rawBody = takeRawBody(request.raw);
        const { prefix, rest } = splitTarget(exchange.target, depth);
        [exchange.basePath, exchange.target] = [asBasePath(prefix), rest];
        serve(state, exchange);
      });
    }
    return Promise.resolve();
  };
}
