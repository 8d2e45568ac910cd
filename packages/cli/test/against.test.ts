import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { constraint, Int, mount, oneOf, Str, Uuid } from '@chainring/core';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { changesSince } from '../src/check/against.js';
import { routesOf } from '../src/routes/routes.js';
import { saveRoutes } from '../src/routes/saved.js';
import { appOf, github, ok } from './apps.js';

const folder = mkdtempSync(join(tmpdir(), 'chainring-against-'));
const file = join(folder, 'routes.json');
afterAll(() => rmSync(folder, { recursive: true }));

function against(text, app) {
  writeFileSync(file, text);
  return changesSince(file, app);
}
const changes = (before, after) =>
  against(JSON.stringify(saveRoutes(before, routesOf(before), undefined)), after);
const brief = (problems) =>
  problems.map(({ code, example }) =>
    [code.replace('CHAINRING_', ''), example?.method, example?.url].join(' ').trim(),
  );

/** An app of GET endpoints, by name. */
const gets = (actions, options = {}) =>
  appOf(
    (root) => Object.entries(actions).forEach(([name, attributes]) => root.get(name, attributes, ok)),
    options,
  );
const item = (...args) => ({ item: { args } });
const even = constraint('Even', (text) => Number(text) % 2 === 0);
const pathOf = (pathPart, ...args) => ({ pathPart, args });

describe.each([
  ['a removed route', { a: {}, b: {} }, { a: {} }, 'URL_GONE GET /b'],
  ['a renamed endpoint', { a: {} }, { b: { pathPart: 'a' } }, 'URL_MOVED GET /a'],
  ['a new literal', item(Str), { ...item(Str), me: pathOf('item/me') }, 'URL_MOVED GET /item/me'],
  ['a new number', item(Int), { ...item(Int), one: pathOf('item/314') }, 'URL_MOVED GET /item/314'],
  [
    'a new constraint',
    item(Str),
    { ...item(Str), sku: pathOf('item', /SKU-\d{4}/) },
    'URL_MOVED GET /item/SKU-1111',
  ],
  [
    'a crossing',
    { a: pathOf('', Str, oneOf('b')) },
    { a: pathOf('', Str, oneOf('b')), c: pathOf('c', Str) },
    'URL_MOVED GET /c/b',
  ],
  [
    'a new order',
    { ...item(Str), n: pathOf('item', Int) },
    { n: pathOf('item', Int), ...item(Str) },
    'URL_MOVED GET /item/1',
  ],
  ['Str to Int', item(Str), item(Int), 'URL_GONE GET /item/x'],
  ['Int to digits', item(Int), item(/\d+/), 'URL_GONE GET /item/-7'],
  ['a lost word', item(oneOf('a', 'b', 'c')), item(oneOf('a', 'b')), 'URL_GONE GET /item/c'],
  ['a shorter RegExp', item(/q{2,9}/), item(/q{2,8}/), 'URL_GONE GET /item/qqqqqqqqq'],
  ['a lost flag', item(/qq/i), item(/qq/), 'URL_GONE GET /item/QQ'],
  [
    'a changed function',
    item(even),
    item(constraint('Even', (text) => Number(text) % 4 === 0)),
    'URL_GONE GET /item/2',
  ],
  [
    'a literal in a function',
    item(even),
    { ...item(even), n: pathOf('item/318') },
    'URL_MOVED GET /item/318',
  ],
  [
    'fewer args',
    { f: { args: 'any' } },
    { f: {}, g: pathOf('f', Str) },
    'URL_MOVED GET /f/x',
    'URL_GONE GET /f/x/x',
  ],
  [
    'a chain in a regex',
    { r: { regex: /^p\/(\w+)$/ } },
    { r: { regex: /^p\/(\w+)$/ }, n: pathOf('p/new') },
    'URL_MOVED GET /p/new',
  ],
  [
    'a regex in a path',
    { p: { path: '/', args: 'any' } },
    { p: { path: '/', args: 'any' }, r: { regex: /^a\.pdf$/ } },
    'URL_MOVED GET /a.pdf',
  ],
  [
    'a narrower pattern',
    { p: { pattern: '/i/:a.:b' } },
    { p: { pattern: '/i/:a.png' } },
    'URL_GONE GET /i/x.x',
  ],
  ['a lost option', { p: { pattern: '/i/:a?' } }, { p: { pattern: '/i/:a' } }, 'URL_GONE GET /i'],
  ['a new scheme', { a: {} }, { a: { scheme: 'https' } }, 'URL_GONE GET /a'],
  ['a lost type', { a: { consumes: ['JSON', 'text/csv'] } }, { a: { consumes: 'JSON' } }, 'URL_GONE GET /a'],
])('%s', (_name, before, after, ...expected) => {
  test('is caught', () => expect(brief(changes(gets(before), gets(after)))).toEqual(expected));
  test('is not seen where nothing changed', () => expect(changes(gets(before), gets(before))).toEqual([]));
});

test('what takes no URL away is no problem', () => {
  expect(changes(gets(item(Int)), gets({ ...item(Int), me: pathOf('item/me'), other: {} }))).toEqual([]);
  expect(changes(gets(item(Uuid)), gets(item(Str)))).toEqual([]);
});

test('a lost link is caught, and a new one is no problem', () => {
  const app = (chained) =>
    appOf((root) => {
      root.link('signedIn', { pathPart: '' });
      root.get('account', { chained }, ok);
    });
  expect(brief(changes(app('/signedIn'), app('/')))).toEqual(['LINK_LOST GET /account']);
  expect(changes(app('/'), app('/signedIn'))).toEqual([]);
});

describe.each([
  ['a URL', [Int], 'LINK_LOST GET /account/1'],
  ['no known URL', [constraint('Secret', (text) => text === 'open sesame')], 'URL_GONE'],
])('a guard above an endpoint with %s', (_name, args, problem) => {
  const app = (kind, chained = '/admin') =>
    appOf((root) => {
      root[kind]('admin', { pathPart: '' }, () => true);
      root.get('account', { chained, args }, ok);
    });
  const errors = (before, after) =>
    brief(changes(before, after).filter(({ severity }) => severity === 'error'));

  test('must not be lost', () => expect(errors(app('guard'), app('guard', '/'))).toEqual([problem]));
  test('must not become a plain link', () => expect(errors(app('guard'), app('link'))).toEqual([problem]));
  test('may stay, or have been a link', () => {
    expect(errors(app('guard'), app('guard'))).toEqual([]);
    expect(errors(app('link'), app('guard'))).toEqual([]);
  });
});

test('a method is lost from a map, a link or an endpoint for all', () => {
  const app = (handlers, methods = undefined) =>
    appOf((root) => root.link('a', { methods }).endpoint('index', handlers));
  expect(brief(changes(app({ get: ok, put: ok }), app({ get: ok })))).toEqual(['METHOD_LOST PUT /a']);
  expect(brief(changes(app(ok, ['GET', 'PURGE']), app(ok, ['GET'])))).toEqual(['METHOD_LOST PURGE /a']);
  expect(brief(changes(app(ok), app(ok, ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'])))).toEqual([
    'METHOD_LOST PROPFIND /a',
  ]);
  expect(changes(app({ get: ok }), app({ get: ok, put: ok }))).toEqual([]);
});

test('mounts and the base path count', () => {
  const app = (...plugins) => gets({ a: pathOf('api/a') }, { plugins });
  expect(brief(changes(app(mount('/old', ok)), app()))).toEqual(['URL_GONE GET /old']);
  expect(brief(changes(app(), gets({}, { plugins: [mount('/api', ok)] })))).toEqual(['URL_MOVED GET /api/a']);
  expect(brief(changes(app(), app(mount('/', ok, { host: 'b.test' }))))).toEqual([
    'URL_MOVED GET http://b.test/api/a',
  ]);
  expect(
    changes(app(mount('/', ok, { host: /\w+\.test/ })), app(mount('/', ok, { host: /\w+\.test/ }))),
  ).toEqual([]);
  expect(brief(changes(app(), gets({ a: pathOf('api/a') }, { basePath: '/v2' })))).toEqual(['URL_GONE']);
});

test('a route with no known URL is compared as declared', () => {
  const secret = item(constraint('Secret', (text) => text === 'open sesame'));
  expect(brief(changes(gets(secret), gets(secret)))).toEqual(['ROUTE_UNTRIED']);
  expect(brief(changes(gets(secret), gets({})))).toEqual(['URL_GONE']);
});

test("one new route is found among GitHub's", () => {
  const after = github({}, (root) => root.get('mine', { path: '/repos/me/mine/issues/7' }, ok));
  expect(brief(changes(github(), after))).toEqual([
    'URL_MOVED GET /repos/me/mine/issues/7',
    'LINK_LOST GET /repos/me/mine/issues/7',
  ]);
});

test('on random graphs it fails exactly when some request is served otherwise', () => {
  const constraints = fc.array(fc.constantFrom(Str, Int, oneOf('a', 'c')), { maxLength: 1 });
  const spec = fc.record({
    link: fc.option(fc.record({ pathPart: fc.constantFrom('', 'a'), captureArgs: constraints })),
    pathPart: fc.constantFrom('', 'a', 'b'),
    args: fc.oneof(constraints, fc.constant('any')),
    methods: fc.constantFrom(undefined, ['GET'], ['POST']),
  });
  const build = (specs) =>
    appOf((root) =>
      specs.forEach(({ link, ...own }, n) =>
        (link ? root.link(`l${n}`, link) : root).endpoint(`e${n}`, own, ok),
      ),
    );
  const longer = (paths) => [
    '',
    ...paths.flatMap((path) => ['a', 'b', 'c', '1', 'x'].map((word) => `${path}/${word}`)),
  ];
  const paths = longer(longer(longer(longer(longer([''])))));
  const served = (app, method, path) =>
    app.dispatcher
      .match(method, path || '/')
      .chain?.map(({ name }) => name)
      .join();
  fc.assert(
    fc.property(fc.array(spec, { minLength: 1, maxLength: 4 }), spec, fc.nat(4), (specs, other, at) => {
      const [before, after] = [build(specs), build(specs.toSpliced(at, 1, other))];
      const differs = ['GET', 'POST', 'PUT'].some((method) =>
        paths.some((path) => {
          const [was, is] = [served(before, method, path), served(after, method, path)];
          return was !== undefined && is !== was;
        }),
      );
      expect(changes(before, after).some(({ severity }) => severity === 'error')).toBe(differs);
    }),
    { seed: 7, numRuns: 100 },
  );
});

describe('the saved format', () => {
  const VERSION_1 = `{"format":"chainring-routes","version":1,"basePath":"","routes":[],"graph":[
    {"kind":"link","name":"/user","literals":["user"],"takes":["Int"]},
    {"kind":"chain","name":"/user/tab","parent":0,"literals":["tab"],"takes":[{"name":"a|b","words":["a","b"]}],"methods":["GET"]},
    {"kind":"path","name":"/year","literals":["y"],"takes":[{"name":"Year","pattern":"/^(?:20\\\\d\\\\d)$/"}],"handles":["PUT"]},
    {"kind":"chain","name":"/odd","literals":["odd"],"takes":[{"name":"Odd","accepts":["3"],"refuses":["2"]}],"scheme":"https"},
    {"kind":"regex","name":"/old","regex":"/^old$/i"},
    {"kind":"pattern","name":"/img","pattern":"/img/:name"},
    {"kind":"mount","name":"mount:/api","prefix":"/api"}]}`;

  test('version 1 is read', () => {
    expect(against(VERSION_1, gets({})).map(({ example }) => `${example.method} ${example.url}`)).toEqual([
      'GET /user/1/tab/a',
      'PUT /y/2011',
      'GET https://localhost/odd/3',
      'GET /old',
      'GET /img/x',
      'GET /api',
    ]);
  });

  test('a guard in version 1 is read', () => {
    const app = appOf((root) => root.link('user', { captureArgs: [Int] }).get('tab', { args: 1 }, ok));
    const lost = (text) => against(text, app).filter(({ code }) => code === 'CHAINRING_LINK_LOST');
    expect(lost(VERSION_1)).toEqual([]);
    expect(lost(VERSION_1.replace('"name":"/user",', '"name":"/user","guard":true,'))).toMatchObject([
      { message: expect.stringContaining('the guard /user (now a plain link)') },
    ]);
  });

  test.each([
    ['', 'cannot be read'],
    ['[]', 'is not the output'],
    [VERSION_1.replace('"version":1', '"version":2'), 'has the version 2'],
    [VERSION_1.replace('"routes"', '"filter":"a","routes"'), 'filter'],
    [VERSION_1.replace('"parent":0', '"parent":1'), 'damaged'],
    [VERSION_1.replace('"Int"', '"Float"'), 'damaged'],
    [VERSION_1.replace('"regex",', '"other",'), 'damaged'],
  ])('a bad file is refused (%#)', (text, problem) => expect(() => against(text, gets({}))).toThrow(problem));
});
