import { controller as core, createApp, html, Int } from '@chainring/core';
import { c, captured, chain, defineController, stash } from '@chainring/sugar';
import {
  args,
  captureArgs,
  chained,
  chainPoint,
  del,
  get,
  getHtml,
  patch,
  pathPart,
  post,
  put,
} from '@chainring/sugar/routes';
import { createClient } from '@chainring/test-client';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { answer, appOf, ask, expectSame, withCode } from './apps.js';

const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8';
const nothing = () => {};

test('an app in Routes, with a loop, is the same app as in core', async () => {
  const sweet = [
    defineController('Account', () => {
      chainPoint('_set_account', chained('/'), pathPart('account'), captureArgs(1), (id) =>
        stash('account', id),
      );
    }),
    defineController('Contact', () => {
      chainPoint(
        '_set_contact',
        chained('/account/_set_account'),
        pathPart('contact'),
        captureArgs(1),
        (id) => stash('contact', id),
      );
      get('', chained('_set_contact'), args(0), () => stash());
      del('', chained('_set_contact'), args(0), nothing);
      for (const type of ['donation', 'note']) {
        chainPoint(`_set_${type}`, chained('_set_contact'), pathPart(type), captureArgs(1), (id) =>
          stash(type, id),
        );
        post(`${type}s`, chained('_set_contact'), () => `new ${type}`);
        put('', chained(`_set_${type}`), args(0), () => stash());
        patch('', chained(`/contact/_set_${type}`), () => `patched ${stash(type)}`);
      }
    }),
  ];

  const [accounts, contacts] = [core('Account'), core('Contact')];
  const loader = (key) => [{ pathPart: key, captureArgs: 1 }, (c) => ({ [key]: c.args[0] })];
  const account = accounts.link('_set_account', ...loader('account'));
  const contact = contacts.link(
    '_set_contact',
    { ...loader('contact')[0], chained: account },
    loader('contact')[1],
  );
  contact.endpoint('index', { get: (c) => c.stash, delete: nothing });
  for (const type of ['donation', 'note']) {
    const entity = contacts.link(`_set_${type}`, { ...loader(type)[0], chained: contact }, loader(type)[1]);
    contact.endpoint(`${type}s`, { post: () => `new ${type}` });
    entity.endpoint('index', { put: (c) => c.stash, patch: (c) => `patched ${c.stash[type]}` });
  }

  await expectSame(appOf(...sweet), appOf(accounts, contacts), {
    '/account/1/contact/2': '{"account":"1","contact":"2"}',
    'DELETE /account/1/contact/2': 204,
    'POST /account/1/contact/2': 405,
    'OPTIONS /account/1/contact/2': 204,
    'POST /account/1/contact/2/notes': 'new note',
    'PUT /account/1/contact/2/donation/3': '{"account":"1","contact":"2","donation":"3"}',
    'PATCH /account/1/contact/2/note/4': 'patched 4',
    '/account/1/contact/2/note/4': 405,
    '/account/1': 404,
  });
});

test('verbs merge whether or not they name the root that is their parent', () => {
  defineController('Shop', () => {
    expect(get('item', nothing)).toBe(put('item', chained('root'), nothing));
    expect(post('item', chained('/shop/root'), nothing).privatePath).toBe('/shop/item');
    expect(get('item', chained('/'), args(1), nothing).name).toBe('item:1');
  });
});

test('a resource keeps its path from a catch-all', async () => {
  const app = appOf(
    defineController('Root', () => {
      chain('', () => 'catch-all');
      expect(get('/item', nothing)).toBe(put('item', { args: 0 }, nothing));
    }),
  );
  expect(await ask(app, 'POST /item')).toMatchObject({ status: 405, allow: 'GET, HEAD, PUT, OPTIONS' });
});

test.each([
  [BROWSER, 'html', 'html'],
  ['text/html', 'html', 'html'],
  [undefined, 'data', 'html'],
  ['*/*', 'data', 'html'],
  ['application/json', 'data', 406],
  ['text/csv', 'data', 406],
  ['application/json, text/html;q=0.5', 'data', 'html'],
  ['text/html;q=0, */*', 'data', 'html'],
])('Accept: %s', async (accept, ofBoth, ofHtmlAlone) => {
  const app = appOf(
    defineController('Root', () => {
      get('one', () => 'data');
      for (const path of ['one', 'two', 'alone']) getHtml(path, () => 'html');
      get('two', () => 'data');
    }),
  );
  const headers = accept ? { accept } : {};
  const answers = await Promise.all(['/one', '/two', '/alone'].map((path) => answer(app, path, headers)));
  expect(answers).toEqual([ofBoth, ofBoth, ofHtmlAlone]);
  expect((await app.fetch(new Request('http://localhost/one', { headers }))).headers.get('vary')).toBe(
    'Accept',
  );
});

const needing = (key) => ({ type: 'object', properties: { [key]: { type: 'string' } }, required: [key] });

test('each verb is held to its own schemas, in any order and under any parent', async () => {
  const verbs = { get, post, put, patch, delete: del };
  const declared = fc.uniqueArray(
    fc.tuple(fc.constantFrom(...Object.keys(verbs)), fc.constantFrom(undefined, 'a', 'b')),
    { selector: ([method]) => method, minLength: 1 },
  );
  await fc.assert(
    fc.asyncProperty(declared, fc.constantFrom('root', 'own', 'other'), async (list, under) => {
      let guarded = 0;
      const root = defineController('Root', () => chain(() => void guarded++));
      const api = defineController('Api', () => {
        const parent = { root: {}, own: chained(chainPoint('point', pathPart(''))), other: chained('/root') };
        for (const [method, key] of list) {
          const schema = key ? { [method === 'get' ? 'query' : 'body']: needing(key) } : {};
          verbs[method]('item', parent[under], schema, () => ({ method, ...c().body, ...c().query }));
        }
      });
      const app = appOf(root, api);
      expect(app.check().filter(({ message }) => message.includes('item'))).toEqual([]);
      const client = createClient(app);
      for (const [method, key] of list) {
        const send = (data) =>
          client.request(method.toUpperCase(), '/item', method === 'get' ? { query: data } : { json: data });
        expect((await send({ a: '1', b: '1' })).body).toEqual({ method, ...(key && { [key]: '1' }) });
        expect((await send({ c: '1' })).status).toBe(key ? 400 : 200);
      }
      expect(guarded).toBe(list.length * 2);
      const { status, allow } = await ask(app, 'PURGE /item');
      const methods = list.flatMap(([method]) => (method === 'get' ? ['GET', 'HEAD'] : method.toUpperCase()));
      expect([status, allow.split(', ').sort()]).toEqual([405, [...methods, 'OPTIONS'].sort()]);
    }),
    { seed: 4, numRuns: 25 },
  );
}, 30_000);

test('verbs with their own attributes are the same app as core verbs', async () => {
  const sweet = defineController('Root', () => {
    get('item', { response: needing('a') }, () => ({ a: '1', hash: 'secret' }));
    getHtml('item', { response: needing('a') }, () => html`<p>page</p>`);
    post('item', { body: needing('a') }, nothing);
    del('item', () => stash('by')).before(() => stash('by', 'before'));
  });
  const plain = core('Root');
  plain.get('item', { response: needing('a') }, () => ({ a: '1', hash: 'secret' }));
  plain.post('item', { body: needing('a') }, nothing);
  plain.delete('item', () => 'before');
  const answers = { '/item': '{"a":"1"}', 'POST /item': 400, 'DELETE /item': 'before', 'PUT /item': 405 };
  await expectSame(appOf(sweet), appOf(plain), answers);
  expect(await answer(appOf(sweet), '/item', { accept: BROWSER })).toBe('<p>page</p>');
});

test("config that moves a controller leaves its routes under another's link, as in core", async () => {
  const root = defineController('Root', () => ['staff', 'shop'].map((name) => chainPoint(name)));
  const api = defineController('Api', () => [get('a', nothing), get('b', chained('/shop'), nothing)]);
  const config = { controllers: { Api: { chained: '/staff' } } };
  const app = createApp({ controllers: [root, api], config, logger: false });
  expect(await Promise.all(['/staff/a', '/a', '/shop/b'].map((one) => answer(app, one)))).toEqual([
    204, 404, 204,
  ]);
});

test('resources of one name stay apart, whoever owns their parents', async () => {
  const parents = defineController('Root', () =>
    ['a', 'b'].map((name) => chainPoint(name, captureArgs({ id: Int }))),
  );
  const which = (...given) => `${c().action} ${captured('id')} ${given}`;
  const app = appOf(
    parents,
    defineController('Page', () => {
      for (const parent of parents.handles) get('', chained(parent), which);
      get('', chained('/a'), args([Int]), which);
      post('', chained('/a'), args([Int]), which);
      get('early', chained('late'), which);
      chainPoint('late', captureArgs(['id']));
    }),
  );
  const answers = await Promise.all(
    ['/a/1', '/b/2', 'POST /a/1/5', '/late/x/early'].map((one) => answer(app, one)),
  );
  expect(answers).toEqual(['/page/index 1 ', '/page/b.index 2 ', '/page/a.index 1 5', '/page/early x ']);
});

test('with no parent, a route is under the nearest root', async () => {
  const routes = defineController('Api', () => {
    get('open', () => 'open');
    get('x', chained(chainPoint('point')), () => 'x');
  });
  const guarded = appOf(
    routes,
    defineController('Root', () => chain(() => false)),
  );
  expect([await answer(guarded, '/open'), await answer(guarded, '/point/x')]).toEqual([403, 403]);
  expect(await answer(appOf(routes), '/open')).toBe('open');
});

test.each([
  ['already has', () => [get('a', nothing), get('a', nothing)]],
  ['other attributes', () => [get('a', nothing), getHtml('a', { scheme: 'https' }, nothing)]],
  ['is named "a"', () => [get('a', nothing), put('a', { name: 'b' }, nothing)]],
  ['`methods`', () => get('a', { methods: ['POST'] }, nothing)],
  ['circular import', () => get('a', chained(undefined), nothing)],
  ['handler', () => get('a', args(0))],
  ['handler', () => chainPoint('a', captureArgs(1), undefined)],
  ['as its path', () => get(nothing)],
])('a mistake says "%s"', (text, body) => {
  expect(() => defineController('Root', body)).toThrow(withCode('CHAINRING_BAD_DECLARATION', text));
});
