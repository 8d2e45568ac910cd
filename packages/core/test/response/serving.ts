import { once } from 'node:events';
import { connect } from 'node:net';
import { Writable } from 'node:stream';
import { controller, createApp, fastifyPlugin } from '@chainring/core';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { http2Client } from './http2-client.js';

const listen = async (app, options) =>
  (await app.listen({ port: 0, tables: false, signals: false, ...options })).url;

/** Each starts a server for the app, and gives its URL. `prepare` is given the outer framework's instance. */
const SERVERS = {
  fetch: () => 'http://localhost',
  socket: (app) => listen(app),
  http2: (app) => listen(app, { http2: true }),
  async express(app, prepare) {
    const outer = (await import('express')).default();
    await prepare?.(outer);
    const server = outer.use(app.handler).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server, 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  },
  async fastify(app, prepare) {
    const outer = (await import('fastify')).default({ forceCloseConnections: true });
    await prepare?.(outer);
    onTestFinished(() => outer.close());
    return outer.register(fastifyPlugin(app)).listen({ port: 0, host: '127.0.0.1' });
  },
};

/** An app of the actions that `declare` makes, asked through one of `EVERY_WAY`, until the test ends. */
export async function serving(declare, options = {}, way = 'socket', prepare = undefined) {
  const root = controller('Root');
  declare(root);
  const logged = [];
  const sink = new Writable({ write: (line, _, done) => (logged.push(JSON.parse(line)), done()) });
  const app = createApp({ controllers: [root], logger: pino({ level: 'warn' }, sink), ...options });
  onTestFinished(() => app.close());
  const url = await SERVERS[way](app, prepare);
  const origin = new URL(url).origin;
  const client = way === 'http2' ? http2Client(origin) : undefined;

  const ask = (path = '/', init = {}) => {
    const request = new Request(origin + path, { redirect: 'manual', ...init });
    return way === 'fetch' ? app.fetch(request) : (client?.fetch ?? fetch)(request);
  };
  const open = (target, headers = {}, method = 'GET') => {
    const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    const lines = Object.entries({ host: 'site.test', connection: 'close', ...headers }).map((pair) =>
      pair.join(': '),
    );
    socket.write([`${method} ${target} HTTP/1.1`, ...lines, '', ''].join('\r\n'));
    return socket;
  };
  /** The request as written, and the answer's bytes as Latin-1. */
  const raw = async (...request) => {
    const socket = open(...request).setEncoding('latin1');
    let text = '';
    socket.on('data', (chunk) => (text += chunk));
    await new Promise((resolve) => socket.on('close', resolve));
    const [head, ...rest] = text.split('\r\n\r\n');
    return { status: Number(head.slice(9, 12)), head: head.toLowerCase(), body: rest.join('\r\n\r\n') };
  };
  return { app, origin, ask, open, raw, logged, session: client?.session };
}

/** An app whose only endpoint is `/`. */
export const answering = (handler, options, way, prepare) =>
  serving((root) => root.endpoint('index', handler), options, way, prepare);

export const WAYS = ['socket', 'fetch'];
export const EVERY_WAY = Object.keys(SERVERS);
