// What DSLs and roles build on.
import { controller } from '@chainring/core';
import { describe, expect, test } from 'vitest';
import { start, thrownBy } from './support.js';

const ok = () => 'ok';

describe('onStart', () => {
  test('runs once for each app, below before above, and sees the config', () => {
    const root = controller('Root');
    const seen = [];
    const note = (action, app) => seen.push([action.privatePath, action.attributes.pathPart, app]);
    root.link('a').onStart(note).get('b', ok).onStart(note);
    const first = start([root]).app;
    const second = start([root], { config: { actions: { '/a': { pathPart: 'x' } } } }).app;
    expect(seen.map(([path, part, app]) => [path, part, [first, second].indexOf(app)])).toEqual([
      ['/a/b', undefined, 0],
      ['/a', undefined, 0],
      ['/a/b', undefined, 1],
      ['/a', 'x', 1],
    ]);
  });

  test('stops start-up by throwing, and takes only a function', () => {
    const root = controller('Root');
    const action = root.get('a', ok).onStart(() => JSON.parse('{'));
    expect(thrownBy(() => action.onStart('text')).code).toBe('CHAINRING_BAD_HANDLER');
    expect(() => start([root])).toThrow(SyntaxError);
  });
});

describe('addMethods', () => {
  test('adds handlers, behind the same modifiers', async () => {
    const root = controller('Root');
    root
      .endpoint('a', { get: ok })
      .before((c) => c.req.query.no === undefined)
      .addMethods({ put: () => 'put' });
    const { ask } = start([root]);
    expect((await ask('PUT /a')).text).toBe('put');
    expect((await ask('PUT /a?no')).status).toBe(403);
    expect((await ask('POST /a')).headers.get('allow')).toBe('GET, HEAD, PUT, OPTIONS');
  });

  test('refuses a second handler, an endpoint with no map, and a call after createApp', () => {
    const root = controller('Root');
    const map = root.endpoint('a', { get: ok });
    expect(thrownBy(() => map.addMethods({ get: ok })).code).toBe('CHAINRING_BAD_METHOD_MAP');
    expect(thrownBy(() => root.get('b', ok).addMethods({ put: ok })).code).toBe('CHAINRING_BAD_METHOD_MAP');
    start([root]);
    expect(thrownBy(() => map.addMethods({ put: ok })).code).toBe('CHAINRING_LATE_MODIFIER');
  });
});

describe('locate', () => {
  test('chooses for each app, by the links that it has', async () => {
    const [root, shop] = [controller('Root'), controller('Shop')];
    root.link('base').get('index', ok);
    const locate = (isLink) => (isLink('/base') ? { chained: '/base', pathPart: 'in' } : { chained: '/' });
    shop.get('items', { locate }, ok);
    expect((await start([shop, root]).ask('/base/in')).ran).toEqual(['/base', '/shop/items']);
    expect((await start([shop]).ask('/items')).text).toBe('ok');
  });

  test('chooses methods, and then a new parent takes no declared link away', async () => {
    const [root, shop] = [controller('Root'), controller('Shop')];
    root.link('other').get('index', ok);
    shop.endpoint('items', { chained: root.link('guard'), locate: () => ({ methods: ['PUT'] }) }, ok);
    const { ask } = start([root, shop], { config: { controllers: { Shop: { chained: '/other' } } } });
    expect([(await ask('PUT /guard/items')).status, (await ask('/guard/items')).status]).toEqual([200, 405]);
  });
});

describe('endsIfChildless', () => {
  function app(handler, withChild = false) {
    const root = controller('Root');
    const link = root.link('a', { captureArgs: 1, endsIfChildless: true }, handler);
    if (withChild) link.get('b', (c) => c.stash);
    root.end((c) => (c.error ? undefined : { keys: Object.keys(c.stash) }));
    return start([root]).ask;
  }
  const load = (c) => ({ item: c.args[0] });

  test('ends the chain only for want of children', async () => {
    expect((await app(load)('/a/7')).text).toBe('{"keys":["item"]}');
    expect((await app(load, true)('/a/7')).status).toBe(404);
    expect((await app(load, true)('/a/7/b')).ran).toEqual(['/a', '/a/b', '/end']);
  });

  test('sends nothing that it returns, but can refuse', async () => {
    const root = controller('Root');
    root.link('a', { endsIfChildless: true }, () => 'secret');
    expect(await start([root]).ask('/a')).toMatchObject({ status: 204, text: '' });
    expect((await app(() => false)('/a/7')).status).toBe(403);
    expect((await app(() => new Response('no', { status: 401 }))('/a/7')).status).toBe(403);
  });
});

test('throwIfHalted throws what a catch swallowed, and nothing before that', async () => {
  const root = controller('Root');
  let same;
  root.get('a', (c) => {
    c.throwIfHalted();
    same = thrownBy(() => c.fail(409)) === thrownBy(() => c.throwIfHalted());
  });
  expect([(await start([root]).ask('/a')).status, same]).toEqual([409, true]);
});

test('a parent that lacks only its count of captures is suggested', () => {
  const root = controller('Root');
  root.link('user:1', { captureArgs: 1 }).get('index', ok);
  root.get('edit', { chained: '/user' }, ok);
  expect(() => start([root])).toThrow('Did you mean /user:1?');
});
