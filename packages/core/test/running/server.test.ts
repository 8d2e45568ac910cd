import { once } from 'node:events';
import { connect, constants } from 'node:http2';
import { get } from 'node:https';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createHook } from 'node:async_hooks';
import { cors, createApp } from '@chainring/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { build, certificate, gate, open, raw, start } from './support.js';

const site = (root) => {
  root.get('index', (c) => ({ host: c.req.host, scheme: c.req.scheme }));
  root.post('echo', (c) => c.req.text());
  root.post('guarded', (c) => c.fail(401));
};

describe('options', () => {
  test.each([
    [{ loger: false }, /no option `loger`.*Did you mean "logger"/s],
    [{ logger: { stream: {} } }, /pino\(options, stream\)/],
    [{ debug: 'false' }, /`debug`.* is 'false'/],
    [{ limits: { bodysize: 1 } }, /Did you mean "bodySize"/],
    [{ limits: { headerTimeoutMs: 2 ** 32 } }, /headerTimeoutMs/],
    [{ plugins: [cors] }, /not a plugin/],
    [{ plugins: [{ name: 'a', onReqest() {} }] }, /Did you mean "onRequest"/],
    [{ plugins: [{ name: 'a', context: { req: () => 1 } }] }, /`c.req`, which is taken/],
  ])('createApp refuses %j', (options, message) => {
    expect(() => createApp({ controllers: [], ...options })).toThrow(message);
  });

  test.each([
    [{ prot: 1 }, /Did you mean "port"/],
    [{ port: '3000' }, /is '3000'/],
    [{ port: NaN }, /is NaN/],
    [3000, /got 3000/],
    [{ tls: {} }, /no certificate/],
    [{ shutdown: { deadline: 1 } }, /Did you mean "deadlineMs"/],
  ])('listen refuses %j', (options, message) => expect(build().app.listen(options)).rejects.toThrow(message));
});

describe('listen', () => {
  test('prints the tables unless in production, and the option decides either way', async () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    onTestFinished(() => void (log.mockRestore(), vi.unstubAllEnvs()));
    const prints = async (env, tables) => {
      vi.stubEnv('NODE_ENV', env);
      log.mockClear();
      await start(build(site).app, { tables });
      return log.mock.calls.join().includes('Loaded Chained actions');
    };
    expect([await prints('', undefined), await prints('', false)]).toEqual([true, false]);
    expect([await prints('production', undefined), await prints('production', true)]).toEqual([false, true]);
  });

  test('names a port that is in use, and can try again', async () => {
    const port = Number(new URL(await start(build().app)).port);
    const { app } = build(site);
    await expect(start(app, { port })).rejects.toMatchObject({ code: 'CHAINRING_PORT_IN_USE' });
    expect((await fetch(await start(app))).status).toBe(200);
  });

  test('gives a URL that works for IPv6', async ({ skip }) => {
    const url = await start(build(site).app, { host: '::1' }).catch((error) => {
      if (error.code === 'CHAINRING_CANNOT_LISTEN') skip('This machine has no IPv6 loopback.');
      throw error;
    });
    expect(url).toMatch(/^http:\/\/\[::1\]:\d+$/);
    expect((await fetch(url)).status).toBe(200);
  });

  test('hands the app to a tool in place of binding', async () => {
    const { app } = build();
    vi.stubGlobal(Symbol.for('chainring.onListen'), async (given) => given);
    onTestFinished(() => void vi.unstubAllGlobals());
    expect(await app.listen({ workers: 2 })).toBe(app);
  });

  test('pipelined answers of any text and size arrive whole and in order', async () => {
    const bodies = ['', 'plain', 'café', '我😀', 'a'.repeat(8192), 'b'.repeat(8193)];
    const { app } = build((root) => {
      root.get('slow', () => sleep(20, 'first'));
      root.get('body', { args: 1 }, (c) => bodies[c.args[0]]);
    });
    const wire = await open(await start(app));
    const lines = ['GET /slow', 'HEAD /body/1', ...bodies.map((_, index) => `GET /body/${index}`)];
    wire.socket
      .setEncoding('utf8')
      .write(lines.map((line) => `${line} HTTP/1.1\r\nhost: x\r\n\r\n`).join(''));
    await vi.waitFor(() =>
      expect(wire.text.split(/HTTP\/1.1 200.*?\r\n\r\n/s)).toEqual(['', 'first', '', ...bodies]),
    );
  });

  test('a synchronous chain makes no promise', async () => {
    const { app } = build((root) => root.link('a', () => ({ n: 1 })).get('b', (c) => c.stash));
    const wire = await open(await start(app));
    let promises = 0;
    const hook = createHook({ init: (_, type) => void (promises += Number(type === 'PROMISE')) });
    await new Promise((resolve) => {
      wire.socket.once('data', () => resolve(hook.disable()));
      setTimeout(() => hook.enable() && wire.socket.write('GET /a/b HTTP/1.1\r\nhost: x\r\n\r\n'), 150);
    });
    expect([wire.text.endsWith('{"n":1}'), promises]).toEqual([true, 0]);
  });
});

describe('the head of a request', () => {
  test.each([8192, 20_000, 30_000, 300_000])('a target of %i bytes and a slash is 414', async (length) => {
    const answer = await raw(await start(build(site).app), `GET /${'a'.repeat(length)}`);
    expect(answer).toMatch(/^HTTP\/1.1 414 .*limits\.targetLength/s);
  });

  test('the limits can be raised past those of Node', async () => {
    const url = await start(build(site, { limits: { targetLength: 100_000 } }).app);
    expect(await raw(url, `GET /?q=${'a'.repeat(90_000)}`)).toMatch(/^HTTP\/1.1 200/);
  });

  test('each refusal names its setting', async () => {
    const url = await start(build(site, { limits: { headerTimeoutMs: 100 } }).app);
    expect(await raw(url, `GET ${'/a'.repeat(257)}`)).toMatch(/^HTTP\/1.1 414 .*limits\.segments/s);
    expect(await raw(url, 'GET /', `x: ${'a'.repeat(30_000)}`)).toMatch(
      /^HTTP\/1.1 431 .*limits\.headerSize/s,
    );
    const slow = await open(url);
    slow.socket.write('GET / HTTP/1.1\r\nhost: x');
    await slow.closed;
    expect(slow.text).toMatch(/^HTTP\/1.1 408 .*limits\.headerTimeoutMs/s);
  });

  test('absolute-form, * and what is neither', async () => {
    const url = await start(build(site).app);
    expect(await raw(url, 'GET http://shop.example:81?a=1')).toContain('"host":"shop.example:81"');
    expect(await raw(url, 'GET http://shop.example/echo')).toMatch(/^HTTP\/1.1 405/);
    expect(await raw(url, 'OPTIONS *')).toMatch(/^HTTP\/1.1 204/);
    for (const line of ['GET *', 'GET ftp://a/echo', 'GET http://me@a/', 'G E T /']) {
      expect(await raw(url, line)).toMatch(/^HTTP\/1.1 400/);
    }
  });

  test('a wrong type is 415, and a wrong method still 405', async () => {
    const { ask } = build((root) => root.post('in', { consumes: 'application/json' }, () => 'ok'));
    expect((await ask('/in', { method: 'POST', body: 'x' })).status).toBe(415);
    expect((await ask('/in')).headers.get('allow')).toBe('POST, OPTIONS');
  });
});

describe('bodies that are not read', () => {
  const post = (path, length, more = '') =>
    `POST ${path} HTTP/1.1\r\nhost: x\r\ncontent-type: text/plain\r\ncontent-length: ${length}\r\n${more}\r\n`;

  test('100 Continue is sent only once the body is wanted', async () => {
    const url = await start(build(site).app);
    const [wanted, refused] = [await open(url), await open(url)];
    wanted.socket.write(post('/echo', 2, 'expect: 100-continue\r\n'));
    await vi.waitFor(() => expect(wanted.text).toBe('HTTP/1.1 100 Continue\r\n\r\n'));
    wanted.socket.write('hi');
    await vi.waitFor(() => expect(wanted.text).toMatch(/200 OK.*hi$/s));
    refused.socket.write(post('/guarded', 2, 'expect: 100-continue\r\n'));
    await refused.closed;
    expect(refused.text).toMatch(/^HTTP\/1.1 401/);
  });

  test.each([
    ['/guarded', '', 401],
    ['/guarded', 'connection: close\r\n', 401],
    ['/echo', '', 413],
  ])('a client that reads only after its upload gets the refusal: %s %s', async (path, more, status) => {
    const wire = await open(await start(build(site).app));
    const body = Buffer.alloc(32 << 20, 'a');
    wire.socket.pause().write(post(path, body.length, more));
    expect(await new Promise((sent) => wire.socket.write(body, sent))).toBeFalsy();
    wire.socket.resume();
    await wire.closed;
    expect(wire.text).toMatch(new RegExp(`^HTTP/1.1 ${status}`));
  });

  test('fetch gets the refusal of an endless upload', async () => {
    const url = await start(build(site).app);
    for (const [path, status] of [
      ['/guarded', 401],
      ['/echo', 413],
    ]) {
      const body = new ReadableStream({
        pull: (out) => sleep(1).then(() => out.enqueue(new Uint8Array(1 << 16))),
      });
      const response = await fetch(url + path, { method: 'POST', body, duplex: 'half' });
      expect([response.status, (await response.json()).status]).toEqual([status, status]);
    }
  });

  test('a small unread body leaves the connection usable', async () => {
    const wire = await open(await start(build(site).app));
    wire.socket.write(`${post('/guarded', 2)}hiGET / HTTP/1.1\r\nhost: x\r\n\r\n`);
    await vi.waitFor(() => expect(wire.text).toMatch(/401.*200 OK/s));
  });
});

describe.each(['socket', 'fetch', 'http2'])('over %s', (way) => {
  async function client(app) {
    if (way === 'fetch')
      return (path, signal?) => app.fetch(new Request(`http://localhost${path}`, { signal }));
    const url = await start(app, { http2: way === 'http2' });
    if (way === 'socket') return (path, signal?) => fetch(url + path, { signal });
    const session = connect(url);
    onTestFinished(() => void session.destroy());
    return async (path, signal?) => {
      const stream = session.request({ ':path': path });
      signal?.addEventListener('abort', () => stream.close(constants.NGHTTP2_CANCEL));
      const [headers] = await once(stream, 'response');
      return new Response(stream, { status: headers[':status'] });
    };
  }

  test('c.signal aborts when the client leaves, which is no error', async () => {
    const waiting = gate();
    const { app, lines, errors } = build((root) =>
      root.get('wait', (c) => (waiting.open(), sleep(60_000, 'late', { signal: c.signal }))),
    );
    const leave = new AbortController();
    (await client(app))('/wait', leave.signal).catch(() => {});
    await waiting.passed;
    leave.abort();
    await vi.waitFor(() => expect(lines.at(-1)).toMatchObject({ path: '/wait', aborted: true }));
    expect(errors()).toEqual([]);
  });

  test('c.signal never aborts on a normal request', async () => {
    const signals = [];
    const { app } = build((root) => {
      root.get('whole', (c) => (signals.push(c.signal), 'a'));
      root.get('parts', (c) => (signals.push(c.signal), Readable.from(['a', 'b'])));
    });
    const ask = await client(app);
    const after = new AbortController();
    expect(await (await ask('/whole', after.signal)).text()).toBe('a');
    expect(await (await ask('/parts', after.signal)).text()).toBe('ab');
    after.abort();
    await app.close();
    expect(signals.map(({ aborted }) => aborted)).toEqual([false, false]);
  });

  test('a stream that fails after its first chunk breaks the answer and is logged', async () => {
    const seen = gate();
    async function* parts() {
      yield 'a';
      await seen.passed;
      throw new Error('disk');
    }
    const { app, errors } = build((root) => root.get('parts', () => Readable.from(parts())));
    const response = await (await client(app))('/parts');
    seen.open();
    await expect(response.text()).rejects.toThrow();
    await vi.waitFor(() => expect(errors().map(({ err }) => err.message)).toEqual(['disk']));
  });

  test('a client that leaves destroys the stream', async () => {
    const body = new Readable({ read: () => void body.push(Buffer.alloc(1 << 16)) });
    const { app, lines, errors } = build((root) => root.get('endless', () => body));
    const leave = new AbortController();
    await (
      await client(app)
    )('/endless', leave.signal);
    leave.abort();
    await vi.waitFor(() => expect(lines.at(-1)).toMatchObject({ aborted: true }));
    expect([body.destroyed, errors()]).toEqual([true, []]);
  });

  test('close() ends an event stream cleanly', async () => {
    let signal;
    const { app, lines } = build((root) =>
      root.get('events', (c) => {
        signal = c.signal;
        c.res.header('content-type', 'text/event-stream');
        const body = new Readable({ read() {} });
        body.push('data: 1\n\n');
        return body;
      }),
    );
    const read = (await (await client(app))('/events')).text();
    await sleep(20);
    await app.close();
    expect([await read, signal.aborted]).toEqual(['data: 1\n\n', true]);
    expect(lines.filter(({ level }) => level > 30)).toEqual([]);
  });
});

describe('TLS and HTTP/2', () => {
  test.each([false, true])('HTTP/1.1 over TLS, with http2: %s', async (http2) => {
    const tls = certificate();
    const { app, lines } = build(site);
    const url = await start(app, { tls, http2 });
    const ask = async (path) => text((await once(get(url + path, { ca: tls.cert }), 'response'))[0]);
    expect(JSON.parse(await ask('/')).scheme).toBe('https');
    expect(await ask(`/${'a'.repeat(20_000)}`)).toContain('limits.targetLength');
    expect(await ask(`/${'a'.repeat(40_000)}`)).toContain('limits.targetLength');
    await app.close();
    expect(lines.filter(({ level }) => level > 30)).toEqual([]);
  });

  test('HTTP/2 over TLS: the host, bodies of unknown length, and headers of HTTP/1', async () => {
    const tls = certificate();
    const { app } = build((root) => {
      site(root);
      root.get('old', (c) => (c.res.header('keep-alive', 'timeout=5'), 'fine'));
    });
    const url = await start(app, { tls, http2: true });
    const session = connect(url, { ca: tls.cert });
    const ask = (path, body?) => {
      const stream = session.request({ ':path': path, ':method': body ? 'POST' : 'GET' });
      return text(body ? stream.end(body) : stream);
    };
    expect(JSON.parse(await ask('/'))).toEqual({ host: new URL(url).host, scheme: 'https' });
    expect([await ask('/echo', 'hi'), await ask('/old')]).toEqual(['hi', 'fine']);
    expect(JSON.parse(await ask('/guarded', Buffer.alloc(4 << 20))).status).toBe(401);
    expect(JSON.parse(await ask('/echo', Buffer.alloc(4 << 20))).status).toBe(413);
    await Promise.all([app.close(), once(session, 'close')]);
  });
});

describe('what hooks and observers throw', () => {
  const fail = () => {
    throw new Error('boom');
  };

  test.each(['onRequest', 'onMatch', 'onResponse'])('%s gives a 500', async (hook) => {
    for (const call of [fail, async () => fail()]) {
      const { ask, errors } = build(site, { plugins: [{ name: 'bad', [hook]: call }], onError: fail });
      expect((await ask('/')).status).toBe(500);
      expect(errors()[0].err.message).toBe('boom');
    }
  });

  test('an observer changes nothing for the client', async () => {
    const { app, ask, errors } = build(site);
    app.observe(fail);
    app.observe(async () => fail());
    expect((await ask('/')).status).toBe(200);
    await vi.waitFor(() => expect(errors()).toHaveLength(2));
  });
});
