import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { html, mount, sse } from '@chainring/core';
import compression from 'compression';
import cookieParser from 'cookie-parser';
import express from 'express';
import session from 'express-session';
import helmet from 'helmet';
import { expect, test } from 'vitest';
import { answering, serving } from './serving.js';

const OUTER = { 'set-cookie': 'outer=1', vary: 'Origin', link: '</a.css>; rel=preload', 'x-who': 'outer' };
const cookieNames = (got) => got.headers.getSetCookie().map((line) => line.split('=')[0]);

const PREPARE = {
  express: (outer) => outer.use((_request, response, next) => (response.set(OUTER), next())),
  fastify: (outer) => outer.addHook('onRequest', async (_request, reply) => void reply.headers(OUTER)),
};

const usualMiddleware = (outer) =>
  outer.use(
    helmet(),
    compression(),
    cookieParser(),
    session({ secret: 'test', resave: false, saveUninitialized: true }),
  );

test.each(Object.keys(PREPARE))('inside %s, headers that add up are joined', async (way) => {
  const onRequest = (c) => {
    c.res.cookie('inner', '2');
    c.res.vary('Cookie');
    c.res.header('link', '</2>; rel=next');
    c.res.header('x-who', 'inner');
  };
  const declare = (root) => {
    root.get('text', () => 'a');
    root.get('stream', () => new Blob(['a']));
  };
  const plugins = [
    { name: 'inner', onRequest },
    mount('/node', (_request, response) => void response.end('a')),
    mount('/passes', (_request, _response, next) => next()),
  ];
  const { ask } = await serving(declare, { plugins }, way, PREPARE[way]);
  for (const path of ['/text', '/stream', '/node', '/passes', '/nowhere']) {
    const got = await ask(path);
    expect([cookieNames(got), ...['vary', 'link', 'x-who'].map((name) => got.headers.get(name))]).toEqual([
      ['outer', 'inner'],
      expect.stringMatching(/^Origin, Cookie/),
      '</a.css>; rel=preload, </2>; rel=next',
      'inner',
    ]);
  }
});

test("Express's usual middleware keeps its cookie and its policy, and compresses", async () => {
  const text = 'é'.repeat(2000);
  const page = (c) => (c.res.cookie('inner', '2'), html`<p>${text}</p>`);
  const got = await (await answering(page, {}, 'express', usualMiddleware)).ask();
  expect([cookieNames(got), await got.text()]).toEqual([['inner', 'connect.sid'], `<p>${text}</p>`]);
  expect(got.headers.get('content-security-policy')).toContain("script-src 'self'");
  expect([got.headers.get('referrer-policy'), got.headers.has('content-encoding')]).toEqual([
    'no-referrer',
    true,
  ]);
});

test.each([
  ['events', (_c, live) => sse(live), 'data: first\n\n'],
  [
    'events with a Cache-Control',
    (c, live) => (c.res.header('cache-control', 'private'), sse(live)),
    'data: first\n\n',
  ],
  ['a live stream', (c, live) => (c.res.header('content-type', 'text/plain'), live), 'first'],
])("Express's compression does not hold back %s", async (_, make, text) => {
  const live = new PassThrough({ objectMode: true });
  live.write('first');
  const { ask } = await answering((c) => make(c, live), {}, 'express', usualMiddleware);
  const reader = (await ask()).body.getReader();
  expect(Buffer.from((await reader.read()).value).toString()).toBe(text);
  await reader.cancel();
});

test('`req.rawBody` is the body, under the same limits', async () => {
  // As the Functions Framework does it.
  const verify = (request, _response, bytes) => (request.rawBody = bytes);
  const options = { limits: { bodySize: 100 } };
  const { ask } = await answering(
    (c) => c.req.data(),
    options,
    'express',
    (outer) => outer.use(express.json({ verify })),
  );
  const post = (body, headers) =>
    ask('/', { method: 'POST', body, headers: { 'content-type': 'application/json', ...headers } });
  expect(await (await post('{"a":"é"}')).json()).toEqual({ a: 'é' });
  expect(await (await post(gzipSync('{"a":1}'), { 'content-encoding': 'gzip' })).json()).toEqual({ a: 1 });
  expect((await post(JSON.stringify({ a: 'a'.repeat(100) }))).status).toBe(413);
});
