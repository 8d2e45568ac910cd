import fc from 'fast-check';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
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
