// The packages fuzz each parser through `fetch`, which tidies a request first. This sends bytes as they are.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { mixedApp } from '../src/steadiness/app.js';

const folder = mkdtempSync(join(tmpdir(), 'chainring-fuzz-'));
const app = mixedApp({ folder, logger: false });
let port;

beforeAll(async () => {
  mkdirSync(join(folder, 'files'));
  writeFileSync(join(folder, 'files/a'), 'a');
  port = Number(new URL((await app.listen({ port: 0, tables: false, signals: false })).url).port);
});
afterAll(async () => {
  await app.close();
  rmSync(folder, { recursive: true });
});

/** Each character is one byte. A request that is never answered fails. */
function ask(target, { method = 'GET', cookie } = {}) {
  const head = `${method} ${target} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n`;
  return new Promise((resolve, reject) => {
    const socket = connect({ port, host: '127.0.0.1', timeout: 20_000 });
    let text = '';
    socket.on('data', (chunk) => (text += chunk));
    socket.on('timeout', () => socket.destroy(new Error('No answer.'))).on('error', reject);
    socket.on('end', () =>
      resolve({ status: Number(text.slice(9, 12)), text, body: text.split('\r\n\r\n')[1] }),
    );
    socket.write(`${head}${cookie === undefined ? '' : `Cookie: ${cookie}\r\n`}\r\n`, 'latin1');
  });
}

/** Holds every answer to `allowed`, and shows that the inputs reach each of `expected`. */
async function fuzz(inputs, send, { seed, expected, allowed = [] }) {
  const seen = new Set();
  const property = fc.asyncProperty(inputs, async (input) => {
    const { status } = await send(input);
    seen.add(status);
    expect([...expected, ...allowed]).toContain(status);
  });
  await fc.assert(property, { seed, numRuns: 600 });
  expect([...seen]).toEqual(expect.arrayContaining(expected));
}

const byte = fc.nat(255).filter((code) => code !== 10 && code !== 13);
const piece = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.constantFrom(
      ...'//??&&==;:.,+#"\\%-07a',
      '..',
      '[]',
      '__proto__',
      'constructor',
      '9'.repeat(30),
    ),
  },
  {
    weight: 2,
    arbitrary: fc.constantFrom(
      '%2F',
      '%2e',
      '%25',
      '%C3%A9',
      '%ED%A0%80',
      '%C0%AF',
      '%F4%90%80%80',
      '%00',
      '%0D%0A',
      '%u00e9',
    ),
  },
  byte.map((code) => `%${code.toString(16).padStart(2, '0')}`),
  byte.map((code) => String.fromCharCode(code)),
);
const noise = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''));

/** `text` with one stretch of it replaced. */
const edits = (text, insert = noise) =>
  fc
    .tuple(fc.nat(text.length), fc.nat(3), insert)
    .map(([at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut));

test('any path and query gets an answer or a 4xx', async () => {
  const start = fc.constantFrom(
    '',
    '/',
    '*',
    'http://',
    'http://localhost',
    '/echo/',
    '/echo?',
    '/users/',
    '/users/7/',
    '/file/',
    '/file/a',
    '/sugar/item/',
    '/books/',
  );
  const targets = fc
    .tuple(start, noise, fc.constantFrom('', '', '/profile', '/view'))
    .map((parts) => parts.join(''));
  const methods = fc.constantFrom('GET', 'GET', 'GET', 'HEAD', 'DELETE', 'OPTIONS');
  await fuzz(fc.tuple(targets, methods), ([target, method]) => ask(target, { method }), {
    seed: 1,
    expected: [200, 204, 400, 404, 405],
    allowed: [401],
  });
});

test('any search parameters get a list or a 400', async () => {
  const name = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom('id', 'title', 'year', 'limit_rows', 'cursor') },
    noise,
  );
  const operator = fc.constantFrom(
    '',
    '',
    ':',
    ':in',
    ':like',
    ':ilike',
    ':%3E',
    ':%3C%3D',
    ':<=',
    ':order',
    ':in:in',
  );
  const value = fc.oneof(noise, fc.constantFrom('asc', 'desc', '1,2', '1e9', '-0', '1'));
  const queries = fc.array(
    fc.tuple(name, operator, fc.constant('='), value).map((parts) => parts.join('')),
    { maxLength: 3 },
  );
  await fuzz(queries, (fields) => ask(`/books?${fields.join('&')}`), { seed: 2, expected: [200, 400] });
});

test('a cursor that was edited, as text or inside its JSON, gets a page or a 400', async () => {
  const list = '/books?year:order=desc&title:order=asc&limit_rows=50';
  const cursor = new URL(JSON.parse((await ask(list)).body).next, 'http://localhost').searchParams.get(
    'cursor',
  );
  const inside = fc.oneof(
    noise,
    fc.constantFrom('null', '1e999', '\\ud800', '\\u0000', '[', '{}', '-', '.5'),
  );
  const cursors = fc.oneof(
    edits(cursor),
    edits(Buffer.from(cursor, 'base64url').toString(), inside).map((json) =>
      Buffer.from(json, 'latin1').toString('base64url'),
    ),
  );
  await fuzz(cursors, (one) => ask(`${list}&cursor=${one}`), { seed: 3, expected: [200, 400] });
});

test('a Cookie header that was edited gives the signed value and the session, or neither forged', async () => {
  const setBy = async (...request) => /^set-cookie: ([^;]*)/im.exec((await ask(...request)).text)[1];
  const header = `${await setBy('/cookie?value=ann')}; ${await setBy('/visit', { method: 'POST' })}`;
  expect(JSON.parse((await ask('/cookie', { cookie: header })).body)).toEqual({ seen: 'ann', visits: 1 });

  const results = new Set();
  const send = async (cookie) => {
    const answer = await ask('/cookie', { cookie });
    if (answer.status === 200) results.add(JSON.stringify(Object.values(JSON.parse(answer.body))));
    return answer;
  };
  const headers = fc.oneof(
    edits(header),
    noise.map((text) => `seen=s1.${text}; session=1.${text}`),
  );
  await fuzz(headers, send, { seed: 4, expected: [200], allowed: [400] });
  expect([...results].sort()).toEqual(['["ann",1]', '["ann",null]', '[null,1]', '[null,null]']);
});
