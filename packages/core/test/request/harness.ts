import { connect } from 'node:net';
import { controller, createApp } from '@chainring/core';
import { expect, onTestFinished } from 'vitest';

export const JSON_TYPE = { 'content-type': 'application/json' };
export const FORM_TYPE = { 'content-type': 'application/x-www-form-urlencoded' };
export const MULTIPART_TYPE = { 'content-type': 'multipart/form-data; boundary=frontier' };

function parsed(status, text) {
  try {
    return { status, body: JSON.parse(text) };
  } catch {
    return { status, body: text };
  }
}

/** Starts an app on a socket, for one test. */
export async function serve(declare, options = {}) {
  const root = controller('Root');
  declare(root);
  const app = createApp({ controllers: [root], logger: false, ...options });
  const { url } = await app.listen({ port: 0, tables: false });
  onTestFinished(() => app.close());
  const { port, host } = new URL(url);

  /** Writes the head of a request as given. `answer` resolves once a whole response has come. */
  function open(method, target, headers = {}) {
    const socket = connect(Number(port), '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    const lines = Object.entries({ host, ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
    socket.write(`${method} ${target} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
    const answer = new Promise((resolve, reject) => {
      let received = Buffer.alloc(0);
      socket.on('error', reject).on('data', (chunk) => {
        received = Buffer.concat([received, chunk]);
        const end = received.indexOf('\r\n\r\n');
        if (end === -1) return;
        const head = received.toString('latin1', 0, end);
        const body = received.subarray(end + 4);
        if (body.length < Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0)) return;
        resolve(parsed(Number(head.slice(9, 12)), body.toString()));
      });
    });
    return { socket, answer };
  }

  async function overSocket(method, target, headers = {}, body = undefined) {
    const bytes = Buffer.from(body ?? '');
    const length = method === 'GET' ? {} : { 'content-length': bytes.length };
    const { socket, answer } = open(method, target, { ...length, ...headers });
    socket.write(bytes);
    return answer.finally(() => socket.destroy());
  }

  /** Sends a request on a raw socket and through `app.fetch`, which must answer alike. */
  async function send(method, target, headers = {}, body = undefined) {
    const raw = await overSocket(method, target, headers, body);
    const response = await app.fetch(
      new Request(url.replace(/\/$/, '') + target, { method, headers, body: body && Buffer.from(body) }),
    );
    const fetched = parsed(response.status, await response.text());
    for (const { body: one } of [raw, fetched]) if (one?.status >= 400) delete one.requestId;
    expect(fetched).toEqual(raw);
    return raw;
  }

  return {
    app,
    url,
    open,
    overSocket,
    send,
    get: (target, headers) => send('GET', target, headers),
    post: (target, headers, body) => send('POST', target, headers, body),
    json: (target, data) => send('POST', target, JSON_TYPE, JSON.stringify(data)),
  };
}

/** An app that answers with what it read. */
export function echo(options) {
  return serve((root) => {
    root.post('data', async (c) => ({ data: await c.req.data() }));
    root.post('text', async (c) => ({ text: await c.req.text() }));
    root.post('ignore', () => 'fine');
  }, options);
}

/** A multipart body. Each part is its disposition's parameters, its content, and any other header lines. */
export function multipart(parts, closing = '--frontier--\r\n') {
  return Buffer.concat(
    [
      ...parts.flatMap(([params, content, more = '']) => [
        `--frontier\r\nContent-Disposition: form-data; `,
        params,
        `\r\n${more && `${more}\r\n`}\r\n`,
        content,
        '\r\n',
      ]),
      closing,
    ].map((piece) => Buffer.from(piece)),
  );
}

export function refused(status, code, detail = '') {
  return { status, body: { code, detail: expect.stringContaining(detail) } };
}
