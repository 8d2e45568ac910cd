import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { build, start } from '../running/support.js';

export const WAYS = ['a socket', 'app.fetch'];

/** An app, and a way to ask it. On the socket the target is sent exactly as it is written. */
export async function site(way, declare, options = {}) {
  const { app, errors } = build(declare, options);
  const url = way === 'a socket' ? await start(app, { signals: false }) : undefined;

  async function ask(path, { method = 'GET', headers = {}, body, signal } = {}) {
    if (url === undefined) {
      const got = await app.fetch(new Request(`http://localhost${path}`, { method, headers, body, signal }));
      return answer(got.status, Object.fromEntries(got.headers), await got.text());
    }
    const got = await new Promise((resolve, reject) =>
      request(url, { path, method, headers, signal }, resolve).on('error', reject).end(body),
    );
    return answer(got.statusCode, got.headers, String(await buffer(got)));
  }

  /** The body is sent as bytes, for which neither way makes up a type. */
  const post = (path, type, body, headers = {}) =>
    ask(path, {
      method: 'POST',
      headers: { ...(type && { 'content-type': type }), ...headers },
      body: Buffer.from(body),
    });

  return { app, ask, post, errors };
}

function answer(status, headers, text) {
  return {
    status,
    headers,
    text,
    body: text && /json/.test(headers['content-type']) ? JSON.parse(text) : text,
  };
}
