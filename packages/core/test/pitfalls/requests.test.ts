// Requests that other frameworks got wrong. Each must get the same right answer on a socket and through `app.fetch`.
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cors, localPath, staticFiles, Str } from '@chainring/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { multipart } from '../request/harness.js';
import { gate } from '../running/support.js';
import { site, WAYS } from './ways.js';

const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=frontier';

const echo = (root) => root.post('echo', async (c) => ({ data: await c.req.data() }));
const guarded = (root) => root.link('admin', (c) => c.fail(403)).get('index', () => 'secret');

function folder() {
  const path = mkdtempSync(join(tmpdir(), 'pitfalls-'));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return path;
}

describe.each(WAYS)('through %s', (way) => {
  test('a capture is decoded once, and comes back from uriFor', async () => {
    let show;
    const { app, ask } = await site(way, (root) => {
      show = root.link('x', { captureArgs: { name: Str } }).get('index', (c) => c.captures.name);
      root.get('bar', (c) => c.uriFor('/bar', {}, { query: { a: 1 }, fragment: 'top' }));
    });
    expect((await ask('/x/a%2520b')).text).toBe('a%20b');
    for (const name of ['Parks/north', 'x#y?z'])
      expect((await ask(app.uriFor(show, { name }))).text).toBe(name);
    expect((await ask('/bar')).text).toBe('/bar?a=1#top');
  });

  // A `Request` resolves dot segments itself, so it cannot carry the last.
  test.each(['/%what%', ...(way === 'a socket' ? ['/x/%2e%2e/y'] : [])])(
    '%s is a 400, and no action runs',
    async (target) => {
      const ran = vi.fn();
      const { ask } = await site(way, (root) => {
        root.begin(ran);
        root.get('index', { args: 'any' }, ran);
        root.end(ran);
      });
      expect((await ask(target)).status).toBe(400);
      expect(ran).not.toHaveBeenCalled();
    },
  );

  test('a path part matches escapes in either case', async () => {
    const { ask } = await site(way, (root) => root.get('me', { pathPart: '我' }, () => 'me'));
    for (const target of ['/%E6%88%91', '/%e6%88%91']) expect((await ask(target)).text).toBe('me');
  });

  test('no spelling passes a guard', async () => {
    const { ask } = await site(way, guarded);
    const answers = await Promise.all(
      ['/%61dmin', '//admin', '/admin/', '/ADMIN', '/admin;x'].map((to) => ask(to)),
    );
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 404, 404]);
  });

  test.each([
    ['throws', 500, () => JSON.parse('{')],
    ['rejects', 500, () => sleep(1).then(() => JSON.parse('{'))],
    [
      'catches its own detach',
      204,
      (c) => {
        try {
          c.detach();
        } catch {
          return { went: 'on' };
        }
      },
    ],
  ])('after a link that %s, only `end` runs, once', async (_, status, link) => {
    const ran = [];
    const { ask } = await site(way, (root) => {
      root.link('a', link).get('index', () => void ran.push('endpoint'));
      root.end(() => void ran.push('end'));
    });
    expect([(await ask('/a')).status, ran]).toEqual([status, ['end']]);
  });

  test('a GET endpoint refuses POST, and answers HEAD behind the same guards', async () => {
    const { ask } = await site(way, (root) => (guarded(root), root.get('page', () => 'café')));
    expect(await ask('/page', { method: 'POST' })).toMatchObject({
      status: 405,
      headers: { allow: 'GET, HEAD, OPTIONS' },
    });
    for (const path of ['/page', '/admin']) {
      const [get, head] = [await ask(path), await ask(path, { method: 'HEAD' })];
      expect([head.status, { ...head.headers, date: '' }, head.text]).toEqual([
        get.status,
        { ...get.headers, date: '' },
        '',
      ]);
    }
  });

  test('a preflight is answered before the guard', async () => {
    const { ask } = await site(way, guarded, { plugins: [cors()] });
    const headers = { origin: 'https://app.example', 'access-control-request-method': 'GET' };
    expect(await ask('/admin', { method: 'OPTIONS', headers })).toMatchObject({
      status: 204,
      headers: { 'access-control-allow-origin': '*' },
    });
  });

  test('an empty or untyped body is fine only where nobody needs it', async () => {
    const { post } = await site(way, (root) => {
      root.post('ignore', () => 'fine');
      root.post('checked', { body: { type: 'object' } }, () => 'passed');
    });
    expect((await post('/ignore', JSON_TYPE, '')).status).toBe(200);
    expect((await post('/checked', JSON_TYPE, '')).status).toBe(400);
    for (const type of [undefined, 'application/x-unknown'])
      expect((await post('/checked', type, '{}')).status).toBe(415);
  });

  test.each([
    [JSON_TYPE, '\ufeff{"a":"é"}'],
    [JSON_TYPE, Buffer.from('\ufeff{"a":"é"}', 'utf16le')],
    [JSON_TYPE, Buffer.from('{"a":"é"}', 'utf16le').swap16()],
    [`${JSON_TYPE}; charset=iso-8859-1`, Buffer.from('{"a":"é"}', 'latin1')],
    [`${FORM}; charset=windows-1252`, 'a=%E9'],
  ])('%s gives the same data as UTF-8 (%#)', async (type, body) => {
    const { post } = await site(way, echo);
    expect((await post('/echo', type, body)).body).toEqual({ data: { a: 'é' } });
  });

  test.each([
    [JSON_TYPE, Buffer.from('{"a":"é"}', 'latin1')],
    [FORM, 'a=%E9'],
  ])('bad bytes in %s are a 400 that names the charset', async (type, body) => {
    const { post } = await site(way, echo);
    expect((await post('/echo', type, body)).body).toMatchObject({
      status: 400,
      detail: expect.stringMatching(/utf-8/i),
    });
  });

  test('`__proto__` is refused in a body, and plain data in a query or a cookie', async () => {
    const { ask, post } = await site(way, (root) => {
      echo(root);
      root.get('keys', (c) => [Object.entries(c.req.query), Object.entries(c.req.cookies)]);
    });
    expect((await post('/echo', JSON_TYPE, '{"__proto__":{"x":1}}')).status).toBe(400);
    expect((await post('/echo', JSON_TYPE, '{"constructor":{"prototype":{"x":1}}}')).status).toBe(400);
    expect((await post('/echo', FORM, 'constructor=1')).text).toBe('{"data":{"constructor":"1"}}');
    const { body } = await ask('/keys?__proto__=1&constructor=2', {
      headers: { cookie: '__proto__=1; constructor=2' },
    });
    const entries = [
      ['__proto__', '1'],
      ['constructor', '2'],
    ];
    expect(body).toEqual([entries, entries]);
    expect({}.x).toBeUndefined();
  });

  test('an upload keeps its name, and no file stays, even of a form with no end', async () => {
    const uploadDir = folder();
    const { post } = await site(way, (root) => root.post('up', async (c) => (await c.req.data()).doc.name), {
      uploadDir,
    });
    const parts = [['name="doc"; filename="résumé.pdf"', 'content']];
    expect((await post('/up', MULTIPART, multipart(parts))).text).toBe('résumé.pdf');
    expect((await post('/up', MULTIPART, multipart(parts, ''))).status).toBe(400);
    await vi.waitFor(() => expect(readdirSync(uploadDir)).toEqual([]), 5000);
  });

  test('a refusal comes though a large upload is not read', async () => {
    const { post } = await site(way, (root) => root.post('up', (c) => c.fail(401)));
    expect((await post('/up', MULTIPART, Buffer.alloc(16 * 1024 * 1024))).status).toBe(401);
  });

  test.each([
    ['a header', 500, (c, text) => c.res.header('x-a', text)],
    ['a cookie', 204, (c, text) => c.res.cookie('a', text)],
    ['a redirect', 400, (c, text) => c.redirect(`/${text}`)],
  ])('a line break in %s splits nothing', async (_, expected, use) => {
    const { ask } = await site(way, (root) => root.get('index', (c) => use(c, 'a\r\nx-split: 1')));
    const { status, headers } = await ask('/');
    expect([status, headers['x-split']]).toEqual([expected, undefined]);
  });

  test('`?next=` leads to no other site', async () => {
    const { ask } = await site(way, (root) => {
      root.get('careful', (c) => c.redirect(localPath(c.req.query.next)));
      root.get('careless', (c) => c.redirect(c.req.query.next));
    });
    expect((await ask('/careful?next=//other.example')).headers.location).toBe('/');
    expect((await ask('/careless?next=//other.example')).status).toBe(400);
  });

  test('close() waits for a slow request, and not for an idle connection', async () => {
    const [arrived, order] = [gate(), []];
    const { app, ask } = await site(way, (root) => {
      root.get('quick', () => 'quick');
      root.get('slow', () => (arrived.open(), sleep(50).then(() => (order.push('answered'), 'slow'))));
    });
    await Promise.all([ask('/quick'), ask('/quick')]);
    const slow = ask('/slow');
    await arrived.passed;
    await app.close();
    expect([...order, (await slow).text]).toEqual(['answered', 'slow']);
  });

  test('X-Forwarded-For counts only from a trusted hop', async () => {
    const headers = { 'x-forwarded-for': '192.0.2.1, 198.51.100.7' };
    const address = async (options) =>
      (
        await (
          await site(way, (root) => root.get('index', (c) => String(c.req.address)), options)
        ).ask('/', { headers })
      ).text;
    expect(await address({})).not.toMatch(/^19/);
    expect(await address({ trustProxy: 1 })).toBe('198.51.100.7');
  });

  test('no static file comes from outside its folder', async () => {
    const outer = folder();
    const root = join(outer, 'public');
    mkdirSync(root);
    writeFileSync(join(outer, 'secret.txt'), 'secret');
    writeFileSync(join(root, 'a..b.txt'), 'served');
    symlinkSync(join(outer, 'secret.txt'), join(root, 'link.txt'));
    const { ask } = await site(way, () => {}, { plugins: [staticFiles({ root })] });
    for (const target of [
      '/../secret.txt',
      '/%2e%2e/secret.txt',
      '/..%2fsecret.txt',
      '/..%5csecret.txt',
      '/link.txt',
    ]) {
      expect([400, 404]).toContain((await ask(target)).status);
    }
    expect((await ask('/a..b.txt')).text).toBe('served');
  });
});
