import { connect } from 'node:net';
import { Writable } from 'node:stream';
import { controller, createApp } from '@chainring/core';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';

/** An app of the actions that `declare` makes, asked through `app.fetch` or a socket, until the test ends. */
export async function serving(declare, options = {}, way = 'socket') {
  const root = controller('Root');
  declare(root);
  const logged = [];
  const sink = new Writable({ write: (line, _, done) => (logged.push(JSON.parse(line)), done()) });
  const app = createApp({ controllers: [root], logger: pino({ level: 'warn' }, sink), ...options });
  onTestFinished(() => app.close());
  const url =
    way === 'socket'
      ? (await app.listen({ port: 0, tables: false, signals: false })).url
      : 'http://localhost';
  const origin = new URL(url).origin;

  const ask = (path = '/', init = {}) => {
    const request = new Request(origin + path, { redirect: 'manual', ...init });
    return way === 'socket' ? fetch(request) : app.fetch(request);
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
  return { app, origin, ask, open, raw, logged };
}

/** An app whose only endpoint is `/`. */
export const answering = (handler, options, way) =>
  serving((root) => root.endpoint('index', handler), options, way);

export const WAYS = ['socket', 'fetch'];
