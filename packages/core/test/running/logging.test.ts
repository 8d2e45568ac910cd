import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { inspect } from 'node:util';
import axios from 'axios';
import fc from 'fast-check';
import { pino } from 'pino';
import pino8 from 'pino8';
import { request } from 'undici';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { build } from './support.js';

test('one line a request, whose id c.log shares', async () => {
  const { ask, lines } = build((root) => root.link('a').get('b', (c) => (c.log.info('inside'), c.req.id)));
  const reqId = await (await ask('/a/b?q=private')).text();
  expect(lines).toMatchObject([
    { reqId, msg: 'inside' },
    { reqId, method: 'GET', path: '/a/b', action: '/a/b', status: 200, ms: expect.any(Number) },
  ]);
  await ask('/nowhere');
  expect(lines.slice(2)).toMatchObject([{ path: '/nowhere', status: 404 }]);
});

test("at debug level, the table of each action's time", async () => {
  const declare = (root) => {
    root.private('inner', () => 'x');
    root.link('a').get('b', (c) => c.forward('inner'));
  };
  const { ask, lines } = build(declare, {}, 'debug');
  await ask('/a/b');
  expect(lines[0].msg).toMatch(/\| Action +\| Time.*\| \/a +\| [\d.]+ ms.*\| \/a\/b .*-> \/inner /s);
});

const SECRET = 'hunter2'.repeat(5);

test.each([
  ['the headers', (c) => c.log.info({ headers: c.req.headers })],
  ['the request', (c) => c.log.info({ req: c.req })],
  ['the response', (c) => (c.res.cookie('a', 'hunter2'), c.log.info({ res: c.res }))],
  ['the query', (c) => c.log.info({ query: c.req.query })],
  ['the target', (c) => c.log.info(`asked for ${c.req.target}`)],
  ['a deep field', (c) => c.log.info({ a: [{ b: { newPassword: 'hunter2', API_KEY: 'hunter2' } }] })],
  ["a child's bindings", (c) => c.log.child({ accessToken: 'hunter2' }).info('x')],
  ['an object in a message', (c) => c.log.info('got %o', { password: 'a "b" hunter2' })],
  ['a nested field of a form', (c) => c.log.info('user[password]=hunter2&user%5Btoken%5D=hunter2')],
  ['a URL with a password', (c) => c.log.info({ db: 'postgres://me:hunter2@db/app' })],
  ["the app's secret", (c) => c.log.info({ note: SECRET })],
  [
    'an error',
    () => Promise.reject(Object.assign(new Error('GET /x?k=hunter2'), { sent: { cookie: 'hunter2' } })),
  ],
])('no secret is logged with %s', async (_, handler) => {
  const { ask, lines } = build((root) => root.get('index', handler), { secrets: [SECRET] });
  const headers = {
    cookie: 'id=hunter2',
    authorization: 'Bearer hunter2',
    referer: 'http://localhost/?a=hunter2',
  };
  await ask('/?q=hunter2&r=hunter2', { headers });
  expect(lines).toHaveLength(2);
  expect(JSON.stringify(lines)).not.toContain('hunter2');
});

test('whatever is logged stays one line of JSON, with its harmless fields', () => {
  const { app, lines } = build();
  const kept = fc.stringMatching(/^[\w "\\{}@]*$/);
  fc.assert(
    fc.property(fc.jsonValue(), kept, fc.string({ unit: 'binary' }), (data, note, password) => {
      app.log.info({ data, note, password });
      expect(lines.pop()).toMatchObject({ note, password: '[redacted]' });
    }),
    { seed: 7 },
  );
});

test('a logger that throws fails no request', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const fail = () => JSON.parse('');
  const declare = (root) => (root.get('index', () => 'ok'), root.get('bad', fail));
  for (const logger of [pino({}, { write: fail }), pino({ hooks: { logMethod: fail } })]) {
    const { ask } = build(declare, { logger });
    expect([(await ask('/')).status, (await ask('/bad')).status]).toEqual([200, 500]);
  }
  expect(warn).toHaveBeenCalledOnce();
});

test('secrets are hidden in what `util.inspect` wrote', () => {
  const { app, lines } = build();
  app.log.info(`{ password: 'a b', 'x-api-key': "it's", name: 'ann' }`);
  expect(lines.at(-1).msg).toBe("{ password: [redacted], 'x-api-key': [redacted], name: 'ann' }");
});

/** An app whose log lines are kept as text. */
function written(options = {}, make = pino, settings = {}) {
  const lines = [];
  const logger = make({ base: null, timestamp: false, ...settings }, { write: (line) => lines.push(line) });
  return { log: build(undefined, { logger, ...options }).app.log, lines, logger };
}

describe('a failed outgoing call', () => {
  const headers = {
    Authorization: 'Digest user="me", response="hunter2"',
    'Proxy-Authorization': 'Basic hunter2',
    Cookie: 'a=b; c=hunter2',
    'X-Api-Key': 'hunter2',
    'X-Auth': 'hunter2',
    'Ocp-Apim-Subscription-Key': 'hunter2',
    'X-Trace': 'harmless',
  };
  const auth = { username: 'me', password: 'hunter2' };
  const leaks = new RegExp(`hunter2|${btoa('me:hunter2').slice(0, 12)}|${[...Buffer.from('hunter2')]}`);

  async function upstream() {
    const server = createServer((req, res) => {
      if (req.url.startsWith('/cut')) req.socket.destroy();
      else if (!req.url.startsWith('/hang')) res.writeHead(500, { 'set-cookie': 'id=hunter2' }).end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}`;
  }

  const viaHttp = (url, options) =>
    new Promise((_, reject) => {
      const sent = get(url, options).on('error', (error) => reject(Object.assign(error, { sent })));
    });

  test.each([
    ['axios, on a 500', (url) => axios.get(url, { headers })],
    ['axios, on a cut connection', (url) => axios.get(`${url}/cut`, { headers })],
    ['axios, on a timeout', (url) => axios.get(`${url}/hang`, { headers, timeout: 20 })],
    ['axios, without redirects', (url) => axios.get(url, { headers, maxRedirects: 0 })],
    ['axios, over fetch', (url) => axios.get(url, { headers, adapter: 'fetch' })],
    ['axios, with `auth`', (url) => axios.get(url, { auth })],
    ['axios, with a key in `params`', (url) => axios.get(`${url}/cut`, { params: { key: 'hunter2' } })],
    ['axios, with a body', (url) => axios.post(`${url}/cut`, auth)],
    ['node:http', (url) => viaHttp(`${url}/cut`, { headers })],
    ['node:http, with `auth`', (url) => viaHttp(`${url}/cut`, { auth: 'me:hunter2' })],
    ['fetch', (url) => fetch(`${url}/cut?key=hunter2`, { headers })],
    ['fetch, with a password in the URL', (url) => fetch(url.replace('//', '//me:hunter2@'))],
    ['fetch, with a broken header', (url) => fetch(url, { headers: { 'x-api-key': 'hunter2\nb' } })],
    ['undici', (url) => request(`${url}/cut`, { headers })],
  ])('logs no credentials: %s', async (_, call) => {
    const url = await upstream();
    const { ask, errors } = build((root) => root.get('index', () => call(url)));
    expect((await ask('/')).status).toBe(500);
    expect(errors()).toHaveLength(1);
    expect(JSON.stringify(errors())).not.toMatch(leaks);
  });

  test('keeps the rest of the request head', async () => {
    const { app, lines } = build();
    app.log.error(await axios.get(await upstream(), { headers }).catch((error) => error));
    expect(lines[0].err.request._header).toMatch(
      /^GET \/ HTTP\/1.1\r\n.*\r\nAuthorization: \[redacted\]\r\n.*\r\nX-Trace: harmless\r\n/s,
    );
  });

  test('logs no credentials through `util.inspect`', async () => {
    const { app, lines } = build();
    const error = await axios.get(await upstream(), { headers }).catch((error) => error);
    app.log.error(inspect(error, { depth: 4 }));
    expect(lines[0].msg).toContain('harmless');
    expect(lines[0].msg.match(/.*hunter2.*/g)).toBeNull();
  });

  test.each([
    ['a flat list', { headers: Object.entries(headers).flat() }],
    ['pairs', { sent: Object.entries(headers) }],
    ['names and values', { sent: Object.entries(headers).map(([name, value]) => ({ name, value })) }],
    ['lines', { sent: ['Authorization: Basic hunter2', 'X-Auth:hunter2', 'X-Trace: harmless'] }],
    ['a head with bare line feeds', { sent: 'GET /\nCookie: a=b; c=hunter2\nX-Trace: harmless' }],
    ['a head inside JSON', { sent: JSON.stringify('GET /\r\nMy-Token: a hunter2\r\nX-Trace: harmless') }],
    ['a sentence', { sent: 'The harmless call with Bearer hunter2 failed' }],
  ])('logs no credentials from headers as %s', (_, fields) => {
    const { log, lines } = written();
    log.info(fields);
    expect(lines[0]).toContain('harmless');
    expect(lines[0]).not.toContain('hunter2');
  });
});

test('what only resembles a header or a query is kept', () => {
  const { app, lines } = build();
  const fields = {
    stack: 'JsonWebTokenError: jwt expired\n    at verify',
    missing: ['password', 'email'],
    note: 'The Bearer scheme is missing',
    auth: 'session',
    query: 'select 1 where a=1',
    params: { id: 7 },
  };
  app.log.info(fields);
  expect(lines[0]).toMatchObject(fields);
});

test('a long secret is hidden whole', () => {
  const { log, lines } = written();
  const long = 'hunter2 '.repeat(2000);
  log.info({ url: `db://me:${'hunter2'.repeat(99)}@db` }, `%o { token: '${long}' }`, { password: long });
  expect(lines[0]).not.toContain('hunter2');
});

test('a field that repeats a binding does not shield it', () => {
  const { log, lines } = written();
  log.child({ url: '/a?key=hunter2' }).info({ url: '/b' });
  expect(lines).toEqual(['{"level":30,"url":"/a?key=[redacted]","url":"/b"}\n']);
});

test('a redacted line keeps its numbers and its order as written', () => {
  const { log, lines, logger } = written();
  fc.assert(
    fc.property(fc.bigInt(), fc.double(), (big, real) => {
      const fields = { big, real, deep: [{ big }] };
      log.child({ 7: big }).info({ ...fields, passcode: big, token: { a: [big, '}'] } });
      logger.child({ 7: big }).info({ ...fields, passcode: '[redacted]', token: '[redacted]' });
      expect(lines.pop()).toBe(lines.pop());
    }),
    { seed: 7 },
  );
});

test("`unredacted` names exceptions, but not for the app's secrets or what is inside", () => {
  const { log, lines } = written({ unredacted: ['tokensUsed', 'secretary', 'a.token'], secrets: [SECRET] });
  const fields = { tokensUsed: 512, Secretary: 'Ann', 'a.token': 1 };
  log.info({ ...fields, aXtoken: 1, tokensUsedBy: 'x' }, 'tokensUsed=512 token=x %o', { secretary: 'Ann' });
  expect(JSON.parse(lines[0])).toEqual({
    ...fields,
    level: 30,
    aXtoken: '[redacted]',
    tokensUsedBy: '[redacted]',
    msg: 'tokensUsed=512 token=[redacted] {"secretary":"Ann"}',
  });
  log.info({ tokensUsed: SECRET, secretary: { password: 'hunter2' } });
  expect(lines[1]).not.toContain('hunter2');
  for (const unredacted of ['tokensUsed', [''], [/token/]]) {
    expect(() => written({ unredacted })).toThrow(/`unredacted`.*a list of names/s);
  }
});

describe("a logger of the app's own", () => {
  function warnings() {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    return () => warn.mock.calls.map(([, { code }]) => code);
  }

  test.each([
    ['this pino', pino],
    ['pino 8', pino8],
  ])('is redacted if %s made it, and is itself left alone', (_, make) => {
    const codes = warnings();
    const { log, lines, logger } = written({ secrets: [SECRET] }, make);
    log.child({ token: 'hunter2' }).info({ note: SECRET });
    logger.info({ token: 'mine' });
    expect(lines).toEqual([
      '{"level":30,"token":"[redacted]","note":"[redacted]"}\n',
      '{"level":30,"token":"mine"}\n',
    ]);
    expect(codes()).toEqual([]);
  });

  test('gives its `streamWrite` hook the redacted line', () => {
    const { log, lines } = written({}, pino, { hooks: { streamWrite: (line) => btoa(line) } });
    log.info({ token: 'hunter2' });
    expect(atob(lines[0])).toBe('{"level":30,"token":"[redacted]"}\n');
  });

  test('of pino 8 that throws fails no request', async () => {
    const codes = warnings();
    const logger = pino8({}, { write: () => JSON.parse('') });
    const { ask } = build((root) => root.get('index', (c) => (c.log.info('x'), 'ok')), { logger });
    expect((await ask('/')).status).toBe(200);
    expect(codes()).toEqual(['CHAINRING_LOG_FAILED']);
  });

  test('that cannot be redacted is reported at start-up', () => {
    const codes = warnings();
    const logger = { ...console, child: () => logger, isLevelEnabled: () => true };
    build(undefined, { logger });
    expect(codes()).toEqual(['CHAINRING_LOG_UNREDACTED']);
  });
});

test('the debug page hides credentials in a raw head and in a list of headers', async () => {
  const sent = {
    head: 'GET /\r\nAuthorization: Basic hunter2\r\n',
    list: ['Cookie', 'hunter2', 'A', 'kept'],
  };
  const declare = (root) => root.link('a', () => ({ sent })).get('b', () => JSON.parse(''));
  const page = await (await build(declare, { debug: true }).ask('/a/b')).text();
  expect(page).toContain('kept');
  expect(page).not.toContain('hunter2');
});
