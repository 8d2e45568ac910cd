import { Int, mount } from '@chainring/core';
import { describe, expect, test } from 'vitest';
import { check } from '../src/check/check.js';
import { requestOf } from '../src/command/request.js';
import { changesBetween, describeChanges } from '../src/dev/changes.js';
import { explain } from '../src/explain/explain.js';
import { printExplanation } from '../src/explain/print.js';
import { routesOf } from '../src/routes/routes.js';
import { printRoutes } from '../src/routes/print.js';
import { appOf, ok } from './apps.js';

const plain = { width: 80, colour: false, json: true };
const app = appOf(
  (root) => {
    root.begin(() => {});
    const user = root.link('signedIn', { pathPart: '' }).link('user', { captureArgs: { id: Int } });
    user.get('index', ok);
    user.endpoint('tab', { args: 1 }, { put: ok });
    user.post('import', { consumes: 'text/csv', scheme: 'https' }, ok);
    root.get('posts', ok);
    root.post('posts', ok);
    root.get('any', { path: '/user', args: 1 }, ok);
    root.get('old', { regex: /^old\/(?<year>\d+)(x)?$/ }, ok);
    root.get('img', { pattern: '/img/:name.:ext' }, ok);
  },
  { plugins: [mount('/api', ok), mount('/', ok, { host: 'other.test' })], basePath: '/shop' },
);

describe('explain', () => {
  const ask = (method, url, facts = {}) => explain(app, { ...requestOf(method, url), ...facts });

  test('gives the winner, the hooks and why the others lost', () => {
    const { runs, losers, captures } = ask('GET', '/user/7');
    expect(runs.map(({ action }) => action)).toEqual([
      '/begin',
      '/signedIn',
      '/signedIn/user',
      '/signedIn/user/index',
    ]);
    expect([captures, runs[2].takes]).toEqual([['7'], [{ name: 'id', value: '7' }]]);
    expect(losers[0]).toMatchObject({ endpoint: '/any', reason: expect.stringMatching(/chain/) });
  });

  test('says why each pattern that fits the path lost', () => {
    const site = appOf(
      (root) => {
        root.get('chain', { pathPart: 'img/logo.png' }, ok);
        root.get('named', { pattern: '/img/:name.:ext' }, ok);
        root.endpoint('rest', { pattern: '/img/*' }, ok);
        root.post('upload', { pattern: '/img/:name' }, ok);
        root.get('secure', { pattern: '/img/:name', scheme: 'https' }, ok);
        root.get('elsewhere', { pattern: '/css/:name' }, ok);
      },
      { plugins: [mount('/img/old', ok)] },
    );
    const reasons = (path) => {
      const { losers } = explain(site, requestOf('GET', `http://localhost${path}`));
      const patterns = losers.filter(({ kind }) => kind === 'pattern');
      return Object.fromEntries(patterns.map(({ endpoint, reason }) => [endpoint, reason]));
    };
    const saying = (text) => expect.stringContaining(text);
    const misfits = { '/upload': saying('only POST, not GET'), '/secure': saying('`scheme`') };
    const late = saying('after chains');
    expect(reasons('/img/logo.png')).toEqual({ '/named': late, '/rest': late, ...misfits });
    expect(reasons('/img/cat.png')).toEqual({ '/rest': saying('/named is more specific'), ...misfits });
    expect(reasons('/img/old/cat')).toEqual({ '/rest': saying('a mount') });
    expect(explain(site, requestOf('GET', '/img/logo.png')).winner.reason).toContain('patterns aside');
    expect([reasons('/nowhere'), reasons('/img/%zz')]).toEqual([{}, {}]);
  });

  test('names the captures of a regex and a pattern', () => {
    const takes = (url) =>
      ask('GET', url)
        .runs.at(-1)
        .takes.map(({ name, value }) => [name, value]);
    expect(takes('/old/1999')).toEqual([
      ['year', '1999'],
      [null, null],
    ]);
    expect(takes('/img/é t.png')).toEqual([
      ['name', 'é t'],
      ['ext', 'png'],
    ]);
  });

  test.each([
    ['GET', '/shop/posts', {}, 'match'],
    ['GET', '/api/x', {}, 'mount'],
    ['GET', 'http://other.test:80/posts', {}, 'mount'],
    ['PUT', '/posts', {}, 'methodNotAllowed'],
    ['GET', '/user/7/tab/a', {}, 'methodNotAllowed'],
    ['POST', '/user/7/import', {}, 'match'],
    ['POST', '/user/7/import', { contentType: 'text/plain' }, 'unsupportedType'],
    ['POST', 'http://localhost/user/7/import', {}, 'notFound'],
    ['GET', 'http://localhost/a/../posts', {}, 'badPath'],
  ])('%s %s %j is %s', (method, url, facts, result) => expect(ask(method, url, facts).result).toBe(result));
});

describe('check --require', () => {
  const OPEN = ['/any', '/img', '/old', '/posts', '/posts', 'mount:/api', 'mount:other.test/'];
  const run = (options) => {
    const { status, stdout } = check(app, { require: ['/signedIn'], ...options }, plain);
    const { problems, allowed } = JSON.parse(stdout);
    const named = (code) => problems.filter((one) => one.code === code).map(({ actions }) => actions[0]);
    return {
      status,
      open: named('CHAINRING_LINK_REQUIRED'),
      needless: named('CHAINRING_NEEDLESS_ALLOW'),
      allowed: allowed.length,
    };
  };

  test('lists endpoints of every kind, and mounts', () =>
    expect(run({})).toMatchObject({ status: 1, open: OPEN }));

  test('passes what is allowed by name', () => {
    expect(run({ allow: [OPEN.join()] })).toEqual({ status: 0, open: [], needless: [], allowed: 7 });
    const others = OPEN.filter((name) => name !== '/posts');
    expect(run({ allow: [...others, 'GET /posts'] })).toMatchObject({ status: 1, open: ['/posts'] });
  });

  test('warns of a needless name, which fails under --strict', () => {
    const allow = [...OPEN, '/signedIn/user/tab'];
    expect(run({ allow })).toMatchObject({ status: 0, needless: ['/signedIn/user/tab'] });
    expect(run({ allow, strict: true }).status).toBe(1);
  });

  test('refuses a misspelt name', () => {
    expect(() => run({ require: ['/signedin'] })).toThrow(/no link.*nearest are \/signedIn,/s);
    expect(() => run({ require: ['/posts'] })).toThrow('no link');
    expect(() => run({ allow: ['/post'] })).toThrow(/no endpoint.*nearest are \/posts/s);
    expect(() => run({ allow: ['PUT /posts'] })).toThrow('no endpoint');
  });
});

describe('routes', () => {
  const print = (format, filter = undefined, from = app) =>
    printRoutes(from, { format, filter }, plain).stdout;

  test('saved routes are ASCII, and read back as they were', () => {
    const foreign = appOf((root) => root.get('menu', { pathPart: 'café/😀' }, ok));
    const { stdout } = printRoutes(foreign, { format: 'json', filter: undefined }, plain);
    expect(stdout).toMatch(/^[\n -~]+$/);
    expect(JSON.parse(stdout).graph[0].literals).toEqual(['café', '😀']);
  });

  test('a filter picks the same routes in every kind of table', () => {
    expect(print('table', 'POST /posts').match(/\w+ \/posts \(0\)/g)).toEqual(['POST /posts (0)']);
    for (const [filter, title] of [
      ['/any', 'Path'],
      ['old', 'Regex'],
      ['img', 'Pattern'],
      ['begin', 'Private'],
    ]) {
      expect(print('table', filter).match(/^\w.*:$/gm)).toEqual([`Loaded ${title} actions:`]);
    }
    expect(print('table', 'other.test')).toContain('Mounted handlers');
    expect(JSON.parse(print('json', 'tab')).routes).toMatchObject([
      { methods: ['PUT'], links: ['/signedIn', '/signedIn/user'] },
    ]);
  });

  test('names stay text in Markdown and Mermaid', () => {
    const odd = appOf((root) => root.get('a', { pathPart: 'a|`"]<b>' }, ok));
    expect(print('markdown', undefined, odd)).toContain('| `` /a\\|`"]<b> `` |');
    expect(print('mermaid', undefined, odd)).toContain('(["GET /a#124;#96;#34;#93;#60;b#62;<br>/a"])');
  });
});

describe('a guard is marked', () => {
  const site = (kind) =>
    appOf((root) => {
      const admin = root.link('org')[kind]('admin', { pathPart: '' }, () => true);
      admin.get('users', ok);
      admin.get('any', { pathPart: '', args: 1 }, ok);
    });
  const routes = (format, filter) => (from) => printRoutes(from, { format, filter }, plain).stdout;
  const explained = (json) => (from) =>
    printExplanation(from, requestOf('GET', '/org/users'), { ...plain, json }).stdout;

  test.each([
    ['the tables', routes('table'), /-> \/org\/admin \(0\) \[guard\]/],
    ['filtered tables', routes('table', 'users'), /-> \/org\/admin \(0\) \[guard\]/],
    ['Markdown', routes('markdown'), /\| `\/org` → `\/org\/admin` \[guard\] \|/],
    ['Mermaid', routes('mermaid'), /link0\["\/org"\]\n.*link1\{\{"guard<br>\/org\/admin"\}\}/],
    ['JSON', routes('json'), /"guards": \[\s+"\/org\/admin"\s+\].*"\/org\/admin",\s+"guard": true/s],
    [
      'explain',
      explained(false),
      /link +\/org .*guard +\/org\/admin .*Lost.*\/org -> \/org\/admin \[guard\] ->/s,
    ],
    ["explain's JSON", explained(true), /"kind": "link",\s+"guard": true,\s+"action": "\/org\/admin"/],
  ])('in %s, and a plain link is not', (_name, print, mark) => {
    expect(print(site('guard'))).toMatch(mark);
    expect(print(site('link'))).not.toContain('guard');
  });

  test('in what dev says has changed', () => {
    const changes = changesBetween(routesOf(site('guard')), routesOf(site('link')));
    expect(describeChanges(changes, plain)).toMatch(/^- .*admin \[guard\] -> .*\n\+ .*admin -> /s);
  });
});

test('routes points to --app when its filter looks like a module', () => {
  const { stderr } = printRoutes(app, { filter: 'src/app.ts', format: 'table' }, plain);
  expect(stderr).toContain('--app');
});
