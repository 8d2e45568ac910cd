import { readFileSync } from 'node:fs';
import { controller, findControllers, Int, kebabCase } from '@chainring/core';
import { describe, expect, test } from 'vitest';
import { start, thrownBy } from './support.js';

const ok = () => 'ok';

test.each([
  ['travelTo', 'travel-to'],
  ['travel_to', 'travel-to'],
  ['APIKeys', 'api-keys'],
  ['v2', 'v2'],
  ['oauth2Token', 'oauth2-token'],
  ['Area/StorageLocker', 'area/storage-locker'],
  ['ÉcoleÉté', 'école-été'],
])('%s is %s in kebab case', (name, kebab) => {
  expect(kebabCase(name)).toBe(kebab);
});

describe('a set-up mistake stops start-up with its file:line and a remedy', () => {
  const lines = readFileSync(import.meta.filename, 'utf8').split('\n');

  // Each mistake is the declaration named `wrong`.
  test.each([
    ['a missing parent', (r) => r.get('wrong', { chained: '/nowhere' }, ok), /nowhere/],
    ['a misspelt parent', (r) => r.get('wrong', { chained: 'objcet' }, ok), /Did you mean .?\/object/i],
    ['a parent that is no link', (r) => r.get('wrong', { chained: '/object/view' }, ok), /link/],
    ['a cycle', (r) => r.link('wrong', { chained: 'wrong' }).get('x', ok), /cycle|itself/i],
    ['a duplicate name', (r) => [r.private('wrong', ok), r.private('wrong', ok)], /declared twice/],
    ['a verb declared twice', (r) => [r.get('wrong', ok), r.get('wrong', ok)], /declared twice/],
    [
      'a capture name used twice',
      (_, link) => link.link('wrong', { captureArgs: { id: Int } }),
      /captures "id"/,
    ],
    [
      'args and captureArgs',
      (r) => r.link('wrong', { args: 1, captureArgs: 1 }),
      /both `args` and `captureArgs`/,
    ],
    ['a path part with a slash first', (r) => r.get('wrong', { pathPart: '/a' }, ok), /pathPart/],
    ['a misspelt attribute', (r) => r.get('wrong', { pathpart: 'a' }, ok), /Did you mean "pathPart"/],
    ['a parent from a circular import', (r) => r.get('wrong', { chained: undefined }, ok), /circular import/],
    ['a path below a link', (_, link) => link.get('wrong', { path: '/a' }, ok), /without the link \/object/],
    ['no handler', (r) => r.get('wrong', { args: 1 }), /handler/],
    ['no such method', (r) => r.endpoint('wrong', { gett: ok }), /"gett"/],
    [
      'an endpoint that never wins',
      (r) => [r.get('wrong', ok), r.get('b', { pathPart: 'wrong' }, ok)],
      /never/,
    ],
    ['a slash in a name', (r) => r.get('wrong/name', ok), /pathPart/],
  ])('%s', (_, declare, message) => {
    const error = thrownBy(() => {
      const root = controller('Root');
      const link = root.link('object', { captureArgs: { id: Int } });
      link.get('view', ok);
      declare(root, link);
      start([root]);
    });
    expect(error.message).toMatch(message);
    expect(error.code).toMatch(/^CHAINRING_/);
    expect(error.message).toContain(error.remedy);
    const places = [...error.message.matchAll(/setup\.test\.ts:(\d+)/g)].map(([, line]) => lines[line - 1]);
    expect(places).toContainEqual(expect.stringContaining("'wrong"));
  });

  test.each([{ path: '/a' }, { regex: /a/ }, { pattern: '/:a' }])(
    '%o in a controller chained to a link',
    (attributes) => {
      const root = controller('Root');
      const [declared, moved] = [controller('A', { chained: root.link('guard') }), controller('B')];
      for (const home of [declared, moved]) home.get('x', attributes, ok);
      expect(thrownBy(() => start([root, declared])).code).toBe('CHAINRING_OUTSIDE_CHAIN');
      const config = { controllers: { B: { chained: '/guard' } } };
      expect(thrownBy(() => start([root, moved], { config })).code).toBe('CHAINRING_OUTSIDE_CHAIN');
    },
  );

  test('a parent whose controller is not listed, even if another link has its private path', () => {
    const [real, lookalike] = [controller('Root'), controller('Root')];
    const admin = controller('Admin', { chained: real.link('guard', () => false) });
    admin.get('index', ok);
    lookalike.link('guard');
    expect(thrownBy(() => start([lookalike, admin])).message).toMatch(/Add the controller Root/);
  });

  test('unless the app is told to go on, and then no jump reaches what is unattached', async () => {
    const root = controller('Root');
    root.get('orphan', { chained: '/guard' }, ok);
    root.get('index', (c) => c.forward('orphan'));
    expect(await start([root], { allowGraphErrors: true }).ask('/')).toMatchObject({
      status: 500,
      ran: ['/index'],
    });
  });
});

describe('config', () => {
  function configured(config) {
    const root = controller('Root');
    root.link('tenant', { pathPart: '', captureArgs: { tenant: Int } }).get('index', ok);
    root.link('audit', { pathPart: '', chained: '/guard' }).get('log', ok);
    const guard = root.link('guard', () => ({ guarded: true }));
    const shop = controller('Shop', { chained: guard });
    const item = shop.link('item', { captureArgs: { id: Int } });
    item.get('view', { scheme: 'http' }, (c) => c.stash);
    item.post('view', ok);
    root.private('helper', ok);
    return start([root, shop], { config });
  }

  test('sets any attribute, of all verbs of a name or of one', async () => {
    const { ask } = configured({
      actions: {
        '/shop/item': { pathPart: 'artikel' },
        '/shop/item/view': { pathPart: 'zeigen' },
        'POST /shop/item/view': { args: 1, methods: ['PUT'] },
      },
    });
    expect((await ask('/guard/artikel/1/zeigen')).text).toBe('{"guarded":true}');
    expect((await ask('PUT /guard/artikel/1/zeigen/x')).text).toBe('ok');
    expect((await ask('/guard/item/1/view')).status).toBe(404);
  });

  test('adds ancestors, above and between', async () => {
    const { ask } = configured({
      controllers: { Shop: { chained: '/audit' } },
      actions: { '/guard': { chained: '/tenant' } },
    });
    expect((await ask('/3/guard/item/1/view')).ran).toEqual([
      '/tenant',
      '/guard',
      '/audit',
      '/shop/item',
      '/shop/item/view',
    ]);
  });

  test.each([
    { controllers: { Shop: { chained: '/' } } },
    { controllers: { Shop: { chained: '/tenant' } } },
    { actions: { '/shop/item': { chained: '/' } } },
    { actions: { '/shop/item/view': { chained: '/guard' } } },
    { actions: { '/shop/item': { captureArgs: 1 } } },
    { actions: { '/shop/item': { captureArgs: { key: Int } } } },
    { actions: { '/guard': { captureArgs: 1 } } },
    { actions: { '/shop/item/view': { scheme: undefined } } },
    { actions: { 'POST /shop/item/view': { crossSite: true } } },
  ])('never takes a guard away: %j', (config) => {
    expect(thrownBy(() => configured(config)).code).toBe('CHAINRING_CONFIG_DROPS_GUARD');
  });

  test.each([
    [{ actions: { '/shop/item/view': { path: '/open' } } }, /without the link/],
    [{ actions: { '/helper': { path: '/open' } } }, /takes no attributes/],
    [{ actions: { '/shop/itme': {} } }, /Did you mean "\/shop\/item"/],
    [{ controllers: { Shpo: {} } }, /Did you mean "Shop"/],
    [{ controllers: { Shop: { chain: '/audit' } } }, /Did you mean "chained"/],
    [{ action: {} }, /Did you mean "actions"/],
  ])('refuses %j', (config, message) => {
    expect(() => configured(config)).toThrow(message);
  });
});

describe('findControllers', () => {
  test('finds those that a folder exports, and passes over what starts with an underscore', async () => {
    const controllers = await findControllers(new URL('controllers', import.meta.url));
    expect(controllers.map(({ name }) => name)).toEqual(['Root', 'Shop/Cart']);
    expect((await start(controllers).ask('/shop/cart')).text).toBe('cart');
  });

  test('says so when there is no such folder', async () => {
    await expect(findControllers(new URL('missing', import.meta.url))).rejects.toThrow(
      /missing cannot be read/,
    );
  });
});
