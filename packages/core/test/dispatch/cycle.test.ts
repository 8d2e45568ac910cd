import { createHook } from 'node:async_hooks';
import { controller, Int, Str } from '@chainring/core';
import { describe, expect, test } from 'vitest';
import { start, tick } from './support.js';

describe('a chain', () => {
  test('hands on what its links return, with parsed captures and each action’s own args', async () => {
    const root = controller('Root');
    root
      .link('shop', { captureArgs: { shop: Str } }, (c) => ({ shopArgs: c.args }))
      .link('item', { captureArgs: { id: Int } }, async (c) => ({ itemArgs: c.args }))
      .get('recentReviews', { args: [Int] }, (c) => ({ ...c.stash, captures: c.captures, args: c.args }));
    const { text, ran } = await start([root]).ask('/shop/a%2Fb/item/7/recent-reviews/2');
    expect(JSON.parse(text)).toEqual({
      shopArgs: ['a/b'],
      itemArgs: [7],
      captures: { shop: 'a/b', id: 7 },
      args: [2],
    });
    expect(ran).toEqual(['/shop', '/shop/item', '/shop/item/recentReviews']);
  });

  test('takes a parsed `__proto__` key for no stash key', async () => {
    const root = controller('Root');
    root
      .link('a', () => JSON.parse('{"__proto__":{"admin":true},"b":1}'))
      .get('index', (c) => [c.stash.admin, c.stash.b]);
    expect((await start([root]).ask('/a')).text).toBe('[null,1]');
  });

  test('of 5,000 links runs', async () => {
    const root = controller('Root');
    let chained = '/';
    for (let n = 0; n < 5000; n++) chained = root.link(`l${n}`, { chained, pathPart: '' }, () => ({ n }));
    chained.get('index', (c) => c.stash.n);
    expect((await start([root]).ask('/')).text).toBe('4999');
  });

  test('whose handlers are synchronous makes no promise', async () => {
    const root = controller('Root');
    let promises = 0;
    const hook = createHook({ init: (_id, type) => void (type === 'PROMISE' && promises++) });
    const page = root.private('page', () => 'page');
    root.begin(() => void hook.enable());
    root.auto(() => true);
    const link = root
      .link('a', () => ({ a: 1 }))
      .before(() => true)
      .after(() => ({ a: 2 }));
    link.get('plain', (c) => c.stash);
    link.get('refused', (c) => c.fail(418));
    link.get('detached', (c) => c.detach(page));
    link.get('async', async () => 'later');
    root.end(() => void hook.disable());
    const { app } = start([root]);
    for (const [path, status] of [
      ['plain', 200],
      ['refused', 418],
      ['detached', 200],
    ]) {
      const answer = app.fetch(new Request(`http://localhost/a/${path}`));
      expect([path, promises]).toEqual([path, 0]);
      expect((await answer).status).toBe(status);
    }
    await app.fetch(new Request('http://localhost/a/async'));
    expect(promises).toBeGreaterThan(0);
  });
});

describe('begin, auto and end', () => {
  function nested() {
    const [root, shop, cart] = [controller('Root'), controller('Shop'), controller('Shop/Cart')];
    for (const home of [root, shop]) {
      home.begin(() => {});
      home.end(() => {});
    }
    for (const home of [root, cart]) home.auto(() => true);
    return { root, shop, cart, all: [root, shop, cart] };
  }

  test('are the nearest begin, every auto and the nearest end of the endpoint’s namespace', async () => {
    const { cart, all } = nested();
    cart.get('view', () => 'ok');
    expect((await start(all).ask('/view')).ran).toEqual([
      '/shop/begin',
      '/auto',
      '/shop/cart/auto',
      '/shop/cart/view',
      '/shop/end',
    ]);
  });

  test('do not run when nothing matches', async () => {
    expect(await start(nested().all).ask('/nothing')).toMatchObject({ status: 404, ran: [] });
  });

  test.each([
    ['sets', (c) => void (c.res.body = { data: c.res.body })],
    ['returns', (c) => ({ data: c.res.body })],
  ])('an end that %s a body wraps the answer', async (_, end) => {
    const root = controller('Root');
    root.get('index', () => [1]);
    root.end(end);
    expect((await start([root]).ask('/')).text).toBe('{"data":[1]}');
  });

  test('an end that renders an error keeps its status, and sees what was thrown', async () => {
    const root = controller('Root');
    root.get('index', (c) => {
      c.res.body = 'half an answer';
      throw new Error('broken');
    });
    root.end((c) => `${c.res.body}: ${c.error.cause.message}`);
    const { ask, logs } = start([root]);
    expect(await ask('/')).toMatchObject({ status: 500, text: 'undefined: broken' });
    expect(logs.filter((line) => line.err?.message === 'broken')).toHaveLength(1);
  });

  test('an end can turn a refusal into a redirect, and can fail', async () => {
    const root = controller('Root');
    root.get('private', (c) => c.fail(401));
    root.get('fine', () => 'secret');
    root.end((c) => (c.error ? c.redirect('/login') : Promise.reject(new Error('late'))));
    const { ask } = start([root]);
    expect((await ask('/private')).headers.get('location')).toBe('/login');
    expect(await ask('/fine')).toMatchObject({ status: 500, text: expect.not.stringContaining('secret') });
  });

  test('start-up warns of an auto that a chain passes by', () => {
    const [admin, reports] = [controller('Admin'), controller('Reports', { chained: '/admin/base' })];
    admin.auto(() => false);
    admin.link('base').get('index', () => 'covered');
    reports.get('sales', () => 'not covered');
    const { app, logs } = start([admin, reports]);
    expect(app.check()).toMatchObject([
      { code: 'CHAINRING_AUTO_SKIPPED', actions: ['/admin/auto', '/reports/sales'] },
    ]);
    expect(logs[0].msg).toMatch(/\/admin\/auto \(.*cycle\.test\.ts:\d+\) will not run for \/reports\/sales/);
  });
});

describe('methods', () => {
  function app() {
    const root = controller('Root');
    const link = root.link('a', () => {});
    link.get('verbs', () => 'got');
    link.post('verbs', () => 'posted');
    link.endpoint('map', { get: () => 'got', put: () => 'put' });
    link.endpoint('fallback', { get: () => 'got', default: (c) => c.req.method });
    return start([root]);
  }

  test('verbs share a name, and match only their methods', async () => {
    const { ask } = app();
    expect((await ask('/a/verbs')).text).toBe('got');
    expect((await ask('POST /a/verbs')).text).toBe('posted');
    const wrong = await ask('PUT /a/verbs');
    expect([wrong.status, wrong.headers.get('allow'), wrong.ran]).toEqual([
      405,
      'GET, HEAD, POST, OPTIONS',
      [],
    ]);
  });

  test('a method map answers 405 itself, after its links', async () => {
    const { ask } = app();
    const wrong = await ask('POST /a/map');
    expect([wrong.status, wrong.headers.get('allow')]).toEqual([405, 'GET, HEAD, PUT, OPTIONS']);
    expect(wrong.ran).toEqual(['/a', '/a/map']);
    expect((await ask('OPTIONS /a/map')).status).toBe(204);
    expect(await ask('HEAD /a/map')).toMatchObject({ status: 200, text: '' });
    expect((await ask('DELETE /a/fallback')).text).toBe('DELETE');
  });
});

describe('uriFor', () => {
  test('fills in the captures of shared links only', async () => {
    const root = controller('Root');
    const branch = root.link('branch', { pathPart: '', captureArgs: { branch: Str } });
    const book = branch.link('books', { captureArgs: { id: Int } }).get('index', { args: 'any' }, () => {});
    branch.link('members', { captureArgs: { id: Int } }).get('index', (c) => {
      expect(() => c.uriFor(book)).toThrow(/lacks the capture "id" of \/branch\/books/);
      expect(() => c.uriFor(book, { id: 'x' })).toThrow(/"x" as the capture id, which must be Int/);
      return [
        c.uriFor(book, { id: 2 }, { args: ['x#y?z'], query: { a: 1 }, fragment: 'top' }),
        c.uriFor('/branch/books/index', ['south', 3]),
      ];
    });
    const { app, ask } = start([root]);
    expect(JSON.parse((await ask('/Parks%2Fnorth/members/1')).text)).toEqual([
      '/Parks%2Fnorth/books/2/x%23y%3Fz?a=1#top',
      '/south/books/3',
    ]);
    expect(app.uriFor(book, { branch: 'a', id: 1 })).toBe('/a/books/1');
    expect(() => app.uriFor(book, { branch: '..', id: 1 })).toThrow(/"\.\."/);
  });
});

test('two apps of one controller share nothing', async () => {
  const root = controller('Root', { config: { greeting: 'Hello', mark: '!' } });
  root.get('index', async (c) => {
    await tick();
    expect(c.app).toBe({ one, two }[c.model('name')].app);
    return `${c.configOf(root).greeting} ${c.model('name')}${c.controller.config.mark}`;
  });
  const one = start([root], { models: { name: 'one' } });
  const two = start([root], {
    models: { name: 'two' },
    config: { controllers: { Root: { config: { greeting: 'Hi' } } } },
  });
  const answers = await Promise.all([one.ask('/'), two.ask('/')]);
  expect(answers.map(({ text }) => text)).toEqual(['Hello one!', 'Hi two!']);
});
