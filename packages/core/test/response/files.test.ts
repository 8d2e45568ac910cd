import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { compression, file, staticFiles } from '@chainring/core';
import fc from 'fast-check';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { answering, serving, WAYS } from './serving.js';

const top = mkdtempSync(join(tmpdir(), 'chainring-files-'));
const root = join(top, 'public');
for (const [name, text] of Object.entries({
  'outside.txt': 'SECRET',
  'public-other/a.txt': 'SECRET',
  'public/.env': 'SECRET',
  'public/.git/config': 'SECRET',
  'public/admin/report.txt': 'SECRET',
  'public/admin/index.html': 'SECRET',
  'public/.well-known/security.txt': 'known',
  'public/digits.txt': '0123456789',
  'public/empty.txt': '',
  'public/a..b.txt': 'dots',
  'public/é %.css': 'odd',
  'public/docs/index.html': 'docs',
  'public/big.txt': 'x'.repeat(16 << 20),
})) {
  mkdirSync(dirname(join(top, name)), { recursive: true });
  writeFileSync(join(top, name), text);
}
for (const [name, to] of Object.entries({
  out: '../outside.txt',
  up: '..',
  sibling: '../public-other',
  env: '.env',
  door: 'admin',
  loop: 'loop',
  'same.txt': 'digits.txt',
}))
  symlinkSync(to, join(root, name));
afterAll(() => rmSync(top, { recursive: true }));

describe.each(WAYS)('file by %s', (way) => {
  const sending = (name, options, app) => answering(() => file(join(root, name), options), app, way);

  test('has a type, a length and validators that give 304', async () => {
    const { ask } = await sending('digits.txt');
    const got = await ask();
    const expected = {
      'content-type': 'text/plain; charset=utf-8',
      'content-length': '10',
      'accept-ranges': 'bytes',
      'cache-control': 'private, no-cache',
    };
    expect(Object.fromEntries(got.headers)).toMatchObject(expected);
    expect(Object.fromEntries((await ask('/', { method: 'HEAD' })).headers)).toMatchObject(expected);
    expect(await got.text()).toBe('0123456789');
    const etag = got.headers.get('etag');
    const again = await ask('/', { headers: { 'if-none-match': etag, range: 'bytes=0-1' } });
    expect([again.status, again.headers.get('etag')]).toEqual([304, etag]);
    expect(
      (await ask('/', { headers: { 'if-modified-since': got.headers.get('last-modified') } })).status,
    ).toBe(304);
    expect((await ask('/', { headers: { 'if-match': '"other"' } })).status).toBe(412);
    expect((await ask('/', { headers: { 'if-range': etag, range: 'bytes=0-1' } })).status).toBe(206);
    expect((await ask('/', { headers: { 'if-range': '"old"', range: 'bytes=0-1' } })).status).toBe(200);
  });

  test.each([
    ['bytes=2-4', 206, 'bytes 2-4/10', '234'],
    ['bytes=8-99', 206, 'bytes 8-9/10', '89'],
    ['bytes=-3', 206, 'bytes 7-9/10', '789'],
    ['bytes=-99', 206, 'bytes 0-9/10', '0123456789'],
    ['bytes=0-1,2-3', 206, 'bytes 0-3/10', '0123'],
    ['bytes=0-1,5-6', 200, null, '0123456789'],
    ['bytes=x', 200, null, '0123456789'],
    ['rows=0-1', 200, null, '0123456789'],
    ['bytes=10-', 416, 'bytes */10', expect.stringContaining('416')],
  ])('Range: %s', async (range, ...expected) => {
    const { ask } = await sending('digits.txt', {}, { plugins: [compression({ threshold: 100 })] });
    const got = await ask('/', { headers: { range } });
    expect([got.status, got.headers.get('content-range'), await got.text()]).toEqual(expected);
  });

  test.each([
    ['empty.txt', 200],
    ['none.txt', 404],
    ['docs', 404],
    ['digits.txt/x', 404],
    ['loop', 404],
  ])('%s is a %i', async (name, status) => {
    expect((await (await sending(name)).ask()).status).toBe(status);
  });

  test.each([
    [true, 'attachment; filename=digits.txt'],
    ['../a"\r\n.txt', 'attachment; filename="a\\"__.txt"'],
    ['résumé.pdf', `attachment; filename="r?sum?.pdf"; filename*=UTF-8''r%C3%A9sum%C3%A9.pdf`],
    ['我.txt', `attachment; filename="?.txt"; filename*=UTF-8''%E6%88%91.txt`],
  ])('download: %j', async (download, header) => {
    expect((await (await sending('digits.txt', { download })).ask()).headers.get('content-disposition')).toBe(
      header,
    );
  });
});

test('a compressed file cannot be resumed, and a range is not compressed', async () => {
  const { ask } = await answering(
    () => file('digits.txt', { root }),
    { plugins: [compression({ threshold: 0 })] },
    'fetch',
  );
  const gzip = { 'accept-encoding': 'gzip' };
  const whole = await ask('/', { headers: gzip });
  await whole.arrayBuffer();
  const etag = whole.headers.get('etag');
  expect([whole.headers.get('content-encoding'), etag.slice(0, 2)]).toEqual(['gzip', 'W/']);
  const again = await ask('/', { headers: { ...gzip, 'if-none-match': etag } });
  expect([again.status, again.headers.get('etag'), again.headers.get('vary')]).toEqual([
    304,
    etag,
    'Accept-Encoding',
  ]);
  expect(await (await ask('/', { headers: { ...gzip, range: 'bytes=0-1' } })).text()).toBe('01');
  expect(await (await ask('/', { headers: { range: 'bytes=0-1', 'if-range': etag } })).text()).toBe(
    '0123456789',
  );
});

test('a file as the body of an error keeps the status', async () => {
  const { ask } = await serving(() => {}, { onError: () => file('docs/index.html', { root }) });
  const got = await ask('/x', { headers: { range: 'bytes=0-1', 'if-none-match': '*' } });
  expect([got.status, await got.text()]).toEqual([404, 'docs']);
});

test("a plugin sees a file's headers and has the last word", async () => {
  const onResponse = (c) =>
    c.res.header('cache-control', c.res.header('cache-control').replace('public', 'private'));
  const { ask } = await answering(() => file('digits.txt', { root, cacheControl: 'public, max-age=9' }), {
    plugins: [{ name: 'private', onResponse }],
  });
  expect((await ask()).headers.get('cache-control')).toBe('private, max-age=9');
});

test('a path joined by hand cannot climb', async () => {
  await expect(file(`${root}/../outside.txt`)).rejects.toMatchObject({ code: 'CHAINRING_BAD_FILE' });
});

test.runIf(existsSync('/proc/self/fd'))(
  'no file stays open after HEAD, 304, 416 or a client that leaves',
  async () => {
    const target = (fd) => {
      try {
        return readlinkSync(`/proc/self/fd/${fd}`);
      } catch {
        return '';
      }
    };
    const held = () => readdirSync('/proc/self/fd').filter((fd) => target(fd).endsWith('big.txt')).length;
    const { raw, open } = await answering(() => file('big.txt', { root }));
    await Promise.all([
      raw('/', {}, 'HEAD'),
      raw('/', { 'if-none-match': '*' }),
      raw('/', { range: 'bytes=99999999-' }),
    ]);
    expect(held()).toBe(0);
    const socket = open('/');
    await vi.waitFor(() => expect(held()).toBe(1));
    socket.destroy();
    await vi.waitFor(() => expect(held()).toBe(0));
  },
);

const ESCAPES = [
  '/../outside.txt',
  '/%2e%2e/outside.txt',
  '/..%2foutside.txt',
  '/..%5coutside.txt',
  '/%252e%252e/outside.txt',
  `/${top}/outside.txt`,
  `/${encodeURIComponent(top)}%2foutside.txt`,
  '/out',
  '/up/outside.txt',
  '/sibling/a.txt',
  '/.env',
  '/%2eenv',
  '/.git/config',
  '/env',
  '/digits.txt%00',
  '/%zz',
  '/loop',
  `/${'x'.repeat(300)}`,
];

describe.each([
  ['staticFiles', () => serving(() => {}, { plugins: [staticFiles({ root, prefix: '/f' })] })],
  ['file with a root', () => serving((app) => app.get('f', { args: 'any' }, (c) => file(c.args, { root })))],
])('%s', (_, start) => {
  test('serves what is in the folder', async () => {
    const { raw } = await start();
    const paths = ['/a..b.txt', '/%C3%A9%20%25.css?v=1', '/same.txt', '/.well-known/security.txt'];
    const answers = await Promise.all(paths.map((path) => raw(`/f${path}`)));
    expect(answers.map(({ body }) => body)).toEqual(['dots', 'odd', '0123456789', 'known']);
  });

  test.each(ESCAPES)('refuses escape %#', async (path) => {
    expect([400, 404]).toContain((await (await start()).raw(`/f${path}`)).status);
  });
});

describe('staticFiles', () => {
  const guarded = (app) => app.link('admin', (c) => c.fail(401)).get('users', () => 'users');

  test('serves an index behind a slash, and only reads', async () => {
    const { ask } = await serving(() => {}, { plugins: [staticFiles({ root, cacheControl: 'max-age=9' })] });
    expect((await ask('/docs?a=1')).headers.get('location')).toBe('/docs/?a=1');
    const got = await ask('/docs/');
    expect([await got.text(), got.headers.get('cache-control'), got.headers.get('x-frame-options')]).toEqual([
      'docs',
      'max-age=9',
      'SAMEORIGIN',
    ]);
    expect([(await ask('/')).status, (await ask('/digits.txt', { method: 'POST' })).status]).toEqual([
      404, 404,
    ]);
  });

  test('yields to an endpoint that names the path, but not to a catch-all', async () => {
    const { raw } = await serving(
      (app) => {
        app.get('digits', { pathPart: 'digits.txt' }, () => 'endpoint');
        app.get('rest', { pathPart: '', args: 'any' }, () => 'catch-all');
      },
      { plugins: [staticFiles({ root })] },
    );
    const answers = await Promise.all(['/digits.txt', '/a..b.txt', '/none'].map((path) => raw(path)));
    expect(answers.map(({ body }) => body)).toEqual(['endpoint', 'dots', 'catch-all']);
  });

  test("no spelling reaches a file below a link's path", async () => {
    const { raw, logged } = await serving(guarded, { plugins: [staticFiles({ root })] });
    for (const path of [
      '/admin/report.txt',
      '/admin/',
      '/%61dmin/report.txt',
      '/door/report.txt',
      '/up/public/admin/',
    ]) {
      expect((await raw(path)).status).toBe(404);
    }
    expect(logged[0].code).toBe('CHAINRING_STATIC_CLAIMED');
    const segment = fc.constantFrom(
      'admin',
      'ADMIN',
      'door',
      'up',
      'public',
      'report.txt',
      '',
      '.',
      '%2e%2e',
      'admin%2freport.txt',
      'out',
    );
    await fc.assert(
      fc.asyncProperty(fc.array(segment, { maxLength: 4 }), async (segments) => {
        const { status, body } = await raw(`/${segments.join('/')}`);
        expect([status < 500, body.includes('SECRET')]).toEqual([true, false]);
      }),
      { seed: 3, numRuns: 200 },
    );
  });

  test.each([
    { pattern: '/admin/:name.:ext' },
    { regex: /^\/?admin\/(.+)$/ },
    { path: '/admin', args: 'any' },
  ])('yields to the endpoint %o', async (attributes) => {
    const { raw } = await serving((app) => app.get('own', attributes, (c) => c.fail(401)), {
      plugins: [staticFiles({ root })],
    });
    expect([(await raw('/admin/report.txt')).status, (await raw('/door/report.txt')).status]).toEqual([
      401, 404,
    ]);
  });

  test('set-up mistakes stop start-up', async () => {
    await expect(
      serving(guarded, { plugins: [staticFiles({ root, prefix: '/admin/files' })] }),
    ).rejects.toMatchObject({ code: 'CHAINRING_STATIC_CLAIMED' });
    expect(() => staticFiles({ root: join(top, 'none') })).toThrow(/is not a folder/);
  });
});
