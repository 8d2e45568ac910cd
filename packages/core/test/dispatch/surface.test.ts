import { controller, cors, createApp, mount } from '@chainring/core';
import { expect, test } from 'vitest';
import { start, thrownBy } from './support.js';

/** Every name and symbol of an object and its classes. */
function membersOf(object) {
  const members = [];
  for (let owner = object; owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    members.push(...Reflect.ownKeys(owner).map(String));
  }
  return members.filter((name) => name !== 'constructor').sort();
}

test('`c`, `c.req` and `c.res` have their public members and no others', async () => {
  const root = controller('Root');
  root.get('index', (c) => [c, c.req, c.res].map((one) => membersOf(one).join(' ')));
  expect(JSON.parse((await start([root]).ask('/')).text)).toEqual([
    'action app args body captures configOf controller detach env error fail forward go log model notFound query ' +
      'redirect render req res signal stash throwIfHalted uriFor user view visit',
    'accepts address basePath bytes cookies data header headers host id method path query scheme signedCookies ' +
      'stream target text validate',
    'body clearCookie cookie header status vary',
  ]);
});

test('a plugin can add any other name, and replace `env`', async () => {
  const names = ['span', 'depth', 'cycle', 'running', 'caller', 'calls', 'segments', 'halt', 'refuse', 'env'];
  const plugin = { name: 'mine', context: Object.fromEntries(names.map((name) => [name, () => name])) };
  const root = controller('Root');
  const all = root.private('all', (c) => names.map((name) => c[name]));
  root.get('index', (c) => c.forward(all)).around((_, next) => next());
  expect(JSON.parse((await start([root], { plugins: [plugin] }).ask('/')).text)).toEqual(names);
  for (const plugins of [
    [plugin, { name: 'again', context: { env() {} } }],
    [{ name: 'x', context: { fail() {} } }],
  ]) {
    expect(thrownBy(() => start([root], { plugins })).message).toMatch(/which is taken/);
  }
});

test('a copy of `mount` or `cors` works as the original does', async () => {
  const inner = controller('Root');
  inner.get('page', () => 'inner');
  const closed = [];
  const plugins = [
    {
      ...mount('/in', createApp({ controllers: [inner], logger: false })),
      close: () => void closed.push('mount'),
    },
    { ...cors(), name: 'renamed' },
  ];
  const { app, ask } = start([controller('Root')], { plugins });
  expect((await ask('/in/page')).text).toBe('inner');
  expect((await ask('/nowhere')).headers.get('access-control-allow-origin')).toBe('*');
  await app.close();
  expect(closed).toEqual(['mount']);
});

test.each([
  ['ignoreTokens', 'ignoreToken'],
  ['ignore_token', 'ignoreToken'],
  ['parser', 'parsers'],
  ['openApi', 'openapi'],
  ['signedin', 'signedIn'],
  ['secuirty', 'security'],
  ['operationID', 'operationId'],
])('the meta key %s is a warning that names %s', (key, known) => {
  const onAction = controller('Root');
  onAction.get('index', { meta: { [key]: true } }, () => {});
  const onController = controller('Root', { meta: { [key]: true } });
  for (const name of ['a', 'b']) onController.get(name, () => {});
  for (const root of [onAction, onController]) {
    expect(start([root]).app.check()).toMatchObject([
      { code: 'CHAINRING_META_MISSPELT', remedy: expect.stringContaining(`"${known}"`) },
    ]);
  }
});

test("an app's own meta keys are left alone", () => {
  const root = controller('Root');
  root.get(
    'index',
    { meta: { severity: 1, partners: 2, state: 3, test: 4, tags: [], openapi: false } },
    () => {},
  );
  expect(start([root]).app.check()).toEqual([]);
});

test.each([
  [undefined, undefined],
  [{ address: '192.0.2.1' }, '192.0.2.1'],
  [{ address: '::ffff:192.0.2.1' }, '192.0.2.1'],
  [{ address: 7 }, undefined],
])('`app.fetch(request, %j)` gives `c.env` and the address, also below a mount', async (env, address) => {
  const seen = [];
  const root = controller('Root');
  root.get('index', (c) => void seen.push([c.env, c.req.address]));
  const app = createApp({ controllers: [root], plugins: [mount('/in', start([root]).app)], logger: false });
  for (const path of ['/', '/in']) {
    await app.fetch(
      new Request(`http://localhost${path}`, { headers: { 'cf-connecting-ip': '192.0.2.9' } }),
      env,
    );
  }
  expect(seen).toEqual([
    [env, address],
    [env, address],
  ]);
});

test.each([{ span: { id: 1 } }, () => ({ span: 1 })])('the `context` %o stops start-up', (context) => {
  const error = thrownBy(() => start([controller('Root')], { plugins: [{ name: 'mine', context }] }));
  expect(error.message).toContain('`context` of the plugin mine');
});
