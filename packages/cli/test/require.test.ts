import { Int, mount, oneOf, Str } from '@chainring/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check } from '../src/check/check.js';
import { requirementsOf } from '../src/command/requirements.js';
import { appOf, ok } from './apps.js';
import { appWith, project } from './project.js';

/** Pages behind a login, and an API behind tokens. */
const site = (more = (_root) => {}, options = {}) =>
  appOf((root) => {
    root.link('signedIn', { pathPart: '' }).get('account', ok);
    root.link('token', { pathPart: 'api' }).get('users', ok);
    more(root);
  }, options);

function run(app, line, allow = []) {
  const options = { ...requirementsOf(line.split(' ')), allow };
  const { status, stdout } = check(app, options, { width: 80, colour: false, json: true });
  const { problems } = JSON.parse(stdout);
  const open = problems.filter(({ code }) => code === 'CHAINRING_LINK_REQUIRED');
  return { status, problems, open: open.map(({ actions }) => actions[0]) };
}
const usage = (text) =>
  expect.objectContaining({ code: 'CHAINRING_USAGE', message: expect.stringContaining(text) });

describe('any of these links', () => {
  test('takes either, and still wants one', () => {
    expect(run(site(), '--require /signedIn|/token').status).toBe(0);
    const app = site((root) => root.get('login', ok));
    expect(run(app, '--require /signedIn|/token')).toMatchObject({
      status: 1,
      problems: [{ actions: ['/login'], message: expect.stringContaining('any of /signedIn, /token') }],
    });
  });

  test.each([
    '/signedIn /token',
    '/signedIn,/token',
    '/signedIn --require /token',
    '/signedIn --json /token',
  ])('--require %s wants both', (links) =>
    expect(run(site(), `--require ${links}`).open).toEqual(['/signedIn/account', '/token/users']),
  );

  test.each(['/signedIn|/tokne', '/signedIn|', '|', '/signedIn|/token/users'])('%s is refused', (links) =>
    expect(() => run(site(), `--require ${links}`)).toThrow(usage('which is no link')),
  );

  test('a link with a bar in its name is that link', () => {
    const app = appOf((root) => root.link('a|b', { pathPart: 'a' }).get('c', ok));
    expect(run(app, '--require /a|b').status).toBe(0);
  });
});

describe('below this path', () => {
  const API = '--require /token --below /api';
  const isCovered = (attributes, path = '/api') =>
    run(
      site((root) => root.get('other', attributes, ok)),
      `--require /token --below ${path}`,
    ).open.includes('/other');

  test.each([
    { pathPart: 'api' },
    { pathPart: 'api/v1/status' },
    { pathPart: '', args: 1 },
    { pathPart: '', args: [oneOf('api', 'app'), Int] },
    { pathPart: '', args: 'any' },
    { path: '/', args: 'any' },
    { path: '/api/export' },
    ...[
      /^api\/x$/,
      /^\/api$/,
      /\.php$/,
      /^API\/x/i,
      /^(app|api)\/x$/,
      /^\w+\/feed$/,
      /^a/,
      /^(p?)a\1?pi$/,
    ].map((regex) => ({ regex })),
    ...[
      '/api/:id',
      '/:a/x',
      '/:a?',
      '/:a/*',
      '/*',
      '/a*',
      '/api/*',
      '/a:rest',
      '/:a(^[a-z]+$)/x',
      '/:a(^[^/]+$)/x',
    ].map((pattern) => ({ pattern })),
  ])('/api covers %o', (attributes) => expect(isCovered(attributes)).toBe(true));

  test.each([
    { pathPart: '' },
    { pathPart: 'apiary' },
    { pathPart: 'docs/api' },
    { pathPart: '', args: [Int] },
    { path: '/ap', args: 'any' },
    ...[/^apiary/, /^API\/x/, /^\d+\/feed$/, /^(app|web)\//, /^sitemap-\d+\.xml$/, /^ap$/].map((regex) => ({
      regex,
    })),
    ...['/', '/apiary/:id', '/img/*', '/b*', '/:id(^\\d+$)', '/:name.:ext(^png$)'].map((pattern) => ({
      pattern,
    })),
  ])('/api does not cover %o', (attributes) => expect(isCovered(attributes)).toBe(false));

  test('covers mounts at, below and above the path, for any host', () => {
    const plugins = [
      ...['/', '/api/old', '/apiary', '/docs'].map((prefix) => mount(prefix, ok)),
      mount('/api', ok, { host: 'b.test' }),
    ];
    const app = site(undefined, { plugins });
    expect(run(app, API).open).toEqual(['mount:/', 'mount:/api/old', 'mount:b.test/api']);
    expect(run(app, `${API}/users`).open).toEqual(['mount:/', 'mount:b.test/api']);
  });

  test.each(['/*/desk', '/{Slug}/desk/', '/shop/*/desk'])('%s goes through a capture', (path) => {
    const app = site(
      (root) => {
        const branch = root.link('branch', { pathPart: '', captureArgs: 1 });
        for (const name of ['desk', 'books']) branch.get(name, ok);
        root.get('main', { pathPart: 'main/desk/7' }, ok);
      },
      { basePath: '/shop' },
    );
    expect(run(app, `--require /signedIn --below ${path}`).open).toEqual(['/branch/desk', '/main']);
  });

  test('a path may be escaped or not', () => {
    for (const path of ['/café', '/caf%C3%A9']) expect(isCovered({ pathPart: 'café' }, path)).toBe(true);
    expect(isCovered({ regex: /^old\/(\d+)$/ }, '/old')).toBe(true);
  });

  test.each(['/apii', '/ap', '/API', '/api/user', '/api*', '/token', '/api,/nope', '/api /nope'])(
    '--below %s is refused, though catch-alls fit it',
    (path) => {
      const catchAlls = (root) => {
        root.get('rest', { pathPart: '', args: 'any' }, ok);
        root.get('regex', { regex: /^(.*)$/ }, ok);
        root.get('pattern', { pattern: '/*' }, ok);
      };
      const app = site(catchAlls, { plugins: [mount('/', ok)] });
      expect(() => run(app, `--require /token --below ${path}`)).toThrow(usage('declares no endpoint'));
    },
  );

  test.each(['api', '', '/api?x', '/api/..', '/%zz', 'http://a.test/api'])(
    '--below "%s" is no path',
    (path) => expect(() => run(site(), `--require /token --below=${path}`)).toThrow(usage('not a path')),
  );

  test('it narrows only the --require before it', () => {
    expect(run(site(), `${API} --require /signedIn --below /account`).status).toBe(0);
    expect(run(site(), '--below /api --require=/token').status).toBe(0);
    expect(run(site(), `${API} --below /account`).open).toEqual(['/signedIn/account']);
    expect(run(site(), `--require /signedIn ${API}`).open).toEqual(['/token/users']);
    expect(run(site(), `${API} --require /signedIn`).open).toEqual(['/token/users']);
    for (const line of ['--below /api', '--below /api --require /token --below /account --require /signedIn'])
      expect(() => run(site(), line)).toThrow(usage('must follow'));
  });

  test('--allow passes what it covers, and warns of what it does not', () => {
    const app = site((root) => root.get('rest', { pathPart: '', args: 'any' }, ok));
    expect(run(app, API).problems.at(0).message).toContain('can answer below /api');
    const { status, problems } = run(app, API, ['/rest', '/signedIn/account']);
    expect(status).toBe(0);
    expect(problems.filter(({ code }) => code === 'CHAINRING_NEEDLESS_ALLOW')).toMatchObject([
      { message: expect.stringMatching(/^\/signedIn\/account .* not below/) },
    ]);
  });

  test('no endpoint that answers a URL below the path is missed', () => {
    const word = fc.constantFrom('a', 'b', 'ab', '1');
    const pieces = (...all) => fc.array(fc.constantFrom(...all), { minLength: 1, maxLength: 4 });
    const args = fc.oneof(
      fc.constant('any'),
      fc.array(fc.constantFrom(Str, Int, oneOf('a')), { maxLength: 2 }),
    );
    const atoms = [
      'a',
      'B',
      '\\/',
      '\\/?',
      '\\d',
      '.*',
      '[^/]+',
      '(a|1)',
      '(\\/b){1,2}',
      '(?!b)',
      '(.)\\1',
      'b{0}',
    ];
    const regex = fc
      .tuple(
        fc.constantFrom('', '^', '^', '^\\/'),
        pieces(...atoms),
        fc.constantFrom('', '$'),
        fc.constantFrom('', 'i'),
      )
      .map(([start, body, end, flags]) => new RegExp(start + body.join('') + end, flags));
    const pattern = fc
      .tuple(
        pieces('a', 'b', ':p', 'a:p', ':p(^\\d+$)', ':p(^[^/]$)'),
        fc.constantFrom('', '/*', '/a*', '/:z?'),
      )
      .map(([parts, end]) => parts.map((part, at) => `/${part.replace(':p', `:p${at}`)}`).join('') + end);
    const attributes = fc.oneof(
      fc.record({ pathPart: fc.constantFrom('', 'a', 'a/b'), args }),
      fc.record({ path: fc.constantFrom('/', '/a', '/ab/1'), args }),
      fc.record({ pattern }),
      { weight: 3, arbitrary: fc.record({ regex }) },
    );
    const longer = (paths) => [
      '',
      ...paths.flatMap((path) => ['a', 'b', 'ab', '1'].map((one) => `${path}/${one}`)),
    ];
    const tails = longer(longer(longer([''])));
    let answered = 0;
    fc.assert(
      fc.property(
        attributes,
        fc.array(fc.oneof(word, fc.constant('*')), { minLength: 1, maxLength: 2 }),
        word,
        (own, segments, any) => {
          const path = `/${segments.join('/')}`;
          const alone = appOf((root) => root.get('other', own, ok));
          if (!tails.some((tail) => alone.route('GET', path.replaceAll('*', any) + tail).kind === 'match'))
            return;
          answered++;
          const app = appOf((root) => {
            root.link('token', { pathPart: segments.join('/').replaceAll('*', 'c') }).get('own', ok);
            root.get('other', own, ok);
          });
          expect(run(app, `--require /token --below ${path}`).open).toEqual(['/other']);
        },
      ),
      { seed: 11, numRuns: 1000 },
    );
    expect(answered).toBeGreaterThan(200);
  });
});

test('from the command line', async () => {
  const { run: command } = project({
    'app.ts': appWith(`root.link('signedIn', { pathPart: '' }).get('account', () => 1);
      root.link('token', { pathPart: 'api' }).get('users', () => 1);
      root.get('status', { path: '/api/status' }, () => 1);`),
  });
  const line = 'check --require /signedIn|/token --below /account --require /token --below /api';
  expect(await command(line)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/\/status .* can answer below \/api.*1 error/s),
  });
  expect((await command(`${line} --allow /status`)).status).toBe(0);
  expect(await command('check --below /api')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('CHAINRING_USAGE'),
  });
}, 180_000);

test('--below written as a glob covers the path itself', () => {
  const app = site((root) => root.get('api', ok));
  expect(run(app, '--require /token --below /api/*').open).toEqual(['/api']);
});
